"""Commands that look at a lab's files."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, confirm

from gaitkit._files import MANIFEST_NAME
from gaitkit.cli._app import app


@app.command("init")
def _init(
    folder: Annotated[Path, Argument(help="Holds the recordings, in any folders below.")] = Path(),
    notebooks: Annotated[
        bool | None,
        Option(
            help="Copy the study's notebooks to FOLDER/notebooks. By default, ask in a terminal."
        ),
    ] = None,
    study: Annotated[
        str | None, Option(help="Draft this study, such as conditions. By default it is guessed.")
    ] = None,
) -> None:
    """Draft a manifest for a folder of recordings."""
    from gaitkit.project._init import init

    def wants_notebooks() -> bool:
        in_terminal = sys.stdin.isatty() and sys.stderr.isatty()
        return in_terminal and confirm("Copy the notebooks here, to read and edit?", err=True)

    init(folder, notebooks, wants_notebooks, study)


@app.command("check")
def _check(
    manifest: Annotated[Path, Argument(help="The manifest, or its folder.")] = Path(MANIFEST_NAME),
) -> None:
    """Show what a manifest's files hold, or list every problem. Nothing is analysed."""
    from gaitkit.project._check import check

    check(manifest)


@app.command("events")
def _events(
    files: Annotated[list[Path], Argument(help="Files from the sensors of one trial.")],
    sensor: Annotated[
        str | None,
        Option(help="The kind of sensor: imu, insole or emg. With --steps, also c3d or markers."),
    ] = None,
    channel: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Only this channel, or IMUs with this in their name."),
    ] = None,
    sfreq: Annotated[
        float | None, Option(metavar="HZ", help="The sampling rate, if the files lack it.")
    ] = None,
    steps: Annotated[
        bool, Option("--steps", help="Add each heel strike and toe-off, with its side.")
    ] = False,
    gyroscope: Annotated[
        list[str] | None,
        Option(metavar="NAME=X,Y,Z", help="An IMU's three columns, as in left_foot=LRX,LRY,LRZ."),
    ] = None,
) -> None:
    """Print the starts and stops of walking, or its steps too, as a BIDS events table."""
    from gaitkit.project._events import events_table

    print(events_table(files, sensor, channel or (), sfreq, steps, gyroscope or ()))
