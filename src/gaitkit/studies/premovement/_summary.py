"""A cohort's tables and tests, in the form of the paper's Tables 3 to 7."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from gaitkit.studies._core._results import one_scenario
from gaitkit.studies.premovement._settings import window_of

_SAME = 1e-12  # scores that differ by less are equal but for rounding


@dataclass(frozen=True)
class Summary:
    """One scenario of one cohort."""

    scenario: str
    by_subject: pd.DataFrame
    """Tables 3 and 4: rows (event, metric, subject), a column a window."""
    by_window: pd.DataFrame
    """Tables 5 and 6: rows (event, window), columns (metric, then mean, sd or n)."""
    by_group: pd.DataFrame
    """Accuracy: the same rows, columns (group, then mean, sd or n)."""
    tests: pd.DataFrame
    """Table 7: is a window that includes movement more accurate than one that does not?

    Rows are (event, with movement, without). `t` and `p` are the paper's one-sided two-sample
    test; `p_holm` corrects it within an event, and `p_paired_holm` does so for the paired test.
    Empty for one subject.
    """


def summarise(results: pd.DataFrame, scenario: str) -> Summary:
    """Summarise one dataset's rows of `results.csv`, whether published, simulated or measured."""
    rows = one_scenario(results, scenario)
    rows = rows[rows.metric != "balanced_accuracy"]  # the classes are equal, so it is the accuracy
    accuracy = rows[rows.metric == "accuracy"]
    by_subject = rows.pivot_table("value", ["event", "metric", "subject"], "method", sort=False)
    tests = {event: _window_tests(own) for event, own in accuracy.groupby("event", sort=False)}
    return Summary(
        scenario,
        by_subject,
        by_window=_spread(rows, "metric"),
        by_group=_spread(accuracy, "group"),
        tests=pd.concat(tests, names=["event"]),
    )


def _spread(rows: pd.DataFrame, across: str) -> pd.DataFrame:
    parts = {
        name: own.groupby(["event", "method"], sort=False).value.agg(
            mean="mean", sd="std", n="size"
        )
        for name, own in rows.groupby(across, sort=False)
    }
    return pd.concat(parts, axis=1)


def _window_tests(accuracy: pd.DataFrame) -> pd.DataFrame:
    from statsmodels.stats.multitest import multipletests  # slow to import

    wide = accuracy.pivot_table("value", "subject", "method", sort=False).dropna()
    moving = [method for method in wide if window_of(method)[1] > 0]
    rows = []
    for a, b in product(moving, wide.columns.difference(moving, sort=False)):
        gaps = wide[a] - wide[b]
        if a.partition("[")[0] == b.partition("[")[0] and len(wide) > 1 and np.ptp(gaps) > _SAME:
            spreads = [(x.mean(), x.std(), len(x)) for x in (wide[a], wide[b])]
            t, p = stats.ttest_ind_from_stats(*spreads[0], *spreads[1], alternative="greater")
            paired = stats.ttest_1samp(gaps, 0, alternative="greater").pvalue
            rows.append((a, b, gaps.mean(), t, p, p, paired))
    columns = ["with", "without", "difference", "t", "p", "p_holm", "p_paired_holm"]
    table = pd.DataFrame(rows, columns=columns).set_index(columns[:2])
    for column in columns[-2:] if rows else ():
        table[column] = multipletests(table[column], method="holm")[1]
    return table
