"""Normality and outliers of a tidy table's values."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from gaitkit.evaluation._permutation import LEVEL

_SAME = 1e-12  # values that differ by less are equal but for rounding


def normality(table: pd.DataFrame, *, value: str, by: Sequence[str]) -> pd.DataFrame:
    """Test whether the values of each group are normally distributed (Shapiro-Wilk).

    Parameters
    ----------
    table : pandas.DataFrame
        One row for each value.
    value : str
        The column that holds the values.
    by : sequence of str
        The columns that divide the rows into groups. Each group is tested by itself.

    Returns
    -------
    pandas.DataFrame
        One row for each group, with its size `n`, the statistic `W` and `p`. The last two are NaN
        if a group has fewer than three values, or if all are equal.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitkit.evaluation import normality
    >>> table = pd.DataFrame({"group": list("aaaaabbbbb"), "wd": [1, 2, 3, 4, 5, 1, 2, 3, 4, 50]})
    >>> (normality(table, value="wd", by=["group"]).p < 0.05).to_dict()
    {'a': False, 'b': True}
    """
    cells = table.groupby(list(by), sort=False)[value]
    rows = [(len(values), *_shapiro(values)) for _, values in cells]
    return pd.DataFrame(rows, cells.size().index, ["n", "W", "p"])


def outliers(table: pd.DataFrame, *, value: str, by: Sequence[str]) -> pd.Series:
    """Mark the values that lie beyond Tukey's fences, in groups that are not normal.

    A group counts as not normal if Shapiro-Wilk's p is below 0.05. The fences stand 1.5 box lengths
    beyond Tukey's hinges, as in an SPSS box plot. A group whose box has no length has no outliers.

    Parameters
    ----------
    table : pandas.DataFrame
        One row for each value.
    value : str
        The column that holds the values.
    by : sequence of str
        The columns that divide the rows into groups. Each group is tested by itself.

    Returns
    -------
    pandas.Series of bool
        Whether each row of `table` is an outlier.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitkit.evaluation import outliers
    >>> table = pd.DataFrame({"group": "a", "wd": [1, 2, 3, 4, 50]})
    >>> outliers(table, value="wd", by=["group"]).tolist()
    [False, False, False, False, True]
    """

    def flag(values: pd.Series) -> pd.Series:
        ordered, half = np.sort(values), (len(values) + 1) // 2
        lower, upper = np.median(ordered[:half]), np.median(ordered[-half:])
        reach = 1.5 * (upper - lower) + _SAME
        # When most scores tie, at the ceiling say, the box has no length to judge the rest by.
        suspect = upper - lower > _SAME and _shapiro(values)[1] < LEVEL
        return ~values.between(lower - reach, upper + reach) & suspect

    return table.groupby(list(by), sort=False)[value].transform(flag).astype(bool)


def _shapiro(values: pd.Series) -> tuple[float, float]:
    if len(values) < 3 or np.ptp(values) < _SAME:
        return np.nan, np.nan
    return tuple(stats.shapiro(values))
