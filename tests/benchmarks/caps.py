"""How often an electrode gets its own name back from its position alone.

Each cap's names are replaced by numbers, apart from Cz in the second count. The real positions are
read from the folder that GAITKIT_DATA names; the others are MNE's layouts.
"""

import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from gaitkit.io import electrode_positions, read_recording, standard_name
from gaitkit.io._channels._montages import _layout, _read_positions
from gaitkit.io._channels._placing import nearest_names

LAYOUTS = ("biosemi64", "easycap-M1", "brainproducts-RNP-BA-128", "fsaverage_1010", "colin27_1020")


def scores(positions):
    positions = {standard_name(n): xyz for n, xyz in positions.items() if standard_name(n)}
    row = {"electrodes": len(positions)}
    for column, kept in (("right", ()), ("right, with Cz", ("Cz",))):
        labels = {name: name if name in kept else f"Ch{n}" for n, name in enumerate(positions)}
        names = nearest_names({labels[name]: xyz for name, xyz in positions.items()})
        given = {name: names[label] for name, label in labels.items() if label in names}
        row[column] = sum(name == other for name, other in given.items())
    true, taken = electrode_positions([*given]), electrode_positions([*given.values()])
    return row | {
        "placed": len(given),
        "worst_mm": 1000 * np.linalg.norm(true - taken, axis=1).max(),
    }


def main():
    caps = {name: _layout(name) for name in LAYOUTS}
    if data := os.environ.get("GAITKIT_DATA"):
        for file in sorted(Path(data).glob("ds*/**/*_electrodes.tsv")):
            caps[file.name.removesuffix("_electrodes.tsv")] = _read_positions(file)
        for file in Path(data).glob("eeglab_eog/*.set"):
            caps[file.name] = read_recording(file).get_montage().get_positions()["ch_pos"]
    print(pd.DataFrame({name: scores(cap) for name, cap in caps.items()}).T.astype(int).to_string())


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()
