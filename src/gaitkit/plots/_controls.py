"""A score beside its controls: as a verdict, as tables and as figures."""

from html import escape

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitkit._errors import InputError
from gaitkit.plots._style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    legend_below,
    method_colour,
    name_of,
    new_figure,
    plain,
    score_of,
)
from gaitkit.plots._tables import Html, number, show_text, table
from gaitkit.studies import Analysis, Controls
from gaitkit.studies._controls._verdict import scores_of
from gaitkit.studies._core._controls import EVERY, by_cell
from gaitkit.studies._loading._subject import SubjectT

_HEADINGS = {
    "score": "Score",
    "interval": "95% interval",
    "chance": "Chance",
    "p": "p value",
    "p_corrected": "Corrected p",
    "before_onset": "Before onset",
    "before_onset_p": "its p",
    "sham": "Sham",
    "sham_p": "Sham's p",
    "matched": "Matched idle",
    "matched_p": "Matched p",
    "peripheral": "Periphery",
    "halves": "Halves",
    "halves_p": "their p",
}
_MARKS = {
    "chance": ("|", GREY, "chance"),
    "before_onset": ("<", BLUE, "before onset"),
    "sham": ("x", GREEN, "sham onsets"),
    "matched": ("+", GREEN, "matched idle"),
    "peripheral": ("s", ORANGE, "periphery"),
    "halves": ("D", PINK, "halves of a block"),
}
_WARNINGS = {"chance": "At chance", "artifact": "Artefact", "drift": "Drift"}


def verdict(controls: Controls | Analysis[SubjectT]) -> Html:
    """What the controls say in plain words, with the warnings first and in bold.

    Parameters
    ----------
    controls : Controls or Analysis
        One subject's.

    Returns
    -------
    Html
        A list.
    """
    findings = sorted(controls.verdict, key=lambda finding: finding.warning is None)
    items = (f"<strong>{escape(t)}</strong>" if warns else escape(t) for t, warns in findings)
    return Html(f"<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>")


def controls_table(rows: pd.DataFrame, caption: str, kind: str) -> Html:
    """One subject's rows of `controls.csv`, with a column for each control.

    Parameters
    ----------
    rows : DataFrame
        One subject's rows of `controls.csv`.
    caption : str
        The table's title.
    kind : {"measured", "simulated", "published"}
        The label of the numbers.

    Returns
    -------
    Html
        A table with a row for each scenario, event and method.
    """
    wide = by_cell(_one_subject(rows)).set_index(["scenario", "event", "method"])
    digits = score_of(rows).digits
    if wide.empty:
        return show_text("No control gave a number.")
    cells, flat = pd.DataFrame(index=wide.index), wide.reset_index()
    is_decoders = flat.index.isin(scores_of(flat).index)
    further = {key: key for key in wide if key not in ("low", "high", *_HEADINGS)}
    for key, heading in (_HEADINGS | further).items():
        if key == "interval" and "low" in wide:
            both = zip(wide.low, wide.high, strict=True)
            cells[heading] = [
                "" if np.isnan(a) else f"{number(a, digits)}\u00a0to\u00a0{number(b, digits)}"
                for a, b in both
            ]
        elif key in wide:
            places = np.where(is_decoders, digits, 2)
            places = np.full(len(wide), 3) if "p" in key.split("_") else places
            cells[heading] = [
                ""
                if np.isnan(value)
                else "<\u00a00.001"
                if n == 3 and value < 1e-3
                else number(value, n)
                for value, n in zip(wide[key], places, strict=True)
            ]
    return table(cells.rename(index=name_of), caption, kind)


def warnings_table(rows: pd.DataFrame, kind: str) -> Html:
    """Which of a cohort's subjects the controls warn of, from the rows of `controls.csv`.

    Parameters
    ----------
    rows : DataFrame
        One dataset's rows of `controls.csv`.
    kind : {"measured", "simulated", "published"}
        The label of the numbers.

    Returns
    -------
    Html
        A table with a row for each subject.
    """
    flags = rows[(rows.method == EVERY) & rows.metric.str.startswith("warns_of_")]
    if flags.empty:
        return show_text("No controls were run, so nothing here says whether a score is suspect.")
    wide = flags.pivot_table("value", "subject", "metric", sort=False)
    shown = {name: wide[f"warns_of_{key}"] for key, name in _WARNINGS.items()}
    cells = pd.DataFrame(shown).map(lambda warns: "warning" if warns else "")
    failed = rows[rows.metric == "failed_controls"].set_index("subject").value
    if len(failed):
        cells["Controls that failed"] = [
            f"{failed[s]:g}" if s in failed else "" for s in cells.index
        ]
    return table(cells, "What the controls warn of; a subject's report says why", kind)


