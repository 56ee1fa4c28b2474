"""The study's comparisons, idle against active, and how a method detects events in them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit.evaluation import Span, Windows
from gaitkit.studies._core._method import AnyMethod, MethodContext
from gaitkit.studies._core._start_stop import PREPARATION_S
from gaitkit.studies._engine._comparison import Comparison
from gaitkit.studies._engine._cross_validation import Tested
from gaitkit.studies._engine._decoding import Decoding
from gaitkit.studies._engine._signals import TrialFeatures
from gaitkit.studies.transitions._epochs import begins_in, splits
from gaitkit.studies.transitions._features import context_of, trial_features
from gaitkit.studies.transitions._pooling import pool_of, with_shares
from gaitkit.studies.transitions._scoring import called_active, score_trial
from gaitkit.studies.transitions._settings import DISTRACTOR, ON_STREAM, Settings
from gaitkit.studies.transitions._subject import Subject

_SLACK_S = 1e-9
_FEWEST_SHAMS = 6


def comparison_of(subject: Subject, event: str, scenario: str) -> Comparison:
    """Idle always comes before active, so the null shifts the events and keeps their order."""
    windows = _table([trial.windows(event, scenario) for trial in subject.trials])
    return Comparison(windows, event, "shift", splits(subject, event, scenario), scenario)


def _table(by_trial: Sequence[Sequence[Windows]]) -> pd.DataFrame:
    rows = [
        (number, number, windows.onset, is_active, *span)
        for number, events in enumerate(by_trial, 1)
        for windows in events
        for is_active, span in ((False, windows.idle), (True, windows.active))
    ]
    return pd.DataFrame(rows, columns=["trial", "fold", "onset_s", "label", "begin_s", "end_s"])


@dataclass(frozen=True, eq=False)
class Detection(Decoding):
    subject: Subject

    @classmethod
    def of(cls, subject: Subject, method: AnyMethod, event: str, scenario: str) -> Self:
        return cls(subject, method, comparison_of(subject, event, scenario))

    @cached_property
    def windows(self) -> list[list[Windows]]:
        """Those of each trial's events."""
        table, by_trial = self.comparison.windows, [list[Windows]() for _ in self.subject.trials]
        rows = list(table.itertuples())
        for idle, active in zip(rows[::2], rows[1::2], strict=True):
            spans = Span(idle.begin_s, idle.end_s), Span(active.begin_s, active.end_s)
            by_trial[idle.trial - 1].append(Windows(idle.onset_s, *spans))
        return by_trial

    def context(self, part: Hashable = None) -> MethodContext[Settings]:
        return self._context

    @property
    def rule(self) -> Hashable:
        return self.comparison.scenario in ON_STREAM and self.settings.consecutive

    def decide(self, labels: Array, windows: Array) -> Array:
        return called_active(labels, windows, self.comparison.scenario, self.settings).astype(int)

    def rim_subject(self, outer: list[str]) -> Subject:
        subject = super().rim_subject(outer)
        return replace(subject, trials=tuple(replace(t, shared_cap=outer) for t in subject.trials))

    def before_onset(self) -> Self | None:
        """The same events, with active windows that end at the onset and idle ones as long.

        If the active window has too little before the onset, the idle window is halved for it.
        """
        tuned = self.settings.tune.get("epoch_s", [self.epoch_s])
        shortest_s = max(map(float, tuned)) - _SLACK_S

        def cut(windows: Windows) -> Windows:
            onset, idle, active = windows
            active = Span(active.begin, min(active.end, onset))
            if active.duration >= shortest_s:
                return Windows(onset, idle.last(active.duration), active)
            middle = sum(idle) / 2
            return Windows(onset, Span(idle.begin, middle), Span(middle, idle.end))

        if self.comparison.scenario != "offline":
            return None
        if self.settings.active_s[1] <= 0:
            return replace(self)
        early = [[cut(windows) for windows in events] for events in self.windows]
        onset, _, active = early[0][0]
        is_usable = active.duration >= shortest_s and active.end <= onset + _SLACK_S
        return self._with_windows(early) if is_usable else None

    def moved(self) -> dict[str, Self | None]:
        """Sham onsets: so far back that no movement is being prepared yet.

        They stay within the pause, and after any marker in it, which may be of another movement.
        """
        shams = []
        for trial, events in zip(self.subject.trials, self.windows, strict=True):
            on_stream = trial.windows(self.comparison.event, "pseudo_online")
            pauses = {windows.onset: windows.idle.begin for windows in on_stream}
            markers, moved = trial.raw.annotations.onset - trial.raw.first_time, []
            for onset, *spans in events:
                back = max(PREPARATION_S, onset - spans[1].begin)
                idle, active = (Span(span.begin - back, span.end - back) for span in spans)
                is_marked = np.any((markers > idle.begin) & (markers < active.end))
                if idle.begin >= pauses[onset] and not is_marked:
                    moved.append(Windows(onset - back, idle, active))
            shams.append(moved)
        n_events, n_shams = (sum(map(len, each)) for each in (self.windows, shams))
        is_enough = all(shams) and n_shams >= max(n_events / 2, _FEWEST_SHAMS)
        return {"sham": self._with_windows(shams) if is_enough else None}

    def other_task(self) -> Self | None:
        """Each start against one of its trial's distractors, in the order of time."""
        if (self.name.scenario, self.name.event) != ("offline", "start"):
            return None
        paired = []
        for trial, events in zip(self.subject.trials, self.windows, strict=True):
            pairs = zip(events, trial.windows(DISTRACTOR), strict=False)
            paired.append([start._replace(idle=other.active) for start, other in pairs])
        return self._with_windows(paired) if all(paired) else None

    def _with_windows(self, by_trial: Sequence[Sequence[Windows]]) -> Self:
        return replace(self, comparison=replace(self.comparison, windows=_table(by_trial)))

    def _begins_in(self, window: Span) -> Array:
        return begins_in(window, self.comparison.scenario, self.settings)

    @cached_property
    def _by_trial(self) -> Sequence[TrialFeatures]:
        return [trial_features(trial, self.method) for trial in self.subject.trials]

    @cached_property
    def _context(self) -> MethodContext[Settings]:
        context = context_of(self.subject.trials[0], self.method, self.comparison.scenario)
        return with_shares(context, pool_of(self.subject, self.method), self.comparison.event)


def labelled_table(trial: Tested[Detection]) -> pd.DataFrame:
    """A row for each epoch of a tested trial, with the classifier's `label`."""
    windows = trial.decoding.comparison.windows
    return pd.DataFrame(
        {
            "onset_s": windows.onset_s.to_numpy()[trial.windows],
            "active": windows.label.to_numpy()[trial.windows],
            "begin_s": trial.begins,
            "label": trial.labels > 0,
        }
    )


def indices(trial: Tested[Detection], table: pd.DataFrame, **rule: int) -> dict[str, float]:
    """From its `labelled_table`. `rule` has any other value of `consecutive`."""
    detection = trial.decoding
    settings, scenario = detection.settings.model_copy(update=rule), detection.comparison.scenario
    return score_trial(table, detection.windows[trial.fold], scenario, settings)
