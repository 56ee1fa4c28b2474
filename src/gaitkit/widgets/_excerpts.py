"""Choosing an epoch of a subject's: the controls and the data that `js/excerpt.js` needs."""

from functools import cache
from typing import Any

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.evaluation import cut_epochs, epoch_times
from gaitkit.plots._style import ENERGY_RANGE_DB, decibels
from gaitkit.plots.transitions._event_related import nominal_windows
from gaitkit.studies.transitions import Subject
from gaitkit.transforms import stockwell_marginal
from gaitkit.widgets._interactive import Menu, Slider


def shown_band(subject: Subject) -> tuple[float, float]:
    edges, sfreq = np.array(subject.settings.bands_hz), min(t.sfreq for t in subject.trials)
    return float(edges.min() / 2), float(min(1.1 * edges.max(), sfreq / 2))


class Excerpts:
    """One electrode around one event, for the menus `event` and `row`."""

    def __init__(self, subject: Subject, method: str, electrode: str | None) -> None:
        settings = subject.settings
        self._subject = subject
        self._signal = cache(lambda trial: subject.trials[trial].signal(method))
        self._events = {
            f"trial {i + 1}, {event} {number}": (i, windows)
            for i, trial in enumerate(subject.trials)
            for event in subject.events
            for number, windows in enumerate(trial.windows(event), 1)
        }
        if not self._events:
            raise InputError(
                f"Subject {subject.id}: no event has room for an idle and an active window. "
                "Shorten idle_s or active_s."
            )
        events = list(self._events)
        stored = [f"trial 1, {event} {number}" for number in (1, 2) for event in subject.events]
        idle, active = nominal_windows(settings)
        latest, middle = active.end - settings.epoch_s, (sum(active) - settings.epoch_s) / 2
        row = settings.electrodes[settings.electrode_row(electrode)]
        self.controls: dict[str, Any] = {
            "event": Menu("Event", events, events[0], stored=stored[:2]),
            "row": Menu("Electrode", settings.electrodes, row, stored=settings.electrodes[:9]),
            "lag": Slider("Epoch begins at", idle.begin, latest, middle, unit="s", on_top=False),
        }
        self.data = {
            "idle": idle,
            "active": active,
            "epoch_s": settings.epoch_s,
            "bands": settings.bands_hz,
            "shown_hz": shown_band(subject),
        }

    def load(self, event: str, row: str) -> dict[str, Any]:
        (trial, (onset, idle, active)), settings = self._events[event], self._subject.settings
        signal = self._signal(trial)[settings.electrode_row(row)]
        sfreq = self._subject.trials[trial].sfreq
        first = round(idle.begin * sfreq)
        samples = signal[first : round(active.end * sfreq) + 1]
        # One colour scale for all of an event's epochs, so that a fall in power looks like one.
        begins = epoch_times(idle, settings.epoch_s, settings.epoch_s / 4)
        top = self._peak_db(cut_epochs(signal[None], sfreq, begins, settings.epoch_s), sfreq) + 5
        return {
            "signal": samples - samples.mean(),
            "sfreq": sfreq,
            "onset_sample": onset * sfreq - first,
            "levels_db": (top - ENERGY_RANGE_DB, top),
        }

    def _peak_db(self, epochs: Array, sfreq: float) -> float:
        centred = epochs - epochs.mean(axis=-1, keepdims=True)
        usual = stockwell_marginal(centred, sfreq, *shown_band(self._subject)).values.mean(axis=0)
        return float(decibels(usual / self._subject.settings.epoch_s).max().round())
