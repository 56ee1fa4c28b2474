"""A cohort's tables and tests, in the form of the paper's Tables 1 to 4 and its section 3."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gaitkit._errors import InputError
from gaitkit.evaluation import normality
from gaitkit.evaluation._ranks import kruskal_wallis, mann_whitney, mean_interval
from gaitkit.io._channels._electrodes import electrode_row

_MOST_COMPARED = 12  # subjects: their pairs grow as the square
_CELL = ["subject", "method"]


@dataclass(frozen=True, eq=False)
class Summary:
    """One cohort's results in the form of the paper's tables. `summarise` returns it.

    ΔP is the change of power from rest, in percent. Tables that need single trials are empty for
    the published means.

    Examples
    --------
    >>> from gaitkit.published import ortiz2020_results
    >>> from gaitkit.studies.imagery import summarise
    >>> print(summarise(ortiz2020_results()).by_electrode.loc[("FC1", "S1"), "imf1"])
    41.6
    """

    _rows: pd.DataFrame

    @property
    def by_electrode(self) -> pd.DataFrame:
        """Table 1: ΔP in percent, with rows (electrode, subject) and a column a mode or band."""
        means = self._power.groupby(["electrode", *_CELL], sort=False).value.mean()
        return means.unstack("method", sort=False)

    @property
    def average(self) -> pd.DataFrame:
        """Table 3, and the foot of Table 1: the `mean` and `sd` of those over the electrodes."""
        return _over_electrodes(self._power)

    def at(self, electrode: str | None = None) -> pd.DataFrame:
        """The change of power at one electrode, in the form of the paper's Table 2.

        Parameters
        ----------
        electrode : str, optional
            One of the electrodes that are analysed. By default Cz, or else the first.

        Returns
        -------
        pandas.DataFrame
            Rows (subject, method), with the `mean` and `sd` over the trials, in percent.

        Examples
        --------
        >>> from gaitkit.published import ortiz2020_results
        >>> from gaitkit.studies.imagery import summarise
        >>> print(summarise(ortiz2020_results()).at("FC1").loc[("S1", "imf1"), "mean"])
        41.6
        """
        rows = self._power[self._power.electrode == self.electrode(electrode)]
        return rows.groupby(_CELL, sort=False).value.agg(mean="mean", sd="std")

    @property
    def changes(self) -> pd.DataFrame:
        """Each contrast's ΔP as a geometric `mean`, with its 95% interval over the trials.

        The paper's plain mean of ratios lies above zero even when nothing changes.
        """
        rows = self._rows[self._rows.metric == "delta_p_pct"]
        logs = Summary(rows.assign(value=np.log1p(rows.value / 100)))._by_trial("delta_p_pct")
        table = mean_interval(logs, by=[*_CELL, "event"])
        return table.assign(**{key: 100 * np.expm1(table[key]) for key in ("mean", "low", "high")})

    @property
    def peak_metric(self) -> str:
        """`peak_time_s`, from the movement; or `peak_after_cue_s` if no onset is marked."""
        return "peak_time_s" if "peak_time_s" in set(self._rows.metric) else "peak_after_cue_s"

    @property
    def peaks(self) -> pd.DataFrame:
        """Table 4: the peak's `mean` time at each electrode, and its 95% interval over trials."""
        rows, keys = self.rows(self.peak_metric, "imagery"), ["electrode", *_CELL]
        if "trial" in rows:
            return mean_interval(rows, by=keys).drop(columns="n")
        names = {"value": "mean", "ci95_low": "low", "ci95_high": "high"}
        return rows.set_index(keys)[list(names)].rename(columns=names)

    @property
    def peak_average(self) -> pd.DataFrame:
        """The foot of Table 4: the `mean` and `sd` of those over the electrodes."""
        return _over_electrodes(self.rows(self.peak_metric, "imagery"))

    @property
    def peaks_against_chance(self) -> pd.DataFrame:
        """The peak's mean time less that of a random moment in its window, over the trials."""
        times = self._by_trial(self.peak_metric).set_index([*_CELL, "trial"])
        found, chance = (times.value[times.event == event] for event in ("imagery", "chance"))
        table = mean_interval((found - chance).reset_index(), by=_CELL)
        return table.assign(chance=chance.groupby(_CELL).mean())

    @property
    def normality(self) -> pd.DataFrame:
        """Shapiro-Wilk of ΔP over the trials: averaged, at each electrode, and pooled."""
        modes = _modes(self.power_by_trial)
        parts = [
            self._averaged.assign(electrode="average"),
            modes,
            modes.assign(electrode="pooled"),
        ]
        return normality(pd.concat(parts), value="value", by=["electrode", *_CELL]).dropna()

    @property
    def between_subjects(self) -> pd.DataFrame:
        """Kruskal-Wallis for each mode, on each trial's mean ΔP over the electrodes."""
        return kruskal_wallis(self._averaged, between="subject", by=["method"])

    @property
    def pairs(self) -> pd.DataFrame:
        """Mann-Whitney for each pair of subjects, on the same values."""
        few = self._averaged.subject.nunique() <= _MOST_COMPARED
        return mann_whitney(self._averaged[: None if few else 0], between="subject", by=["method"])

    @property
    def between_electrodes(self) -> pd.DataFrame:
        """Kruskal-Wallis for each subject and mode."""
        return kruskal_wallis(_modes(self.power_by_trial), between="electrode", by=_CELL)

    @property
    def peaks_between_subjects(self) -> pd.DataFrame:
        """Kruskal-Wallis for each method, on each trial's mean peak time over the electrodes."""
        times = self._by_trial(self.peak_metric)
        return kruskal_wallis(times[times.event == "imagery"], between="subject", by=["method"])

    @property
    def notes(self) -> list[str]:
        """Sentences on tests that were left out, and on how the peaks are timed."""
        n_subjects, notes = self._rows.subject.nunique(), []
        if n_subjects == 1:
            notes.append("With one subject, there are no tests between subjects.")
        elif n_subjects > _MOST_COMPARED:
            notes.append(f"With more than {_MOST_COMPARED} subjects, the pairs are not tested.")
        if self.peak_metric != "peak_time_s":
            notes.append("No movement onset is marked, so peaks are timed from the cue.")
        return notes

    def electrode(self, asked: str | None = None) -> str:
        """The standard name of one of the electrodes that were analysed.

        Parameters
        ----------
        asked : str, optional
            By default Cz, or else the first.
        """
        names = list(self._power.electrode.unique())
        return names[electrode_row(names, asked)]

    def rows(self, metric: str, event: str) -> pd.DataFrame:
        """The rows of one metric and one event, for each electrode.

        Parameters
        ----------
        metric, event : str
            As in `electrodes.csv`.
        """
        return self._rows[(self._rows.metric == metric) & (self._rows.event == event)]

    @cached_property
    def _power(self) -> pd.DataFrame:
        return self.rows("delta_p_pct", "imagery")

    @property
    def power_by_trial(self) -> pd.DataFrame:
        """ΔP in each trial and at each electrode. It is empty for the paper's means."""
        return self._power if "trial" in self._rows else self._power[:0]

    def _by_trial(self, metric: str) -> pd.DataFrame:
        rows = self._rows if "trial" in self._rows else self._rows[:0].assign(trial=0)
        cells = rows[rows.metric == metric].groupby([*_CELL, "event", "trial"], sort=False)
        return cells.value.mean().reset_index()

    @cached_property
    def _averaged(self) -> pd.DataFrame:
        rows = _modes(self._by_trial("delta_p_pct"))
        return rows[rows.event == "imagery"]


