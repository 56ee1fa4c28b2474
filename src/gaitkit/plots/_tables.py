"""Tables and sentences as HTML, in which users' text stays text."""

from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from gaitkit.plots._style import labelled, name_of
from gaitkit.studies.transitions import Summary

_PERCENT = ("tpr", "precision")
_STATISTICS = {
    "partial_eta_sq": "partial η²",
    "mauchly_w": "Mauchly W",
    "mauchly_p": "Mauchly p",
    "epsilon_hf": "Huynh-Feldt ε",
    "p_hf": "corrected p",
    "p_bonferroni": "Bonferroni p",
}
_P_VALUES = ("p", "mauchly_p", "p_hf", "p_bonferroni")
_UNDEFINED = "n/a"


@dataclass(frozen=True, repr=False)
class Html:
    """Shown by a notebook. Pieces join with +."""

    html: str = ""

    def __add__(self, other: "Html") -> "Html":
        return Html(self.html + other.html)

    def __repr__(self) -> str:
        return "<HTML: show it in a notebook>"

    def _repr_html_(self) -> str:
        return f'<div class="gaitkit tex2jax_ignore mathjax_ignore">{self.html}</div>'


def say(*sentences: str) -> Html:
    """A paragraph for each, so that prose can quote what the code has just computed."""
    return Html("".join(f"<p>{escape(sentence)}</p>" for sentence in sentences))


def table(frame: pd.DataFrame, caption: str, kind: str | None = None) -> Html:
    """A captioned table. Give the `kind` of any that holds results."""
    title = escape(labelled(caption, kind) if kind else caption)
    cells = pd.DataFrame({i: _written(frame.iloc[:, i]) for i in range(frame.shape[1])})
    cells = cells.set_axis(frame.columns.set_names([None] * frame.columns.nlevels), axis=1)
    shown = cells.set_axis(frame.index.set_names([None] * frame.index.nlevels))
    with pd.option_context("display.max_colwidth", None):
        body = shown.rename(columns=lambda key: _STATISTICS.get(key, name_of(key))).to_html(
            border=0, index=not isinstance(frame.index, pd.RangeIndex)
        )
    return Html(
        f'<p><strong>{title}</strong></p><div style="overflow-x:auto" tabindex="0">{body}</div>'
    )


def results_table(results: pd.DataFrame, caption: str, kind: str) -> Html:
    """One subject's rows of `results.csv`, with a column for each metric."""
    keys = ["scenario", "event", "method"]
    wide = results.pivot_table("value", keys, "metric", sort=False)
    return table(_by_metric(wide).rename(index=name_of), caption, kind)


def cohort_tables(summary: Summary, kind: str) -> Html:
    """The means by method and by group, and each subject's indices folded away."""
    pieces, each, scenario = Html(), Html(), name_of(summary.scenario).capitalize()
    for event in summary.by_method.columns.unique(0):
        means = _mean_and_sd(summary.by_method[event])
        pieces += table(means, f"{scenario} {event}: mean ± SD over subjects", kind)
        own = _by_metric(summary.by_subject[event].dropna(how="all"))
        each += table(own.rename(index=name_of, level="method"), f"{scenario} {event}", kind)
    pieces += table(_mean_and_sd(summary.by_group), f"{scenario} WD by group: mean ± SD", kind)
    folded = Html(f"<details><summary>Each subject's indices</summary>{each.html}</details>")
    return pieces + say(*(note for note in summary.notes if note.startswith("Outliers"))) + folded


def statistics_tables(summary: Summary, kind: str, *, event_within: bool = False) -> Html:
    """The ANOVA and its pairs in the paper's model, after Shapiro-Wilk; or with event within."""
    scenario = name_of(summary.scenario)
    if event_within:
        pieces = Html()
        anova, pairs, model = summary.anova_event_within, summary.pairs_event_within, "within"
        if anova.equals(summary.anova):
            return pieces  # with one kind of event, or too few subjects, there is no second model
    else:
        pieces = say(*(f"{scenario.capitalize()}. {note}" for note in summary.notes))
        anova, pairs, model = summary.anova, summary.pairs, "between"
        if len(summary.normality):
            pieces += table(
                summary.normality.rename(index=name_of), f"Shapiro-Wilk of {scenario} WD", kind
            )
    if len(anova):
        caption = f"ANOVA of {scenario} WD"
        if "event" in anova.index:
            caption += f", event {model} subjects"
        pieces += table(anova.dropna(axis=1, how="all"), caption, kind)
    if len(pairs):
        pieces += table(pairs.rename(index=name_of), "Its pairs: first minus second", kind)
    return pieces


def _heading(metric: str) -> str:
    return f"{name_of(metric)} (%)" if metric in _PERCENT else name_of(metric)


def _by_metric(wide: pd.DataFrame) -> pd.DataFrame:
    scaled = wide.assign(**{metric: 100 * wide[metric] for metric in _PERCENT if metric in wide})
    return scaled.rename(columns=_heading)


def _mean_and_sd(wide: pd.DataFrame) -> pd.DataFrame:
    """Join the last level of the columns, mean and sd, into one cell."""
    means, sds = (wide.xs(part, axis=1, level=-1) for part in ("mean", "sd"))
    if means.columns.nlevels == 1:
        means, sds = _by_metric(means), _by_metric(sds)
    joined = means.map(_number) + sds.map(lambda sd: f"\u00a0±\u00a0{sd:.2f}" if sd == sd else "")
    return joined.rename(index=name_of)


def _written(column: pd.Series) -> list[str]:
    if column.name in _P_VALUES:
        return ["<\u00a00.001" if p < 0.001 else _number(p, digits=3) for p in column]
    digits = 3 if column.name in (*_STATISTICS, "W", "difference") else 2
    return [_number(value, digits) for value in column]


def _number(value: Any, digits: int = 2) -> str:
    if not isinstance(value, float):
        return str(value)
    return _UNDEFINED if pd.isna(value) else f"{value:z.{digits}f}"
