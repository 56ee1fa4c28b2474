"""A cohort's tables together, from a finished run or computed on the spot."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from gaitkit._errors import InputError
from gaitkit.studies._core._cohort import Cohort
from gaitkit.studies._core._registry import study_named
from gaitkit.studies._core._results import Evaluation, read_provenance, read_results


def evaluate_cohort(cohort: Cohort, results: str | os.PathLike[str] | None = None) -> Any:
    """The study's `Evaluation` of everyone, with a `subject` column in each table.

    `results` is the folder of a finished `gaitkit run`. Without it, all is computed here and now.
    """
    study = study_named(cohort.study)
    if results is None:
        every = {subject: study.evaluate(cohort.load(subject)) for subject in cohort.groups}
    else:
        every = _stored(Path(results), cohort.name, study.evaluation)
    parts: dict[str, list[pd.DataFrame]] = {}
    for subject, evaluation in every.items():
        for name, table in evaluation._tables().items():
            named = table.assign(subject=subject) if table.columns.size else table
            parts.setdefault(name, []).append(named)
    return study.evaluation(**{name: pd.concat(p, ignore_index=True) for name, p in parts.items()})


def _stored(folder: Path, dataset: str, kind: type[Evaluation]) -> dict[str, Evaluation]:
    read_results(folder, dataset)  # it says if this is no run, or not one of this dataset
    listed = (read_provenance(folder) or {})["subjects"]
    try:
        return {
            s["subject"]: kind._read(folder / s["folder"])
            for s in listed
            if s["dataset"] == dataset
        }
    except FileNotFoundError as error:
        raise InputError(
            f"{error.filename} is missing. Name the whole --out folder, or run it again."
        ) from None
