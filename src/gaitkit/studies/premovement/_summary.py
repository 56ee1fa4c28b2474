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
    """One scenario of one cohort, in the form of the paper's tables. `summarise` returns it.

    Parameters
    ----------
    scenario : str
        The scenario that is summarised.
    by_subject : pandas.DataFrame
        Tables 3 and 4: rows (event, metric, subject), and a column for each window. Rates are from
        0 to 1.
    by_window : pandas.DataFrame
        Tables 5 and 6: rows (event, window), columns (metric, then mean, sd or n).
    by_group : pandas.DataFrame
        The accuracy: the same rows, columns (group, then mean, sd or n).
    tests : pandas.DataFrame
        Table 7: whether a window that includes movement is more accurate than one that does not.
        Rows are (event, with movement, without). `t` and `p` are the paper's one-sided two-sample
        test. `p_holm` corrects it within an event, and `p_paired_holm` does so for the paired test.
        It is empty for one subject.

    Examples
    --------
    >>> from gaitkit.published import hasan2020_results
    >>> from gaitkit.studies.premovement import summarise
    >>> summary = summarise(hasan2020_results(), "offline")
    >>> print(summary.by_subject.loc[("start", "accuracy", "S1"), "hjorth[-1,1]"].round(4))
    0.8063
    """

    scenario: str
    by_subject: pd.DataFrame
    by_window: pd.DataFrame
    by_group: pd.DataFrame
    tests: pd.DataFrame


def summarise(results: pd.DataFrame, scenario: str) -> Summary:
    """Summarise one dataset's results in the form of the paper's Tables 3 to 7.

    Parameters
    ----------
    results : pandas.DataFrame
        One dataset's rows of ``results.csv``: published, simulated or measured.
    scenario : {"offline", "causal"}
        The scenario to summarise.

    Returns
    -------
    Summary
        The tables and the tests.

    Examples
    --------
    The paper's Table 5 gives an accuracy of 76.69% for starts in the window from -1 to 1 s:

    >>> from gaitkit.published import hasan2020_results
    >>> from gaitkit.studies.premovement import summarise
    >>> means = summarise(hasan2020_results(), "offline").by_window
    >>> print(means.loc[("start", "hjorth[-1,1]"), ("accuracy", "mean")].round(4))
    0.7669
    """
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
