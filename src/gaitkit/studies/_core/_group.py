"""A cohort's tests, in which each person counts once: the rows of `group.csv`."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitkit._errors import InputError, listing
from gaitkit.evaluation._permutation import LEVEL, interval
from gaitkit.evaluation._sign_flips import sign_flip_tests
from gaitkit.studies._core._registry import main_score
from gaitkit.studies._core._results import RESULT_KEYS, from_additive, to_additive
from gaitkit.studies._core._study import Score, chance_of

GROUP_NAME = "group.csv"
CHANCE, PAIR = "chance", "pair"
CELL = ["scenario", "event", "method"]
_COLUMNS = [
    *("dataset", "study", "subjects", "comparison", *CELL, "versus", "metric", "n"),
    *("mean", "low", "high", "chance", "effect_size", "p", "p_corrected", "test", "note"),
]
# Not warns_of_chance: leaving people out for a low score would lift any cohort above chance.
_DOUBTS = {
    "warns_of_artifact": "artefact",
    "warns_of_drift": "drift",
    "warns_of_cue": "not shown to be motor",
    "failed_controls": "a control failed",
}
_ROUNDING = 1e-10  # results.csv has twelve digits


class _Comparison(NamedTuple):
    """Each person's `values`, and their `differences` from chance or from the other method."""

    kind: str
    names: tuple[str, str, str, str]
    values: pd.Series
    differences: pd.Series


def group_tests(
    results: pd.DataFrame,
    controls: pd.DataFrame | None = None,
    same_person: Mapping[str, Sequence[Sequence[str]]] | None = None,
) -> pd.DataFrame:
    """Test each dataset's main score against chance, and each pair of methods against each other.

    This is the table that `gaitkit run` writes as `group.csv`. A person's sessions are averaged
    first, and all the groups of a dataset are pooled.

    The tests are two-sided, and flip the sign of each person's difference. They are exact for up
    to 15 people. With fewer than 6, no p can reach 0.05, and `note` says so.

    Parameters
    ----------
    results : DataFrame
        Rows of `results.csv`.
    controls : DataFrame, optional
        Rows of `controls.csv`. With them, each test is repeated without the people who were
        warned of artefact, drift or the cue, or whose controls failed or were not run. Those
        warned only of chance stay, since leaving out low scores would bias the tests.
    same_person : mapping, optional
        For a dataset's name, the ids that are one person, as in `{"walks": [["S1", "S1b"]]}`. They
        are averaged like sessions. A run's `provenance.json` has those that it found.

    Returns
    -------
    DataFrame
        A row for each `dataset`, set of `subjects` ("all" or "unwarned"), `scenario`, `event`,
        `method`, and what it is tested `versus`: "chance" or another method.

        - `comparison`: "chance" or "pair".
        - `n`: the number of people.
        - `mean`, `low`, `high`: the mean of the `metric`, or of the method's lead over the other,
          with Student's 95% interval. A geometric metric is averaged and tested as a logarithm,
          and a lead is then a ratio, as a change in percent.
        - `chance`: what no effect would score.
        - `effect_size`: the mean difference divided by its standard deviation (Cohen's dz).
        - `p`, `p_corrected`: the latter by the maximum statistic, over all the tests against
          chance, or over all the pairs, of one dataset and set of subjects.
        - `test`, `note`: which test it was, and what a reader should know.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitkit.studies import group_tests
    >>> results = pd.DataFrame(
    ...     {"subject": list("abcdef"), "value": [0.6, 0.7, 0.8, 0.6, 0.7, 0.8]}
    ... ).assign(
    ...     dataset="mine", study="transitions", group="all", session="1", scenario="offline",
    ...     method="fft", event="start", metric="balanced_accuracy",
    ... )
    >>> group_tests(results)[["method", "versus", "n", "mean", "low", "high", "p"]].round(3)
      method  versus  n  mean    low   high      p
    0    fft  chance  6   0.7  0.606  0.794  0.031
    """
    controls = results[:0] if controls is None or controls.empty else controls
    for name, table in (("results", results), ("controls", controls)):
        if lacking := [key for key in (*RESULT_KEYS, "value") if key not in table]:
            raise InputError(
                f"The {name} have no column {listing(lacking)}. Pass what read_{name} returns."
            )
    if results.duplicated(RESULT_KEYS).any():
        raise InputError(
            "The results have several rows for one score. Pass the rows of results.csv, and not "
            "those of trials.csv or sweep.csv."
        )
    found = []
    for (dataset, study), rows in results.groupby(["dataset", "study"], sort=False):
        score, checks = main_score(str(study)), controls[controls.dataset == dataset]
        groups = (same_person or {}).get(str(dataset), ())
        rows, checks = by_person(rows, groups), by_person(checks, groups)
        merged = "".join(f"Counted as one person: {listing(ids)}. " for ids in groups)
        comparisons = list(_comparisons(rows, checks, score))
        everyone = list(rows.subject.unique())
        sets = {"all": (everyone, "")}
        if not checks.empty:
            suspect = doubts(checks, everyone)
            sets["unwarned"] = ([s for s in everyone if s not in suspect], _left_out(suspect))
        for name, (people, note) in sets.items():
            for kind in (CHANCE, PAIR):
                family = [each for each in comparisons if each.kind == kind]
                where = {"dataset": dataset, "study": study, "subjects": name, "comparison": kind}
                found += [where | row for row in _tested(family, people, score, merged + note)]
    numbers = dict.fromkeys(_COLUMNS[_COLUMNS.index("mean") : -2], float)
    return pd.DataFrame(found, columns=_COLUMNS).astype(numbers | {"n": int})


