"""The command that downloads public data sets."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gaitkit.cli._app import app


@app.command("fetch")
def _fetch(
    dataset: Annotated[
        str, Argument(help="eegmmidb, eegmat, dorsiflexion, ds003039, ds007788 or decoded.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the files and their manifest.")],
    subject: Annotated[
        list[str] | None,
        Option(metavar="ID", help="This subject, or 'all'. May be repeated. By default, two."),
    ] = None,
    mirror: Annotated[
        str | None, Option(metavar="URL", help="Download from a copy of the data set's folder.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Only show the size, licence and citation.")
    ] = False,
) -> None:
    """Download a public data set, and write a manifest that runs as it stands."""
    from gaitkit.project._fetch import fetch

    if manifest := fetch(dataset, out, subject or (), mirror, dry_run):
        print(manifest)
