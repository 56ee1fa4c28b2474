"""Where on the cap gamma changes with the level. Muscle changes it most at the rim."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from gaitkit.evaluation._permutation import LEVEL
from gaitkit.studies._core._controls import Finding

_FEWEST_RUNS = 3


def muscle_finding(log_power: pd.DataFrame, outer: Sequence[str]) -> Finding:
    """`log_power` has a column an electrode, and a row for each `run` and `level`."""
    n_runs, n_levels = log_power.index.remove_unused_levels().levshape
    whole = log_power.dropna(axis="columns")
    rim = whole.columns.isin(outer)
    if n_runs < _FEWEST_RUNS or len(whole) < n_runs * n_levels or rim.all() or not rim.any():
        return Finding("There are too few runs or electrodes to look for muscle at the rim.")

    # An analysis of variance for each electrode, with the runs as its blocks.
    within = whole - whole.groupby("run").transform("mean")
    by_level = within.groupby("level")
    effect = n_runs * by_level.mean().var()
    df = (n_levels - 1, (n_levels - 1) * (n_runs - 1))
    error = ((within - by_level.transform("mean")) ** 2).sum() / df[1]
    clear = effect[stats.f.sf(effect / error, *df) <= LEVEL / whole.shape[1]]
    if clear.empty:
        return Finding("No single electrode's gamma clearly differs between the levels.")
    name = clear.idxmax()
    change = np.expm1(np.ptp(by_level.mean()[name]))
    said = f"Gamma differs most between the levels at {name}, by {change:.0%}"
    if name not in outer:
        return Finding(f"{said}. That is not at the rim of the cap, where muscle would be largest.")
    return Finding(
        f"Warning: artefact. {said}. That is at the rim of the cap, over the muscles of the neck "
        "and jaw, so the score may be partly or wholly theirs. Try "
        "without the electrodes at the rim.",
        "artifact",
    )
