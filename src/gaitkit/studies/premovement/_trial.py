"""One run: its recording, and its events as each sensor saw them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gaitkit.motion import Activity, Walks, match_events
from gaitkit.studies._loading._recordings import bad_spans
from gaitkit.studies._loading._subject import BaseTrial
from gaitkit.studies.premovement._settings import Settings


@dataclass(frozen=True, eq=False)
class Trial(BaseTrial):
    """One run, as read. Its `onsets` are from markers, else insoles, else EMG."""

    sensors: dict[str, tuple[Activity, Walks]]
    """What the "insole" and the "emg" saw, as far as they were used."""
    session: str = "1"

    def agreement(self, tolerance_s: float) -> pd.DataFrame:
        """A row for each `event` that either saw: `insole_s` and `emg_s`, NaN where one did not."""
        rows = []
        if len(self.sensors) == 2:
            insole, emg = self.sensors["insole"][1], self.sensors["emg"][1]
            seen = {"start": (insole.starts, emg.starts), "stop": (insole.stops, emg.stops)}
            rows = [
                (e, *pair) for e, both in seen.items() for pair in match_events(*both, tolerance_s)
            ]
        table = pd.DataFrame(rows, columns=["event", "insole_s", "emg_s"])
        return table.astype({"insole_s": float, "emg_s": float})

    def usable_events(self, settings: Settings) -> list[tuple[str, float, float]]:
        """The kind, time and rest or walk point of each event that has room for every window.

        The point is midway from the event before, of either kind, or from the sensor's start.
        """
        events = sorted((float(t), event) for event, times in self.onsets.items() for t in times)
        begins, ends = np.transpose(settings.windows_s)
        longest, bad = np.max(ends - begins), bad_spans(self.raw)
        checked = self.agreement(settings.emg_tolerance_s)
        doubtful = set(checked.insole_s[checked.emg_s.isna()]) if settings.drop_unconfirmed else ()

        # What happened before the sensor began is not known to be rest.
        watched_from = max([0.0, *(each.times[0] for each, _ in self.sensors.values())][:2])
        usable: list[tuple[str, float, float]] = []
        for (previous, _), (onset, event) in zip([(None, ""), *events], events, strict=False):
            point = (onset + (watched_from if previous is None else previous)) / 2
            earliest = watched_from if previous is None else previous + ends.clip(0)
            first, last = point + begins.min(), onset + ends.max()
            apart = np.all(point + begins >= earliest) and onset - point >= longest
            fits = apart and last <= self.duration
            spoilt = any(span.begin < last and span.end > first for span in bad)
            if event in settings.event_types and fits and not spoilt and onset not in doubtful:
                usable.append((event, onset, point))
        return usable
