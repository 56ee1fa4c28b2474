"""Scores on one axis, a row each, as a table with an SVG strip in it.

Places are in percent of the strip, so that it fits any screen and its text keeps its size.
"""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from gaitkit.plots._style import BLUE, GREY, RED, labelled, name_of
from gaitkit.plots._tables import Html, number
from gaitkit.studies import Score

_HEIGHT = 24
MARKS = {
    "score": '<circle r="4.5" fill="currentColor"/>',
    "mean": '<path d="M0 -6L5 0L0 6L-5 0Z" fill="currentColor"/>',
    "chance": f'<path d="M0 -12V12" stroke="{GREY}" stroke-width="2"/>',
    "person": f'<circle r="3.2" fill="{BLUE}" fill-opacity="0.75" class="person"/>',
    "at chance": f'<circle r="3" fill="none" stroke="{BLUE}" stroke-width="1.3" class="person"/>',
    "suspect": f'<path d="M-3 -3L3 3M-3 3L3 -3" stroke="{RED}" stroke-width="2" class="suspect"/>',
}


class Mark(NamedTuple):
    shape: str
    value: float
    tooltip: str
    lift: float = 0.0
    """From -1 to 1, to keep equal scores apart."""


class Strip(NamedTuple):
    scenario: str
    event: str
    method: str
    interval: tuple[float, float]
    marks: Sequence[Mark]
    cells: Sequence[str]


def strips(
    rows: Sequence[Strip], headings: Sequence[str], key: dict[str, str], score: Score, kind: str
) -> Html:
    """`headings` name each row's `cells`, and `key` says what each shape of mark is."""
    values = [v for row in rows for v in (*row.interval, *(mark.value for mark in row.marks))]
    ticks = _ticks(values, score)

    def x(value: float) -> str:
        return f"{100 * (value - ticks[0]) / (ticks[-1] - ticks[0]):.1f}%"

    labels = "".join(f'<text x="{x(t)}" y="17" text-anchor="middle">{t:g}</text>' for t in ticks)
    grid = "".join(
        f'<line x1="{x(t)}" x2="{x(t)}" y2="100%" stroke="{GREY}" stroke-opacity="0.25"/>'
        for t in ticks
    )
    lines = [_row("", _svg(labels, "The axis"), headings, "th")]
    for place in dict.fromkeys((row.scenario, row.event) for row in rows):
        title = escape(", ".join(name_of(part) for part in place if part != "all"))
        lines.append(f'<tr class="group"><th colspan="{2 + len(headings)}">{title}</th></tr>')
        for row in (each for each in rows if (each.scenario, each.event) == place):
            drawn, (low, high) = grid, row.interval
            if np.isfinite([low, high]).all():
                drawn += (
                    f'<line x1="{x(low)}" x2="{x(high)}" y1="50%" y2="50%" stroke="currentColor" '
                    'stroke-width="2"/>'
                )
            drawn += "".join(
                f'<svg x="{x(mark.value)}" y="{_HEIGHT / 2 + 7 * mark.lift:.1f}" '
                f'style="overflow:visible"><title>{escape(mark.tooltip)}</title>'
                f"{MARKS[mark.shape]}</svg>"
                for mark in row.marks
                if np.isfinite(mark.value)
            )
            name = name_of(row.method)
            lines.append(_row(name, _svg(drawn, f"{score.label} of {name}"), row.cells, "td"))
    legend = " ".join(
        f'<span><svg width="14" height="14" viewBox="-7 -7 14 14">{MARKS[shape]}</svg> '
        f"{escape(meaning)}</span>"
        for shape, meaning in key.items()
    )
    return Html(
        f"<p><strong>{escape(labelled(score.label, kind))}</strong></p>"
        f'<p class="key">{legend}</p><table class="strips">{"".join(lines)}</table>'
    )


def p_value(p: float) -> str:
    return "<\u00a00.001" if p < 0.001 else number(float(p), 3)


def with_interval(value: float, low: float, high: float, digits: int) -> str:
    middle, first, last = (number(float(each), digits) for each in (value, low, high))
    return f"{middle} [{first},\u00a0{last}]" if np.isfinite(low) else middle


def _ticks(values: Iterable[float], score: Score) -> list[float]:
    if score.is_rate:
        return [0, 0.25, 0.5, 0.75, 1]
    known = [0, *(value for value in values if np.isfinite(value))]
    span = (min(known), max(known)) if np.ptp(known) else (-1, 1)
    return [round(float(tick), 12) for tick in MaxNLocator(5).tick_values(*span)]


def _svg(content: str, label: str) -> str:
    return (
        f'<svg width="100%" height="{_HEIGHT}" role="img" aria-label="{escape(label)}" '
        f'fill="currentColor" style="overflow:visible;display:block;min-width:12em">{content}</svg>'
    )


def _row(name: str, strip: str, cells: Sequence[str], tag: str) -> str:
    numbers = "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)
    return f'<tr><th>{escape(name)}</th><td class="strip">{strip}</td>{numbers}</tr>'
