"""Renew what the chapters on trust store: the controls of real people, and of planted artefacts.

The recordings are read from the folders eegmmidb and dorsiflexion under GAITKIT_DATA.
"""

import argparse
import json
import os
import tempfile
from pathlib import Path

import pandas as pd
from eegmmidb import PEOPLE, write_manifest

from gaitkit.io._datasets import SOURCES
from gaitkit.simulation import artifact_kinds
from gaitkit.studies._core._real_controls import DATASETS, STORED, computed
from gaitkit.studies._core._results import read_table, write_table
from gaitkit.widgets import _artifacts


def renew_real(dataset):
    source = next(name for name, own in DATASETS.items() if dataset in own)
    data, people = Path(os.environ["GAITKIT_DATA"], source), PEOPLE if "feet" in dataset else ["1"]
    with tempfile.TemporaryDirectory() as folder:
        manifest = write_manifest(data, folder, SOURCES[source], people)
        rows = computed(manifest, dataset, DATASETS[source][dataset], people)
    others = read_table(STORED).query("dataset != @dataset")
    table = pd.concat([others, rows.round({"value": 4})]).sort_values("dataset", kind="stable")
    write_table(table, STORED)


def renew_planted():
    found = {"none": _artifacts.outcome("muscle", 0, 1)}
    for kind in artifact_kinds():
        found[kind] = [_artifacts.outcome(kind, size, 1) for size in _artifacts.SIZES[1:]]
    lines = ",\n".join(f"{json.dumps(kind)}: {json.dumps(own)}" for kind, own in found.items())
    _artifacts.STORED.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    every = [*(name for own in DATASETS.values() for name in own), "planted"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=every, default=every)
    for name in parser.parse_args().only:
        renew_planted() if name == "planted" else renew_real(name)
