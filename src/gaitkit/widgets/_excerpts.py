"""Choosing an epoch of a subject's: the controls and the overview that the explorers share."""

from dataclasses import dataclass

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.evaluation import Span, Windows, cut_epochs, epoch_times
from gaitkit.plots._style import ACTIVE, IDLE, RED
from gaitkit.plots.transitions._event_related import nominal_windows
from gaitkit.studies.transitions import Subject
from gaitkit.widgets._explorer import Control
from gaitkit.widgets._scene import Line, Panel, Shade


@dataclass(frozen=True)
class Excerpt:
    """One electrode around one event. `lag` is where the chosen epoch begins, from the event."""

    signal: Array
    sfreq: float
    windows: Windows
    lag: float
    epoch_s: float

    @classmethod
    def of(
        cls, subject: Subject, method: str, event: tuple[int, Windows], row: int, lag: float
    ) -> "Excerpt":
        trial, windows = subject.trials[event[0]], event[1]
        signal, sfreq = trial.signal(method)[row], trial.sfreq
        offset = signal[round(windows.idle.begin * sfreq) : int(windows.active.end * sfreq)].mean()
        return cls(signal - offset, sfreq, windows, lag, subject.settings.epoch_s)

    @property
    def epoch(self) -> Array:
        begin = self.windows.onset + self.lag
        if begin < -1e-6 or begin + self.epoch_s > len(self.signal) / self.sfreq + 1e-6:
            raise InputError("This epoch reaches outside the recording. Move it.")
        return self._cut([begin])[0]

    @property
    def idle_epochs(self) -> Array:
        idle = self.windows.idle
        times = epoch_times(idle, self.epoch_s, self.epoch_s / 4)
        return self._cut(times if len(times) else [idle.begin])

    @property
    def verdict(self) -> str:
        begin = self.windows.onset + self.lag
        for name, span in (("idle", self.windows.idle), ("active", self.windows.active)):
            if span.begin - 1e-6 <= begin <= span.end - self.epoch_s + 1e-6:
                return f"This epoch is {name}."
        return "This epoch is not wholly inside a window, so it is not used."

    def overview(self) -> Panel:
        """Both windows, with the epoch picked out."""
        onset, idle, active = self.windows
        samples = self.signal[round(idle.begin * self.sfreq) : int(active.end * self.sfreq)]
        x, reach = (idle.begin - onset, active.end - onset), 1.05 * np.abs(samples).max()
        chosen = Line(self.epoch, (self.lag, self.lag + self.epoch_s), RED, "the epoch")
        return Panel(
            x,
            (-reach, reach),
            "Time from the event (s)",
            "µV",
            height=90,
            lines=[Line(samples, x), chosen],
            shades=[
                Shade((idle.begin - onset, idle.end - onset), IDLE, "idle"),
                Shade((active.begin - onset, active.end - onset), ACTIVE, "active"),
            ],
        )

    def _cut(self, times: Array | list[float]) -> Array:
        return cut_epochs(self.signal[None], self.sfreq, times, self.epoch_s)[:, 0]


def excerpt_controls(subject: Subject, electrode: str | None, n_lags: int) -> dict[str, Control]:
    """Controls for `event`, `row` and `lag`. A static page keeps about `n_lags` positions."""
    settings = subject.settings
    events = {
        f"trial {i + 1}, {event} {number}": (i, windows)
        for i, trial in enumerate(subject.trials)
        for event in subject.events
        for number, windows in enumerate(trial.windows(event), 1)
    }
    first_two = [f"trial 1, {event} {number}" for number in (1, 2) for event in subject.events][:2]

    rows = {name: row for row, name in enumerate(settings.electrodes)}
    default_row = settings.electrodes[settings.electrode_row(electrode)]

    idle, active = nominal_windows(settings)
    times = epoch_times(
        Span(idle.begin, active.end), settings.epoch_s, settings.step_s, origin=active.begin
    )
    lags = {f"{lag:+z.2f} s": float(lag) for lag in times}
    middle = int(np.abs(times - (sum(active) - settings.epoch_s) / 2).argmin())
    stride = max(1, round(len(lags) / n_lags))
    names = list(lags)
    return {
        "event": Control("Event", events, first_two[0], first_two),
        "row": Control("Electrode", rows, default_row, list(rows)[:: max(1, len(rows) - 1)]),
        "lag": Control(
            "Epoch begins at", lags, names[middle], names[middle % stride :: stride], slider=True
        ),
    }
