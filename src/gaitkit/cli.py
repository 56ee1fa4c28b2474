"""The command line. Each command imports what it needs when it runs, so that --help is quick."""

import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from gaitkit import InputError, __version__
from gaitkit._errors import BuildError
from gaitkit._files import MANIFEST_NAME

__all__ = ["main"]

_FAILED, _BAD_INPUT = 1, 2

_app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"gaitkit {__version__}")
        raise typer.Exit


@_app.callback()
def _gaitkit(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Decode gait from EEG. Exit codes: 0 done, 1 some subject failed, 2 bad input."""


@_app.command("run")
def _run(
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the tables and the report.")],
    manifest: Annotated[Path, Argument(help="Lists the recordings.")] = Path(MANIFEST_NAME),
    study: Annotated[str | None, Option(help="Only the datasets of this study.")] = None,
    subject: Annotated[
        list[str] | None, Option(metavar="ID", help="Only this subject. May be repeated.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Override a setting. May be repeated."),
    ] = None,
    jobs: Annotated[int, Option(min=1, help="Subjects to analyse at once.")] = 1,
) -> None:
    """Analyse each subject in a notebook; write results.csv and a report."""
    overrides = dict(_setting(text) for text in settings or ())
    from gaitkit.batch._run import run

    if not run(manifest, out, study=study, subjects=subject or (), overrides=overrides, jobs=jobs):
        raise typer.Exit(_FAILED)


@_app.command("book")
def _book(
    manifest: Annotated[
        Path | None, Option(help="Use each study's first dataset in it, not a simulated one.")
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the pages.")] = Path("_build/book"),
) -> None:
    """Execute the chapters and render the book."""
    from gaitkit.batch._book import build_book

    print(build_book(manifest, out))


@_app.command("simulate")
def _simulate(
    study: Annotated[str, Option(help="Whose protocol to follow: transitions or premovement.")],
    out: Annotated[Path, Option(metavar="DIR", help="A new or empty folder.")],
    subjects: Annotated[int | None, Option(help="How many people. By default, by --size.")] = None,
    effect: Annotated[float, Option(help="Scales the brain's effects; 0 for none.")] = 1.0,
    artifacts: Annotated[float, Option(help="Scales artefacts and drift; 0 for none.")] = 1.0,
    seed: Annotated[int, Option(help="The same seed gives the same files.")] = 0,
    size: Annotated[str, Option(metavar="demo|paper", help="People and trials.")] = "demo",
) -> None:
    """Write a simulated cohort's recordings, its truth and its manifest."""
    from gaitkit.batch._console import Meter
    from gaitkit.studies._registry import study_named

    recipe = {"subjects": subjects, "effect": effect, "artifacts": artifacts, "seed": seed}
    with Meter() as meter:
        written = study_named(study).simulate(
            out, progress=meter("Simulating"), size=size, **recipe
        )
    print(written)


@_app.command("events")
def _events(
    files: Annotated[list[Path], Argument(help="Files from the sensors of one trial.")],
    sensor: Annotated[str, Option(help="The kind of sensor: imu, insole or emg.")],
    channel: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Only this channel, or IMUs with this in their name."),
    ] = None,
    sfreq: Annotated[
        float | None, Option(metavar="HZ", help="The sampling rate, if the files lack it.")
    ] = None,
) -> None:
    """Print the starts and stops of walking as a BIDS events table."""
    from gaitkit.batch._events import events_table

    print(events_table(files, sensor, channel or (), sfreq))


def _setting(text: str) -> tuple[str, Any]:
    from gaitkit.io._yaml import parse_yaml

    key, _, value = text.partition("=")
    if not key.strip() or not value.strip():
        raise InputError(f"--set {text}: write KEY=VALUE, as in --set classifier=lda.")
    return key.strip(), parse_yaml(value, f"--set {key}").content


def main() -> None:
    """Run the `gaitkit` command."""
    warnings.formatwarning = lambda message, *_, **__: f"Note: {message}\n"
    try:
        _app(prog_name="gaitkit")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(_BAD_INPUT)
    except (BuildError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(_FAILED)