def controls_chart(rows: pd.DataFrame, title: str, kind: str) -> Figure:
    """Each score of one subject with its interval, and its controls on the same line.

    Parameters
    ----------
    rows : DataFrame
        One subject's rows of `controls.csv`.
    title : str
        The figure's title.
    kind : {"measured", "simulated", "published"}
        The label of the numbers.

    Returns
    -------
    Figure
        With a line for each score.
    """
    wide = scores_of(by_cell(_one_subject(rows))).reset_index(drop=True)
    figure, axes = new_figure(title, kind, 1.7 + 0.28 * len(wide))
    ax, places = axes[0, 0], np.arange(len(wide))
    if wide.empty:  # every control failed, as the verdict says
        return figure
    if "low" in wide:
        ax.hlines(places, wide.low, wide.high, color=INK, lw=1)
    ax.scatter(wide.score, places, 36, INK, label="score, 95% interval", zorder=3)
    for key, (marker, colour, label) in _MARKS.items():
        if key in wide:
            size = 160 if marker == "|" else 28
            ax.scatter(wide[key], places, size, colour, marker=marker, label=label, zorder=2)
    varying = [key for key in ("scenario", "event") if wide[key].nunique() > 1] + ["method"]
    ax.set_yticks(places, [plain(", ".join(map(name_of, row))) for row in wide[varying].to_numpy()])
    ax.set_ylim(len(wide) - 0.5, -0.5)
    if (score := score_of(rows)).is_rate:
        ax.set_xlim(0, 1.02)
    else:
        ax.axvline(0, color=GREY, lw=0.8)
    ax.set_xlabel(plain(score.label))
    legend_below(figure, ax)
    return figure


def tradeoff(controls: Controls, kind: str) -> Figure:
    """Latency and TPR against false positives. A dot's number is its active labels in a row.

    Parameters
    ----------
    controls : Controls
        Of a subject that was scored pseudo-online.
    kind : {"measured", "simulated", "published"}
        The label of the numbers.

    Returns
    -------
    Figure
        With a column for each kind of event.
    """
    rules = controls.tradeoff
    if rules.empty:
        raise InputError("There is no decision rule to vary. Add pseudo_online to scenarios.")
    events = list(rules.event.unique())
    figure, axes = new_figure(
        "A quicker rule fires more often", kind, 5.2, 2, len(events), sharex="col", sharey="row"
    )
    for (method, event), own in rules.groupby(["method", "event"], sort=False):
        style = {"color": method_colour(method), "label": plain(name_of(method))}
        upper, lower = axes[:, events.index(event)]
        upper.plot(own.fp_per_min, own.latency_s, "o-", ms=3, **style)
        lower.plot(own.fp_per_min, 100 * own.tpr, "o-", ms=3, **style)
        for rule in own[own.consecutive.isin([1, 3, 6, 12])].dropna().itertuples():
            place = (rule.fp_per_min, rule.latency_s)
            upper.annotate(rule.consecutive, place, (3, 3), textcoords="offset points", fontsize=8)
        upper.set_title(f"{event} model", loc="left", fontsize=10)
        lower.set_xscale("symlog", linthresh=1)
        lower.xaxis.set_major_formatter("{x:g}")
        lower.set(xlabel="False positives a minute", ylim=(-3, 103))
    axes[0, 0].set_ylabel("Latency from the event (s)")
    axes[1, 0].set_ylabel("TPR (%)")
    legend_below(figure, upper)
    return figure


def _one_subject(rows: pd.DataFrame) -> pd.DataFrame:
    if len(rows[["dataset", "subject"]].drop_duplicates()) != 1:
        raise InputError("Pass the controls of one subject of one dataset.")
    return rows
