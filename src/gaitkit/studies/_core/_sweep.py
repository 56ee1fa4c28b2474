"""One subject's scores under every combination of some settings."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from gaitkit._errors import error_context
from gaitkit._files import code_digest, library_versions, make_folder, record_digest
from gaitkit._progress import tracked
from gaitkit.studies._cache import Shelf, shelves_of, take_over
from gaitkit.studies._core._cohort import AnyCohort, Cohort
from gaitkit.studies._core._fingerprint import fingerprint, settings_record
from gaitkit.studies._core._grid import Grid, grid_points, spelt, wording
from gaitkit.studies._core._registry import get_study, learns_from_others
from gaitkit.studies._core._results import read_table, write_table
from gaitkit.studies._loading._subject import SubjectT
from gaitkit.studies._settings import SettingsT

SWEEP_NAME = "sweep.csv"
POINT_PREFIX = "point_"


def sweep(
    cohort: Cohort[SettingsT, SubjectT],
    subject: str | int | None,
    grid: Grid,
    out: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """A subject's rows of `results.csv` for each combination, with a column for each setting.

    The best of these scores is not a test score: it was chosen on the data that gave it. To choose
    a setting and still get a test score, use the setting `tune`.

    Parameters
    ----------
    cohort : Cohort
        Its settings are those that every combination shares.
    subject : str or int or None
        Its id. None is the first subject.
    grid : mapping
        Each setting's values, as in `{"classifier": ["svm", "lda"], "epoch_s": [0.5, 1]}`.
    out : path, optional
        A folder for `sweep.csv` and each combination's table. One that is there already, from
        the same files, settings and code, is not computed again.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> from gaitkit.studies import open_cohort, sweep
    >>> settings = {"methods": "fft", "scenarios": "offline", "event_types": "start"}
    >>> cohort = open_cohort(settings=settings, study="transitions")
    >>> list(sweep(cohort, "H1", {"classifier": ["svm", "lda"]}).classifier.unique())
    ['svm', 'lda']
    """
    source, tables = cohort.source(subject), []
    points = grid_points(cohort.settings, grid, lambda key: "Sweep")
    inputs = fingerprint(source) | {"code": code_digest(), **library_versions()} if out else {}
    if out:
        make_folder(Path(out))
    shelves: list[Shelf] = []
    for point in tracked(points, "Combinations"):
        settings = point.with_changes(controls=False)
        swept = {key: settings.model_dump(mode="json")[key] for key in grid}
        record = settings_record(cohort.study, settings)
        record["settings"].pop("permutations", None)
        if out and learns_from_others(get_study(cohort.study), [settings]):
            record["pool"] = fingerprint(source, [settings])["pool"]
        name = f"{POINT_PREFIX}{record_digest(inputs | record)[:16]}.csv"
        if out and Path(out, name).is_file():
            table = read_table(Path(out, name))
        else:
            # Loaded anew, since loading is what checks the recordings against the settings.
            with error_context(f"With {wording(swept)}"):
                table, shelves = _scores(replace(cohort, settings=settings), source.id, shelves)
            if out:
                write_table(table, Path(out, name))
        tables.append(table.assign(**{key: spelt(value) for key, value in swept.items()}))
    found = pd.concat(tables, ignore_index=True)
    if out:
        write_table(found, Path(out, SWEEP_NAME))
    return found


def _scores(
    cohort: AnyCohort, subject: str, shelves: list[Shelf]
) -> tuple[pd.DataFrame, list[Shelf]]:
    """`shelves` hold the work of the combinations before, and come back with this one's."""
    person = cohort.load(subject)
    take_over(shelves, person.trials)
    return get_study(cohort.study).evaluate(person).results, shelves_of(person.trials)
