"""A cohort's tables and tests, in the form of the paper's Tables 2 to 7 and its section 3."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from gaitkit import evaluation
from gaitkit._errors import InputError, listing
from gaitkit.studies._core._results import RESULT_KEYS, one_scenario

_METRICS = ["tpr", "fp_per_min", "precision", "wd", "balanced_accuracy", "latency_s"]
_CELL = ["event", "method"]


@dataclass(frozen=True)
class Summary:
    """One scenario of one cohort. The tests are of WD.

    A test that the cohort is too small for gives an empty table, and `notes` says so.
    """

    scenario: str
    by_subject: pd.DataFrame
    """Tables 2 and 5: rows (subject, method), columns (event, metric). Outliers are kept."""
    by_method: pd.DataFrame
    """Tables 3 and 6: a row a method and their average, columns (event, metric, mean or sd)."""
    by_group: pd.DataFrame
    """Tables 4 and 7, of WD: the same rows, columns (group, event, mean or sd)."""
    normality: pd.DataFrame
    """Shapiro-Wilk for each event and method, before outliers are left out."""
    outliers: pd.DataFrame
    """The `subject`, `event`, `method` and `wd` of each."""
    anova: pd.DataFrame
    """The paper's model: method within subjects; group and event between."""
    pairs: pd.DataFrame
    """Its Bonferroni pairs: methods at each event; start and stop for each method and group."""
    anova_event_within: pd.DataFrame
    """The model that knows a person's start and stop to be the same person's."""
    pairs_event_within: pd.DataFrame
    """The same pairs in that model."""
    notes: tuple[str, ...]


def summarise(results: pd.DataFrame, scenario: str, *, drop_outliers: bool = True) -> Summary:
    """Summarise one dataset's rows of `results.csv`, whether published, simulated or measured.

    As in the paper, an outlier takes that subject's event out of the means and tests for every
    method, so that the methods are still compared on the same people.
    """
    rows = one_scenario(results, scenario)
    metrics = [metric for metric in _METRICS if metric in set(rows.metric)]
    keys = ["subject", "group", *_CELL]
    wide = rows.pivot(index=keys, columns="metric", values="value")[metrics]
    scores = wide.reindex(pd.MultiIndex.from_frame(rows[keys].drop_duplicates())).reset_index()

    flagged = scores[evaluation.outliers(scores, value="wd", by=_CELL)]
    named = listing(dict.fromkeys(flagged.subject + " (" + flagged.event + ")"))
    kept, notes = scores, []
    if len(flagged) and drop_outliers:
        models = scores.set_index(["subject", "event"]).index
        kept = scores[~models.isin(flagged.set_index(["subject", "event"]).index)]
        notes.append(f"Outliers in WD, left out of the means and tests: {named}.")
    elif len(flagged):
        notes.append(f"Outliers in WD, kept in the means and tests: {named}.")

    anova, pairs = _tests(kept, ["method"], ["group", "event"], notes)
    anova_event_within, pairs_event_within = _tests(kept, ["method", "event"], ["group"], notes)
    events = list(scores.event.unique())
    by_subject = {e: scores[scores.event == e].set_index(["subject", "method"]) for e in events}
    by_method = {
        (event, metric): _mean_and_sd(kept[kept.event == event], metric)
        for event in events
        for metric in metrics
    }
    by_group = {
        (group, event): _mean_and_sd(kept[(kept.group == group) & (kept.event == event)], "wd")
        for group in scores.group.unique()
        for event in events
    }
    return Summary(
        scenario=scenario,
        by_subject=pd.concat({e: part[metrics] for e, part in by_subject.items()}, axis=1),
        by_method=pd.concat(by_method, axis=1),
        by_group=pd.concat(by_group, axis=1),
        normality=evaluation.normality(scores, value="wd", by=_CELL).dropna(),
        outliers=flagged[["subject", *_CELL, "wd"]].reset_index(drop=True),
        anova=anova,
        pairs=pairs,
        anova_event_within=anova_event_within,
        pairs_event_within=pairs_event_within,
        notes=tuple(dict.fromkeys(notes)),
    )


def recompute_wd(results: pd.DataFrame, *, offline_fp_s: float, online_fp_s: float) -> pd.DataFrame:
    """The same rows, with each WD worked out again from its own three indices."""
    keys = [key for key in RESULT_KEYS if key != "metric"]
    wide = results.pivot(index=keys, columns="metric", values="value")
    offline = wide.index.get_level_values("scenario") == "offline"
    seconds = pd.Series(online_fp_s, wide.index, dtype=float).mask(offline, offline_fp_s)
    wd = evaluation.weighted_discriminator(wide.tpr, wide.precision, wide.fp_per_min, seconds)
    fresh = wd.reindex(pd.MultiIndex.from_frame(results[keys])).to_numpy()
    return results.assign(value=results.value.mask(results.metric == "wd", fresh))


def _tests(
    scores: pd.DataFrame, within: list[str], between: list[str], notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A model's ANOVA and pairs; or empty tables, and a note of why."""
    model: dict[str, Any] = {
        "value": "wd",
        "subject": "subject",
        "within": within,
        "between": between,
    }
    try:
        anova = evaluation.mixed_anova(scores, **model)
    except InputError as reason:
        notes.append(f"No ANOVA or pairs: {reason}")
        return pd.DataFrame(), pd.DataFrame()
    asked = (("method", "event"), ("event", "method"), ("event", "group"))
    found = [evaluation.bonferroni_pairs(scores, compare=a, by=b, **model) for a, b in asked]
    return anova, pd.concat(found)


def _mean_and_sd(scores: pd.DataFrame, metric: str) -> pd.DataFrame:
    """For each method; then, if there are several, for all their values together."""
    table = scores.groupby("method", sort=False)[metric].agg(mean="mean", sd="std")
    if len(table) > 1:
        table.loc["average"] = scores[metric].mean(), scores[metric].std()
    return table
