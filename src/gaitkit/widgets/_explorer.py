"""Explorers whose pictures are too dear for JavaScript: Python draws them, or stores them ahead."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from gaitkit._errors import InputError
from gaitkit.widgets._page import bundle, static_html
from gaitkit.widgets._scene import Packer, Scene

_SCRIPT = f'{bundle("scenes.js")}\nconst {{ render, show }} = modules["scenes.js"];\n'
_STYLE = Path(__file__).with_name("explorer.css").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Control:
    """A menu or a slider. `options` maps what the reader sees to what `draw` is given."""

    label: str
    options: Mapping[str, Any]
    default: str
    stored: Sequence[str] | None = None
    """The options that a static page keeps, if not all. It needs every combination of them."""
    slider: bool = False
    play_s: float | None = None
    """If given, a button plays the slider, at an option every so many seconds."""

    def offered(self, live: bool) -> list[str]:
        kept = self.options if live or self.stored is None else (*self.stored, self.default)
        return [option for option in self.options if option in kept]


class Explorer(anywidget.AnyWidget):
    """Shows `draw(**values)` for the values of its controls."""

    _esm = f"{_SCRIPT}export default {{ render }};"
    _css = _STYLE
    form = traitlets.Dict().tag(sync=True)
    choice = traitlets.Dict().tag(sync=True)
    frame = traitlets.Dict().tag(sync=True)

    def __init__(
        self, title: str, controls: Mapping[str, Control], draw: Callable[..., Scene]
    ) -> None:
        self._title, self._controls, self._draw = title, controls, draw
        defaults = {name: control.default for name, control in controls.items()}
        super().__init__(form=self._form(live=True), choice=defaults)

    @traitlets.observe("choice")
    def _recompute(self, change: Any = None) -> None:
        packer = Packer()
        self.frame = {"scene": packer.scene(self._scene(self.choice)), "arrays": packer.arrays}

    def _scene(self, choice: Mapping[str, str]) -> Scene:
        values = {name: self._controls[name].options[option] for name, option in choice.items()}
        try:
            return self._draw(**values)
        except InputError as error:
            return Scene(str(error))

    def _form(self, live: bool) -> dict[str, Any]:
        controls = [
            {"name": name, "label": c.label, "options": c.offered(live), "slider": c.slider}
            | {"play_s": c.play_s}
            for name, c in self._controls.items()
        ]
        return {"title": self._title, "controls": controls, "live": live}

    def _static_html(self) -> str:
        offered = {name: control.offered(live=False) for name, control in self._controls.items()}
        packer = Packer()
        scenes = [
            packer.scene(self._scene(dict(zip(offered, options, strict=True))))
            for options in product(*offered.values())
        ]
        stored = {
            "form": self._form(live=False),
            "choice": {name: control.default for name, control in self._controls.items()},
            "scenes": scenes,
            "arrays": packer.arrays,
        }
        return static_html(_SCRIPT, _STYLE, stored)

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        data, metadata = super()._repr_mimebundle_(**kwargs) or ({}, {})
        return data | {"text/html": self._static_html(), "text/plain": self._title}, metadata
