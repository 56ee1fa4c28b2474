"""What the person truly does at each moment of a trial."""

from dataclasses import dataclass

import numpy as np

from gaitkit._arrays import Array
from gaitkit.evaluation import Span
from gaitkit.studies.transitions._subject import Trial

SLACK_S = 1e-6


@dataclass(frozen=True)
class Course:
    """A walk lasts from a start to a stop; or, if there are no stops, for the active window."""

    onsets: dict[str, Array]
    active_s: tuple[float, float]
    unknown: list[Span]
    """What is marked bad, or is near a marker that seems lost or false."""

    @classmethod
    def of(cls, trial: Trial) -> "Course":
        onsets = {event: np.sort(times) for event, times in trial.onsets.items() if len(times)}
        moves = np.sort([*onsets.get("start", ()), *onsets.get("stop", ())])
        (before, after), unknown = trial.settings.active_s, trial._spoilt
        for doubted in trial.doubtful:
            begin = max(moves[moves < doubted] + after, default=0.0)
            unknown.append(Span(begin, min(moves[moves > doubted] + before, default=np.inf)))
        if "stop" in onsets and moves[-1] > onsets["stop"][-1]:  # its stop may be lost
            unknown.append(Span(moves[-1] + after, np.inf))
        return cls(onsets, trial.settings.active_s, unknown)

    @property
    def has_stops(self) -> bool:
        return "stop" in self.onsets

    def is_known(self, begins: Array, ends: Array) -> Array:
        spoilt = [(ends > a + SLACK_S) & (begins < b - SLACK_S) for a, b in self.unknown]
        return np.reshape(spoilt, (len(spoilt), len(begins))).sum(axis=0) == 0

    def in_windows(self, event: str, times: Array) -> Array:
        """Shape (events, times): whether each time is in each event's active window."""
        lags = times - self.onsets.get(event, np.empty(0))[:, None]
        return (lags >= self.active_s[0] - SLACK_S) & (lags <= self.active_s[1] + SLACK_S)

    def is_walking(self, times: Array) -> Array:
        if not self.has_stops:
            return self.in_windows("start", times).sum(axis=0) > 0
        starts, stops = self.onsets.get("start", np.empty(0)), self.onsets["stop"]
        began, ended = (
            np.r_[-np.inf, each][np.searchsorted(each, times, "right")] for each in (starts, stops)
        )
        # Before the first event, the person is in the state that this event ends.
        return np.where(began == ended, stops[0] < min(starts, default=np.inf), began > ended)
