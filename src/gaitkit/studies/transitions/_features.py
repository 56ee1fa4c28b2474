"""What a method makes of a trial's epochs."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from gaitkit._arrays import Array
from gaitkit.studies._cache import cached_rows
from gaitkit.studies._core._method import AnyMethod, MethodContext
from gaitkit.studies._engine._signals import TrialFeatures, clean_times, made_by
from gaitkit.studies.transitions._settings import Settings
from gaitkit.studies.transitions._subject import Trial, signal_of


def context_of(
    trial: Trial, method: AnyMethod, scenario: str = "offline"
) -> MethodContext[Settings]:
    settings = trial.settings
    names = trial.electrodes_of(signal_of(method, settings))
    if scenario != "pseudo_online" or not settings.target_fp_per_min:
        return MethodContext(trial.sfreq, names, settings, scenario)
    false_rate = settings.target_fp_per_min * settings.step_s / 60
    return MethodContext(trial.sfreq, names, settings, scenario, false_rate, settings.consecutive)


def trial_features(trial: Trial, method: AnyMethod) -> TrialFeatures:
    signal = trial._signal(signal_of(method, trial.settings))
    parts = signal, method, context_of(trial, method), trial.settings.epoch_s
    return _Adapted(*parts, stream_times(trial)) if method.adapter else TrialFeatures(*parts)


def features_of(trial: Trial, method: AnyMethod, begins: Array) -> Array:
    """Of the epochs that begin at these times; or the epochs, if the method has no features."""
    return trial_features(trial, method).at(begins)


def stream_times(trial: Trial) -> Array:
    """When each epoch of a live decoder begins, but for those that touch a bad span."""
    return clean_times(trial.duration, trial._spoilt, trial.settings.epoch_s, trial.settings.step_s)


@dataclass(frozen=True, eq=False)
class _Adapted(TrialFeatures):
    """As live, the adapter has seen each epoch of the `stream` that ends no later than this one."""

    stream: Array

    @cached_property
    def key(self) -> Hashable:
        adapter = made_by(self.method.adapter, self.context)
        return self._unadapted.key, adapter, self.stream.tobytes()

    def at(self, begins: Array) -> Array:
        if not len(begins):
            return np.empty(0)
        firsts = np.rint(np.asarray(begins) * self.context.sfreq).astype(int)
        return cached_rows(
            [self.signal.trial], self.key, firsts, lambda new: np.array([*self._adapt(new)])
        )

    @cached_property
    def _unadapted(self) -> TrialFeatures:
        return TrialFeatures(self.signal, self.method, self.context, self.epoch_s)

    def _adapt(self, firsts: Array) -> Iterator[Array]:
        assert self.method.adapter
        n_before = np.rint(self.stream * self.context.sfreq).searchsorted(firsts, "right")
        adapter = self.method.adapter(self.context)
        seen = self._unadapted.at(self.stream[: n_before[-1] + 1])
        wanted = self._unadapted.at(firsts / self.context.sfreq)
        for (done, due), features in zip(pairwise([0, *n_before]), wanted[:, None], strict=True):
            if due > done:
                adapter.partial_fit(seen[done:due])
            if not due:  # it comes before the stream's first clean epoch
                (alone := self.method.adapter(self.context)).partial_fit(features)
            yield (adapter if due else alone).transform(features)[0]
