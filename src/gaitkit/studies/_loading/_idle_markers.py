"""Markers which show that an idle window may hold another task."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from gaitkit._errors import listing
from gaitkit.io._markers._annotations import BAD, markers_of
from gaitkit.motion._step_names import step_named
from gaitkit.studies._loading._subject import BaseTrial
from gaitkit.studies._settings import EVENTS

_REST = re.compile(r"(?<![a-z])(rest|idle|relax|baseline|fixation|stand|pause|t0$)", re.IGNORECASE)
_SLACK_S = 0.1


def idle_marker_notes(trial: BaseTrial, idle_windows: Iterable[tuple[float, float]]) -> list[str]:
    """A note on the markers that begin in these windows, or that last into them and are no rest."""
    events = np.concatenate([trial.onsets.get(event, ()) for event in EVENTS])
    begins, ends = (np.reshape(list(idle_windows), (-1, 2)) + [_SLACK_S, -_SLACK_S]).T  # noqa: RUF005
    counts = Counter[str]()
    for onset, duration, name in markers_of(trial.raw):
        # The events' own markers, and those that name a whole block of them.
        holds_event = np.isclose(events, onset) | (
            (events > onset) & (events < onset + duration - _SLACK_S)
        )
        if not (holds_event.any() or BAD.match(name) or step_named(name)):
            last = onset if _REST.search(name) else onset + duration
            counts[name] += int(np.sum((last > begins) & (onset < ends)))
    names = listing(f"{name} (in {count})" for name, count in (+counts).items())
    note = (
        f"{trial.file.name}: other markers lie in its {len(begins)} idle windows: {names}. If they "
        "mark another task, those windows are not idle: shorten them, or mark those spans bad."
    )
    return [note] if +counts else []