def by_person(rows: pd.DataFrame, same_person: Sequence[Sequence[str]]) -> pd.DataFrame:
    """One dataset's rows, with a person's further ids as further sessions of their first."""
    first = {id_: ids[0] for ids in same_person for id_ in ids[1:]}
    if not first:
        return rows
    sessions = rows.subject.astype(str) + "/" + rows.session.astype(str)
    return rows.assign(subject=rows.subject.replace(first), session=sessions)


def doubts(controls: pd.DataFrame, subjects: list[str]) -> dict[str, list[str]]:
    """The subjects of one dataset whose scores are suspect, each with the reasons."""
    raised = controls[controls.metric.isin(_DOUBTS) & (controls.value > 0)]
    found: dict[str, list[str]] = {}
    for subject, metric in zip(raised.subject, raised.metric, strict=True):
        found.setdefault(subject, []).append(_DOUBTS[metric])
    if not controls.empty:
        found |= {s: ["no controls"] for s in set(subjects) - set(controls.subject)}
    return {subject: found[subject] for subject in subjects if subject in found}


def person_scores(results: pd.DataFrame, score: Score) -> pd.DataFrame:
    """One dataset's main score on its additive scale, with a row for each cell and `subject`."""
    rows = results[results.metric == score.metric]
    rows = rows.assign(value=to_additive(rows.value, score.metric))
    rows = rows[np.isfinite(rows.value)]
    return rows.groupby([*CELL, "subject"], sort=False).value.mean().reset_index()


def _comparisons(rows: pd.DataFrame, checks: pd.DataFrame, score: Score) -> Iterator[_Comparison]:
    own = dict(iter(rows.groupby(["subject", "scenario", "method"])))
    permuted = checks[checks.metric == CHANCE].groupby([*CELL, "subject"]).value.mean().to_dict()
    for (scenario, event), cell in person_scores(rows, score).groupby(CELL[:2], sort=False):
        methods = {m: v.set_index("subject").value for m, v in cell.groupby("method", sort=False)}
        for method, values in methods.items():
            known = [chance_of(score, own[subject, scenario, method]) for subject in values.index]
            levels = [
                permuted.get((scenario, event, method, subject), np.nan) if level is None else level
                for subject, level in zip(values.index, known, strict=True)
            ]
            chance = to_additive(pd.Series(levels, values.index, float), score.metric)
            yield _Comparison(CHANCE, (scenario, event, method, CHANCE), values, values - chance)
        for first, second in combinations(methods, 2):
            lead = (methods[first] - methods[second]).dropna()
            yield _Comparison(PAIR, (scenario, event, first, second), lead, lead)


def _tested(
    family: list[_Comparison], people: list[str], score: Score, note: str
) -> Iterator[dict[str, object]]:
    if not family:
        return
    table = np.column_stack([each.differences.reindex(people) for each in family]).astype(float)
    table[np.abs(table) < _ROUNDING] = 0
    table[:, np.isfinite(table).sum(axis=0) < 2] = np.nan
    flips = sign_flip_tests(table)
    for i, each in enumerate(family):
        values = each.values.reindex(people).dropna()
        differences = table[:, i][np.isfinite(table[:, i])]
        sizes = dict(zip(("low", "high"), interval(values), strict=True), mean=values.mean())
        if each.kind == CHANCE:
            sizes[CHANCE] = (values - each.differences).mean()
        sizes = {key: from_additive(size, score.metric) for key, size in sizes.items()}
        if score.is_rate:
            least = 0 if each.kind == CHANCE else -1
            sizes = {key: np.clip(size, least, 1) for key, size in sizes.items()}
        row: dict[str, object] = dict(zip([*CELL, "versus"], each.names, strict=True))
        row |= {"metric": score.metric, "n": len(values), "test": "none", **sizes}
        if differences.size:
            spread = differences.std(ddof=1)
            row["effect_size"] = differences.mean() / spread if spread > _ROUNDING else np.nan
            row |= {"p": flips.p[i], "p_corrected": flips.p_corrected[i]}
            row["test"] = "exact sign flips" if flips.is_exact else "random sign flips"
        yield row | {"note": f"{_caveat(len(values), len(differences))} {note}".strip()}


def _caveat(n_scored: int, n_tested: int) -> str:
    if n_scored < 2:
        return f"Too few people: with {n_scored}, nothing can be tested."
    if not n_tested:
        return "The chance level is not known: the study gives none, and nor do the controls."
    if (least := 2.0 ** (1 - n_tested)) > LEVEL:
        return f"Too few people: with {n_tested}, no p can be below {least:g}. A test needs 6."
    return f"The chance level is known for {n_tested} only." if n_tested < n_scored else ""


def _left_out(suspect: dict[str, list[str]]) -> str:
    return (
        f"Left out for artefact, drift, the cue, or controls that failed or were not run: "
        f"{len(suspect)}. "
        "People warned only of chance stay in, since leaving them out would bias the tests."
    )
