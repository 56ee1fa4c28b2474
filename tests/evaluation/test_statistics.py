import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import AnovaRM, anova_lm

from gaitkit import InputError
from gaitkit.evaluation import bonferroni_pairs, mixed_anova, normality, outliers
from gaitkit.published import ortiz2017_results

COLUMNS = {"value": "value", "subject": "subject"}


@pytest.fixture
def table_2():
    """Eight healthy people and seven patients: unbalanced, so that the type of the sums matters."""
    return ortiz2017_results().query("scenario == 'offline' and metric == 'wd' and subject != 'P2'")


def test_mixed_anova_matches_r(table_2):
    # From Anova(type = 3) of the R package car 3.1-1, on these rows.
    found = mixed_anova(table_2, **COLUMNS, within=["method", "event"], between=["group"])
    f = {"group": 1.0835323964, "method": 13.1522948448, "method × group": 1.9093288667}
    f |= {"event": 5.7792249200, "method × event × group": 0.9830578566}
    assert found.F[list(f)].tolist() == pytest.approx(list(f.values()))
    sphericity = found.loc["method", ["mauchly_w", "mauchly_p", "epsilon_hf", "p_hf"]].tolist()
    assert sphericity == pytest.approx([0.6013678491, 0.04729783198, 0.7787169768, 4.827997894e-4])

    six_levels = table_2.assign(cell=table_2.method + table_2.event)
    row = mixed_anova(six_levels, **COLUMNS, within=["cell"], between=["group"]).loc["cell"]
    assert [row.mauchly_w, row.epsilon_hf] == pytest.approx([0.1205684727, 0.7326535773])
    assert row.mauchly_p == pytest.approx(0.05762519792, abs=1e-4)


def test_within_effects_match_statsmodels(table_2):
    expected = AnovaRM(table_2, "value", "subject", ["method", "event"]).fit().anova_table
    found = mixed_anova(
        table_2.sample(frac=1, random_state=0), **COLUMNS, within=["method", "event"]
    )
    np.testing.assert_allclose(found[["F", "df1", "df2", "p"]], expected)


def test_between_effects_match_statsmodels(table_2):
    rows = table_2.query("method == 'fft'").iloc[1:]
    model = smf.ols("value ~ C(group, Sum) * C(event, Sum)", rows).fit()
    found = mixed_anova(rows, **COLUMNS, within=["method"], between=["group", "event"])
    np.testing.assert_allclose(found.F, anova_lm(model, typ=3).F.iloc[1:4])


def test_pairs_reduce_to_t_tests(table_2):
    starts = table_2.query("event == 'start'")
    wide = starts.pivot(index="subject", columns="method", values="value")
    model = {"within": ["method"], "between": ["event"]}
    paired = bonferroni_pairs(starts, **COLUMNS, **model, compare="method", by="event")
    expected = stats.ttest_rel(wide.stockwell, wide.fft)
    row = paired.loc["start", "stockwell", "fft"]
    assert [row.t, row.p_bonferroni] == pytest.approx([expected.statistic, 3 * expected.pvalue])

    model = {"within": ["method"], "between": ["group"]}
    apart = bonferroni_pairs(starts, **COLUMNS, **model, compare="group", by="method")
    expected = stats.ttest_ind(wide.fft.filter(like="H"), wide.fft.filter(like="P"))
    assert apart.p_bonferroni["fft", "healthy", "patient"] == pytest.approx(expected.pvalue)


def test_too_few_subjects_or_no_variance_give_no_number(table_2):
    with pytest.raises(InputError, match="too few subjects"):
        mixed_anova(table_2.query("subject == 'H1'"), **COLUMNS, within=["method", "event"])
    same = table_2.assign(value=0.1)
    assert mixed_anova(same, **COLUMNS, within=["method", "event"]).F.isna().all()
    assert normality(same, value="value", by=["method"]).p.isna().all()


def test_an_outlier_needs_both_a_failed_test_and_a_crossed_fence():
    normal = stats.norm.ppf(np.linspace(0.001, 0.999, 41))  # its tails cross the fences
    cells = {"normal": normal, "split": [0, 0.1] * 5 + [9, 9.1] * 5, "stray": [*range(15), 99]}
    cells["ceiling"] = [1, 1, 1, 1, 0.97]
    table = pd.DataFrame([(k, v) for k, vs in cells.items() for v in vs], columns=["cell", "value"])
    assert table[outliers(table, value="value", by=["cell"])].values.tolist() == [["stray", 99]]
