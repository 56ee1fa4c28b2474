import numpy as np
import pytest
from scipy import stats

from gaitkit.published import hasan2020_results, hasan2020_summaries
from gaitkit.studies.premovement import summarise

SUMMARY = summarise(hasan2020_results(), "offline")


def test_tables_5_and_6():
    compared, disagree = 0, []
    for cell in hasan2020_summaries().itertuples():
        ours = SUMMARY.by_window.loc[cell.event, cell.method][cell.metric]
        if ours["n"] == 9:
            compared += 1
            parts = [
                part for part in ("mean", "sd") if abs(ours[part] - getattr(cell, part)) > 1e-4
            ]
            disagree += [(cell.event, cell.method, cell.metric, part) for part in parts]
    assert compared == 24  # all but the stops' specificities and one sensitivity
    # Table 6 prints 4.14 there, where its nine subjects give 6.27.
    assert disagree == [("stop", "hjorth[-1,1]", "sensitivity", "sd")]


@pytest.mark.parametrize("event", ["start", "stop"])
def test_the_form_of_table_7_with_holms_steps_by_hand(event):
    tests, accuracy = SUMMARY.tests.loc[event], SUMMARY.by_subject.xs((event, "accuracy"))
    assert len(tests) == 2 * 3
    for column, test in (("p_holm", stats.ttest_ind), ("p_paired_holm", stats.ttest_rel)):
        p = np.array(
            [test(accuracy[a], accuracy[b], alternative="greater").pvalue for a, b in tests.index]
        )
        holm = np.maximum.accumulate(np.sort(p) * np.arange(6, 0, -1)).clip(max=1)
        np.testing.assert_allclose(tests[column].to_numpy()[p.argsort()], holm)


def test_one_subject_gets_tables_and_no_tests():
    alone = summarise(hasan2020_results().query("subject == 'A2'"), "offline")
    assert alone.by_window["accuracy", "mean"]["start", "hjorth[-1,0]"] == pytest.approx(0.8173)
    assert alone.tests.empty
