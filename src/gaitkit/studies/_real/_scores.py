"""Each person's scores on the public recordings that are nearest to a study."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import yaml

from gaitkit._files import MANIFEST_NAME, STORED_TABLES
from gaitkit.io._datasets import source_named
from gaitkit.io._manifest._schema import MANIFEST_VERSION
from gaitkit.studies._core._cohort import open_cohort
from gaitkit.studies._core._registry import main_score
from gaitkit.studies._core._results import read_table
from gaitkit.studies._real._downloads import TEN_PEOPLE

STORED = STORED_TABLES / "scores.csv"


class Scored(NamedTuple):
    source: str
    dataset: str
    """One of those in the manifest that `gaitkit fetch` writes."""
    people: tuple[str, ...]
    settings: dict[str, Any]


SCORED = (
    Scored("eegmmidb", "feet", TEN_PEOPLE, {"methods": ["fft", "hht", "stockwell"]}),
    Scored("eegmmidb", "imagery_rhythms", TEN_PEOPLE, {}),
    Scored("eegmat", "arithmetic", tuple(f"Subject{number:02d}" for number in range(4)), {}),
)


def stored_scores(dataset: str) -> pd.DataFrame:
    """Rows of `results.csv`, for the study's main score alone."""
    rows = read_table(STORED)
    return rows[rows.dataset == dataset].reset_index(drop=True)


def compute_scores(scored: Scored, data: Path, people: Sequence[str]) -> pd.DataFrame:
    """The same from the recordings. `data` holds a folder for each data set."""
    folder = (data / scored.source).resolve()
    entry = source_named(scored.source).describe(folder, list(people))[scored.dataset]
    for person in entry["subjects"].values():
        for trial in person["trials"]:
            trial["eeg"] = str(folder / trial["eeg"])
    with tempfile.TemporaryDirectory() as scratch:
        manifest = Path(scratch, MANIFEST_NAME)
        content = {"version": MANIFEST_VERSION, "datasets": {scored.dataset: entry}}
        manifest.write_text(yaml.safe_dump(content), encoding="utf-8")
        results = open_cohort(manifest, settings=scored.settings).evaluate()
    return results[results.metric == main_score(entry["study"]).metric].reset_index(drop=True)
