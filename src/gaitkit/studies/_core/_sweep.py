"""One subject's scores under every combination of some settings."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from gaitkit._errors import error_context
from gaitkit._files import code_digest, make_folder, record_digest
from gaitkit.studies._core._cache import reusing_features
from gaitkit.studies._core._cohort import Cohort
from gaitkit.studies._core._grid import Grid, grid_points, spelt, wording
from gaitkit.studies._core._registry import study_named
from gaitkit.studies._core._results import read_table, write_table

SWEEP_NAME = "sweep.csv"
POINT_PREFIX = "point_"


def sweep(
    cohort: Cohort,
    subject: str | int | None,
    grid: Grid,
    out: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """A subject's rows of `results.csv` for each combination, with a column for each setting.

    The best of these scores is not a test score: it was chosen on the data that gave it.

    Parameters
    ----------
    grid : mapping
        Each setting's values, as in `{"classifier": ["svm", "lda"], "epoch_s": [0.5, 1]}`.
    out : path, optional
        A folder for `sweep.csv` and each combination's table. One that is there already, from
        the same files, settings and code, is not computed again.
    """
    subject_id, tables = cohort._resolve(subject), []
    points = grid_points(cohort.settings, grid, lambda key: "Sweep")
    inputs = cohort._description(subject_id) | {"code": code_digest()}
    cleaning: dict[str, Any] = {}
    if out:
        make_folder(Path(out))
    with reusing_features():
        for settings in points:
            values = settings.model_dump(mode="json", exclude={"controls", "permutations"})
            swept = {key: values[key] for key in grid}
            name = f"{POINT_PREFIX}{record_digest(inputs | {'settings': values})[:16]}.csv"
            if out and Path(out, name).is_file():
                table = read_table(Path(out, name))
            else:
                with error_context(f"With {wording(swept)}"):
                    table = _score(replace(cohort, settings=settings), subject_id, cleaning)
                if out:
                    write_table(table, Path(out, name))
            tables.append(table.assign(**{key: spelt(value) for key, value in swept.items()}))
    found = pd.concat(tables, ignore_index=True)
    if out:
        write_table(found, Path(out, SWEEP_NAME))
    return found


def _score(cohort: Cohort, subject_id: str, cleaning: dict[str, Any]) -> pd.DataFrame:
    # Loaded anew, since loading is what checks the recordings against the settings.
    subject = cohort.load(subject_id)
    if cohort.study == "premovement":  # it keys its cleaning by the settings that matter
        subject = replace(subject, _kept=cleaning)
    return study_named(cohort.study).evaluate(subject).results
