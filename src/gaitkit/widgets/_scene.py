"""What Python hands to `js/scenes.js`, which only draws: panels of lines, bars and the like."""

import base64
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from gaitkit._arrays import Array

Range = tuple[float, float]
_MOST_POINTS = 1500  # more than a page is wide


@dataclass(frozen=True)
class Line:
    """Values spaced evenly over `x`. With no colour, it has the text's in either theme."""

    values: Array
    x: Range
    colour: str | None = None
    label: str = ""


@dataclass(frozen=True)
class Shade:
    x: Range
    colour: str
    label: str = ""


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    label: str


@dataclass(frozen=True)
class Bars:
    """A bar from the bottom of the panel for each value, at 1, 2, 3 and so on."""

    values: Array
    colour: str
    names: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Scalp:
    """A disc for each electrode, from white at a value of 0 through red to black at 1."""

    values: Array
    places: list[list[float]]
    names: list[str]


@dataclass(frozen=True)
class Panel:
    x: Range
    y: Range
    x_label: str
    y_label: str
    height: int = 110
    lines: list[Line] = field(default_factory=list)
    shades: list[Shade] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    """Names for the levels 0, −1, −2 and so on, in place of numbers on the y axis."""
    bars: Bars | None = None
    scalp: Scalp | None = None
    title: str = ""
    """In place of the key."""


@dataclass(frozen=True)
class Scene:
    caption: str
    panels: list[Panel] = field(default_factory=list)
    grid: bool = False
    """Whether the panels, which then need titles, may stand side by side."""


class Packer:
    """Turns scenes into JSON. Arrays become a byte a value, and each is kept only once."""

    def __init__(self) -> None:
        self._indices: dict[str, int] = {}

    @property
    def arrays(self) -> list[str]:
        return list(self._indices)

    def scene(self, scene: Scene) -> dict[str, Any]:
        packed = asdict(scene)
        for panel in packed["panels"]:
            for line in panel["lines"]:
                values = _thinned(line["values"])
                line["levels"] = (values.min(), values.max())
                line["values"] = self._array(values, line["levels"])
            for part, levels in ((panel["bars"], panel["y"]), (panel["scalp"], (0, 1))):
                if part:
                    part["values"] = self._array(part["values"], levels)
        return _rounded(packed)

    def _array(self, values: Array, levels: Range) -> int:
        share = (values - levels[0]) / ((levels[1] - levels[0]) or 1)
        return self._indices.setdefault(_text(share), len(self._indices))


def _text(shares: Array) -> str:
    return base64.b64encode(np.rint(255 * shares.clip(0, 1)).astype(np.uint8).tobytes()).decode()


def _thinned(values: Array) -> Array:
    """A long trace as the lowest and highest of each stretch, which looks the same."""
    if len(values) <= _MOST_POINTS:
        return values
    firsts = np.linspace(0, len(values), _MOST_POINTS // 2, endpoint=False).astype(int)
    extremes = [np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)]
    return np.transpose(extremes).ravel()


def _rounded(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _rounded(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_rounded(value) for value in item]
    return float(f"{item:.5g}") if isinstance(item, float) else item
