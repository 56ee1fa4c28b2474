"""The code that summarises a user's cohort, run on the paper's subjects, gives the paper."""

import pytest

from gaitkit.published import ortiz2017_results, ortiz2017_summaries
from gaitkit.studies.transitions import recompute_wd, summarise

PRINTED = ortiz2017_results()
RECOMPUTED = recompute_wd(PRINTED, offline_fp_s=5, online_fp_s=1)


@pytest.mark.parametrize("number", [3, 4, 6, 7])
def test_the_summary_tables(number):
    cells = ortiz2017_summaries().query(f"table == {number}")
    summary = summarise(RECOMPUTED, cells.scenario.iloc[0])
    disagree = []
    for cell in cells.itertuples():
        if cell.group == "all":
            ours = summary.by_method.loc[cell.method][cell.event][cell.metric]
        else:
            ours = summary.by_group.loc[cell.method][cell.group][cell.event]
        last_digit = 0.0001 if cell.metric in ("tpr", "precision") else 0.01
        for part in ("mean", "sd"):
            if abs(ours[part] - getattr(cell, part)) > last_digit:
                disagree.append((cell.method, cell.group, cell.event, part))
    assert len(cells) == (32 if number in (3, 6) else 16)
    # Table 4 prints 0.13 there; the eight values in Table 2 lie between 0.75 and 0.91.
    assert disagree == ([("stockwell", "healthy", "stop", "sd")] if number == 4 else [])


def test_the_only_outlier_is_the_papers():
    found = summarise(PRINTED, "offline").outliers
    assert found.values.tolist() == [["P2", "stop", "hht", -0.28]]
    assert summarise(PRINTED, "pseudo_online").outliers.empty


def test_the_pseudo_online_statistics():
    summary = summarise(RECOMPUTED, "pseudo_online")
    row = summary.anova.loc["group × event"]
    assert (round(row.F, 2), row.df1, row.df2, round(row.partial_eta_sq, 3)) == (6.34, 1, 28, 0.185)
    assert summary.anova.mauchly_p["method"] < 0.05
    assert summary.anova.p_hf[["method × event", "method × group"]].min() > 0.05
    p = summary.pairs.p_bonferroni
    assert p["patient", "start", "stop"] < 0.05 < p["healthy", "start", "stop"]
    assert summary.anova_event_within.df2["event × group"] == 14


def test_the_offline_statistics():
    summary = summarise(RECOMPUTED, "offline")
    row = summary.anova.loc["method × event"]
    assert (row.df1, row.df2) == (2, 54)
    assert 10.1 < row.F < 10.3  # the paper prints 10.80
    assert row.mauchly_p > 0.05
    p = summary.pairs.p_bonferroni.xs("start", level="a")
    assert p["hht", "stop"] < 0.01
    assert min(p["stockwell", "stop"], p["fft", "stop"]) > 0.05


@pytest.mark.parametrize(
    ("scenario", "seconds", "fitting"),
    [("offline", 4, 3), ("offline", 5, 96), ("pseudo_online", 1, 95)],
)
def test_the_wd_erratum(scenario, seconds, fitting):
    rows = PRINTED[PRINTED.scenario == scenario]
    again = recompute_wd(rows, offline_fp_s=seconds, online_fp_s=seconds)
    gaps = (again.value - rows.value)[rows.metric == "wd"].abs().round(3)
    assert (gaps <= 0.005).sum() == fitting