def summarise(electrodes: pd.DataFrame) -> Summary:
    """Summarise one dataset's results in the form of the paper's Tables 1 to 4 and its tests.

    Parameters
    ----------
    electrodes : pandas.DataFrame
        One dataset's rows of ``electrodes.csv``, or the `electrodes` of an `Evaluation`: published,
        simulated or measured.

    Returns
    -------
    Summary
        The tables and the tests. Each is computed when it is asked for.

    Examples
    --------
    The paper's Table 1 gives 43.5 ± 3.4% for the first mode of S1:

    >>> from gaitkit.published import ortiz2020_results
    >>> from gaitkit.studies.imagery import summarise
    >>> summarise(ortiz2020_results()).average.loc[("S1", "imf1")].round(1).to_dict()
    {'mean': 43.5, 'sd': 3.4}
    """
    if "electrode" not in electrodes or electrodes.dataset.nunique() != 1:
        raise InputError(
            "Pass one dataset's rows for each electrode, an Evaluation's `electrodes`."
        )
    return Summary(electrodes)


def _modes(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows.method.str.startswith("imf")]


def _over_electrodes(rows: pd.DataFrame) -> pd.DataFrame:
    means = rows.groupby([*_CELL, "electrode"], sort=False).value.mean()
    return means.groupby(_CELL, sort=False).agg(mean="mean", sd="std")
