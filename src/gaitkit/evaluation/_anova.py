"""Type III analysis of variance with factors between and within subjects.

statsmodels has no between-subject factors in its repeated measures, and pingouin is GPL.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from math import prod

import numpy as np
import pandas as pd
from scipy import linalg, stats

from gaitkit._arrays import Array
from gaitkit._errors import InputError

_NO_ERROR = 1e-20  # identical scores leave only rounding, and no test is defined


def mixed_anova(
    table: pd.DataFrame,
    *,
    value: str,
    subject: str,
    within: Sequence[str] = (),
    between: Sequence[str] = (),
) -> pd.DataFrame:
    """Test every main effect and interaction, by a type III analysis of variance.

    Parameters
    ----------
    table : pandas.DataFrame
        One row for each value. Subjects who lack a combination of the `within` factors are left
        out.
    value : str
        The column that holds the values.
    subject : str
        The column that names the subject. A subject with values at two levels of a `between` factor
        counts as two subjects.
    within, between : sequence of str, default ()
        The columns that hold the factors that vary within a subject, and between subjects. A factor
        with a single level is ignored.

    Returns
    -------
    pandas.DataFrame
        One row for each effect, with `F`, `df1`, `df2`, `p` and `partial_eta_sq`. Where sphericity
        can be tested, also `mauchly_w`, `mauchly_p`, `epsilon_hf` (Huynh-Feldt, with Lecoutre's
        correction for groups) and the corrected `p_hf`. Elsewhere those are NaN.

    Examples
    --------
    With one factor of two levels, F is the square of the paired t. The differences here are 1, 2
    and 3, so t² is 12:

    >>> import pandas as pd
    >>> from gaitkit.evaluation import mixed_anova
    >>> table = pd.DataFrame(
    ...     {"who": [1, 2, 3] * 2, "method": list("aaabbb"), "score": [5, 7, 9, 4, 5, 6]}
    ... )
    >>> anova = mixed_anova(table, value="score", subject="who", within=["method"])
    >>> anova[["F", "df1", "df2", "p"]].round(3)  # doctest: +NORMALIZE_WHITESPACE
               F  df1  df2      p
    effect
    method  12.0    1    2  0.074
    """
    cells = _Cells.of(table, value, subject, within, between)
    rows = {}
    for repeated, term in product(_subsets(cells.within), _subsets(cells.between)):
        if repeated or term:
            weights = {f: linalg.helmert(len(cells.levels[f])) for f in (*repeated, *term)}
            estimate, spread, error = cells.contrast(weights)
            explained = np.sum(estimate * linalg.solve(spread, estimate))
            rows[" × ".join(weights)] = _f_test(explained, len(spread), error, cells.error_df)
    columns = ["F", "df1", "df2", "p", "partial_eta_sq"]
    columns += ["mauchly_w", "mauchly_p", "epsilon_hf", "p_hf"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="effect"), columns)


def bonferroni_pairs(
    table: pd.DataFrame,
    *,
    value: str,
    subject: str,
    compare: str,
    by: str,
    within: Sequence[str] = (),
    between: Sequence[str] = (),
) -> pd.DataFrame:
    """Compare the marginal means of the model of `mixed_anova` in pairs, with its pooled error.

    Parameters
    ----------
    table : pandas.DataFrame
        One row for each value. Subjects who lack a combination of the `within` factors are left
        out.
    value : str
        The column that holds the values.
    subject : str
        The column that names the subject. A subject with values at two levels of a `between` factor
        counts as two subjects.
    compare : str
        The factor whose levels are compared. It must be in `within` or `between`.
    by : str
        The comparisons are made at each level of this factor, which must also be in one of them.
    within, between : sequence of str, default ()
        The columns that hold the factors that vary within a subject, and between subjects. A factor
        with a single level is ignored.

    Returns
    -------
    pandas.DataFrame
        One row for each level of `by` (`at`) and pair (`a`, `b`), with the `difference` a − b, `t`,
        `df`, `p` and `p_bonferroni`. The last is `p` times the number of pairs at that level, and
        at most 1.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitkit.evaluation import bonferroni_pairs
    >>> table = pd.DataFrame(
    ...     {"who": [1, 2, 3] * 2, "method": list("aaabbb"), "score": [5, 7, 9, 4, 5, 6]}
    ... ).assign(event="start")
    >>> pairs = bonferroni_pairs(
    ...     table, value="score", subject="who", compare="method", by="event",
    ...     within=["method", "event"],
    ... )
    >>> pairs.loc["start", "a", "b"][["difference", "t", "p"]].round(3).to_dict()
    {'difference': 2.0, 't': 3.464, 'p': 0.074}
    """
    cells = _Cells.of(table, value, subject, within, between)
    pairs = list(combinations(cells.levels[compare], 2))
    rows = []
    for at, (a, b) in product(cells.levels[by], pairs):
        weights = {by: cells.pick(by, at), compare: cells.pick(compare, a) - cells.pick(compare, b)}
        difference, spread, error = (x.item() for x in cells.contrast(weights))
        df = cells.error_df
        t = difference / np.sqrt(spread * error / df) if error > _NO_ERROR else np.nan
        p = 2 * stats.t.sf(abs(t), df)
        rows.append((at, a, b, difference, t, df, p, np.minimum(p * len(pairs), 1)))
    columns = ["at", "a", "b", "difference", "t", "df", "p", "p_bonferroni"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:3])


@dataclass(frozen=True)
class _Cells:
    """The full model: a mean for each group of subjects (rows) and repeated measure (columns)."""

    within: list[str]
    between: list[str]
    levels: dict[str, list[str]]
    means: Array
    counts: Array
    residuals: Array

    @classmethod
    def of(
        cls,
        table: pd.DataFrame,
        value: str,
        subject: str,
        within: Sequence[str],
        between: Sequence[str],
    ) -> "_Cells":
        levels = {factor: list(table[factor].unique()) for factor in (*within, *between)}
        within, between = ([f for f in fs if len(levels[f]) > 1] for fs in (within, between))
        if not within and not between:
            raise InputError("there is nothing to compare: every factor has one level.")

        def cell(factors: list[str]) -> Array:
            index = np.zeros(len(table), dtype=int)
            for factor in factors:
                known = pd.Index(levels[factor])
                index = index * len(known) + known.get_indexer(table[factor])
            return index

        n_groups, n_measures = (prod(len(levels[f]) for f in fs) for fs in (between, within))
        keys = [table[subject].to_numpy(), cell(between), cell(within)]
        wide = pd.Series(table[value].to_numpy(float), keys).unstack()
        wide = wide.reindex(columns=range(n_measures)).dropna()
        groups, scores = wide.index.get_level_values(1).to_numpy(int), wide.to_numpy()
        counts = np.bincount(groups, minlength=n_groups)
        if counts.min() < 1 or counts.max() < 2:
            raise InputError("too few subjects: every group needs one, and some group two.")
        means = np.array([scores[groups == group].mean(axis=0) for group in range(n_groups)])
        return cls(within, between, levels, means, counts, scores - means[groups])

    @property
    def error_df(self) -> int:
        return int(np.sum(self.counts - 1))

    def pick(self, factor: str, level: str) -> Array:
        return np.array([[float(level == each) for each in self.levels[factor]]])

    def contrast(self, weights: dict[str, Array]) -> tuple[Array, Array, Array]:
        """Weigh some factors' levels, and average the others' equally (which is type III).

        Returns the estimates, their covariance by group in units of the error, and the error's
        sums of squares and products.
        """

        def over(factors: list[str]) -> Array:
            sizes = {f: len(self.levels[f]) for f in factors}
            parts = (weights.get(f, np.full((1, n), 1 / n)) for f, n in sizes.items())
            return reduce(np.kron, parts, np.ones((1, 1)))

        groups, measures = over(self.between), over(self.within)
        errors = self.residuals @ measures.T
        return groups @ self.means @ measures.T, groups / self.counts @ groups.T, errors.T @ errors


def _subsets(factors: Sequence[str]) -> Iterator[tuple[str, ...]]:
    for size in range(len(factors) + 1):
        yield from combinations(factors, size)


def _f_test(explained: float, effect_df: int, error: Array, error_df: int) -> dict[str, float]:
    n_contrasts, unexplained = len(error), np.trace(error)
    df1, df2 = effect_df * n_contrasts, error_df * n_contrasts
    row: dict[str, float] = {"df1": df1, "df2": df2}
    if unexplained < _NO_ERROR:
        return row
    f = (explained / df1) / (unexplained / df2)
    row |= {
        "F": f,
        "p": stats.f.sf(f, df1, df2),
        "partial_eta_sq": explained / (explained + unexplained),
    }
    if 1 < n_contrasts <= error_df:
        row |= _sphericity(error, error_df)
        row["p_hf"] = stats.f.sf(f, df1 * row["epsilon_hf"], df2 * row["epsilon_hf"])
    return row


def _sphericity(error: Array, n: int) -> dict[str, float]:
    """Mauchly's test, with Box's second-order term, and the Huynh-Feldt epsilon."""
    k = len(error)
    shares = np.clip(linalg.eigvalsh(error) / np.trace(error), 1e-300, None)
    log_w = np.log(k * shares).sum()
    rho = 1 - (2 * k**2 + k + 2) / (6 * k * n)
    polynomial = (k + 2) * (k - 1) * (k - 2) * (2 * k**3 + 6 * k**2 + 3 * k + 2)
    omega = polynomial / (288 * (n * k * rho) ** 2)
    df = k * (k + 1) // 2 - 1
    first, second = stats.chi2.sf(-n * rho * log_w, [df, df + 4])
    effective = 1 / np.sum(shares**2)  # k times the Greenhouse-Geisser epsilon
    epsilon = ((n + 1) * effective - 2) / max(k * (n - effective), 1e-12)
    return {
        "mauchly_w": np.exp(log_w),
        "mauchly_p": first + omega * (second - first),
        "epsilon_hf": min(epsilon, 1.0),
    }
