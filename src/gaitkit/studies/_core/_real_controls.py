"""Every method with its controls on public recordings: computed, or else as stored."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from gaitkit._files import MANIFEST_NAME
from gaitkit.io import read_manifest
from gaitkit.studies._core._analysis import analyse_subject
from gaitkit.studies._core._cohort import open_cohort
from gaitkit.studies._core._results import read_table

STORED = Path(__file__).with_name("real_controls.csv")
COMMAND = "python tests/benchmarks/real.py data"
_PEOPLE = ("S001", "S042", "1")
_FEET = {"methods": ["fft", "hht", "stockwell", "riemann"]}
_ANKLE = {"methods": ["hjorth", "riemann"], "windows_s": [[-1, 1], [-1, 0]]}
_DATASETS: dict[str, dict[str, Any]] = {
    "eegmmidb": {"feet": _FEET, "imagined_feet": _FEET},
    "dorsiflexion": {"ankle": _ANKLE, "ankle_marks": _ANKLE},
}


def real_controls(fetched: str | os.PathLike[str]) -> tuple[pd.DataFrame, list[str]]:
    """The rows of `controls.csv` for eegmmidb and dorsiflexion, and where each part came from.

    A data set that `gaitkit fetch` has put in a folder of its name under `fetched` is computed,
    in some minutes, for at most two people. Otherwise its rows are those stored with gaitkit.

    Parameters
    ----------
    fetched : path
        The folder that holds the data sets' folders. It need not exist.

    Returns
    -------
    table : DataFrame
    sources : list of str

    Examples
    --------
    >>> from gaitkit.studies import real_controls
    >>> table, sources = real_controls("no_such_folder")
    >>> sorted(set(table.dataset))
    ['ankle', 'ankle_marks', 'feet', 'imagined_feet']
    """
    stored, tables, sources = read_table(STORED), [], []
    for source, datasets in _DATASETS.items():
        manifest = Path(fetched) / source / MANIFEST_NAME
        if manifest.is_file() and set(datasets) <= set(read_manifest(manifest).datasets):
            tables += [_computed(manifest, *each) for each in datasets.items()]
            sources.append(f"{source}: computed just now, from your download.")
        else:
            tables.append(stored[stored.dataset.isin(list(datasets))])
            sources.append(f"{source}: not fetched, so from the table stored by: {COMMAND}")
    return pd.concat(tables, ignore_index=True), sources


def _computed(manifest: Path, dataset: str, settings: dict[str, Any]) -> pd.DataFrame:
    cohort = open_cohort(manifest, dataset, settings | {"controls": True})
    people = sorted(cohort.groups, key=lambda name: name not in _PEOPLE)[:2]
    found = [analyse_subject(cohort, name).controls for name in people]
    return pd.concat([controls.table for controls in found if controls])
