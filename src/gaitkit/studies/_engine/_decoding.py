"""One method on one comparison of one subject: its epochs, their features, and its decisions."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.evaluation import Span, epoch_times
from gaitkit.evaluation._splits import Split
from gaitkit.studies._cache import cached
from gaitkit.studies._controls._evidence import ScoreKey
from gaitkit.studies._core._method import AnyMethod, MethodContext, Signal
from gaitkit.studies._engine._comparison import Comparison
from gaitkit.studies._engine._marked_windows import SLACK_S
from gaitkit.studies._engine._signals import TrialFeatures, TrialSignal, clean_times, made_by
from gaitkit.studies._loading._recordings import shared_cap
from gaitkit.studies._settings import ALL

_FLAT_S = 1.0


class Epochs(NamedTuple):
    """In the order of their windows."""

    window: Array
    """The row of each one's window."""
    begins: Array


class Stream(NamedTuple):
    """The features of every clean epoch of a trial, joined in a circle to shift windows round."""

    middles: Array
    features: Array

    def shifted(self, begins: Array, share: float) -> Array:
        places = np.searchsorted(self.middles, begins) + int(share * len(self.middles))
        return self.features[places % len(self.middles)]


@dataclass(frozen=True, eq=False)
class Decoding:
    """As it stands, this reads `DecodingSettings`. A study with its own signal overrides parts.

    A `part` names what a split's cleaning may learn from, in a study whose cleaning learns.
    """

    subject: Any
    method: AnyMethod
    comparison: Comparison

    @property
    def settings(self) -> Any:
        return self.subject.settings

    @property
    def name(self) -> ScoreKey:
        return ScoreKey(self.comparison.scenario, self.method.name, self.comparison.event)

    @cached_property
    def epoch_s(self) -> float:
        lengths = np.diff(self.comparison._spans).round(9)
        if (self.settings.epoch_s or lengths.max()) > lengths.min() + SLACK_S:
            raise InputError(
                f"Subject {self.subject.id}: the shortest window lasts {lengths.min():g} s. Set "
                "epoch_s to that or less."
            )
        return self.settings.epoch_s or float(lengths.min())

    @cached_property
    def epochs(self) -> Epochs:
        begins = [self._begins_in(Span(*span)) for span in self.comparison._spans.tolist()]
        windows = np.repeat(np.arange(len(begins)), list(map(len, begins)))
        return Epochs(windows, np.concatenate(begins))

    def part_for(self, split: Split) -> Hashable:
        return None

    def context(self, part: Hashable = None) -> MethodContext[Any]:
        return self._by_trial[0].context

    def features(self, part: Hashable = None) -> Array:
        """Of every epoch."""
        asked = zip(self._by_trial, self._begins_by_trial, strict=True)
        return self.joined([features.at(begins) for features, begins in asked if len(begins)])

    def joined(self, by_trial: Sequence[Array]) -> Array:
        if len({features.shape[1:] for features in by_trial}) > 1:
            raise InputError(
                f"Subject {self.subject.id}: the trials' rates differ. Resample them to one."
            )
        return np.concatenate(by_trial)

    def features_key(self, part: Hashable = None) -> Hashable:
        return (*(features.key for features in self._by_trial), self.epochs.begins.tobytes())

    @cached_property
    def key(self) -> Hashable:
        """All that its fits depend on. It is found without making a feature."""
        keys = []
        for part in dict.fromkeys(map(self.part_for, self.comparison.splits)):
            context = self.context(part)
            threshold = context.false_rate and (context.false_rate, context.consecutive)
            model = made_by(self.method.classifier, context)
            keys.append((self.features_key(part), model, threshold))
        return self.comparison._digest, *keys

    @property
    def rule(self) -> Hashable:
        """All that `decide` depends on beyond `key`."""
        return None

    def decide(self, labels: Array, windows: Array) -> Array:
        """From the classes of whole windows' epochs, on the last axis, to those of the windows.

        The majority decides, and a tie goes to the first class.
        """
        is_class = labels[..., None] == np.arange(len(self.comparison.classes))
        firsts = np.flatnonzero(np.diff(windows, prepend=-1))
        return np.add.reduceat(is_class, firsts, axis=-2, dtype=int).argmax(axis=-1)

    def streams(self) -> list[Stream]:
        return [self._stream(number) for number in range(len(self.subject.trials))]

    def shifted(self, streams: Sequence[Stream], shares: Array) -> Array:
        """The features of every epoch, after each trial's have moved by a share of its length."""
        moves = zip(streams, self._begins_by_trial, shares, strict=True)
        return np.concatenate(
            [stream.shifted(begins, share) for stream, begins, share in moves if len(begins)]
        )

    def with_settings(self, **changes: object) -> Self:
        return replace(self, subject=self.subject.with_settings(**changes))

    @property
    def electrodes(self) -> list[str]:
        """Those that the study analyses, unless a method has its own."""
        if self.settings.electrodes == ALL:
            return shared_cap(trial.raw for trial in self.subject.trials)
        return list(self.settings.electrodes)

    @property
    def signal(self) -> Signal:
        return self._signal_under(self.settings)

    def rim_subject(self, outer: list[str]) -> Any:
        """With the other electrodes gone, so that no spatial filter can bring them back."""
        changed = self.subject.with_settings(electrodes=outer, tune=self._tune_at_rim)
        if "motor" in (self.settings.spatial_filter, *self.settings.tune.get("spatial_filter", ())):
            tune = {key: v for key, v in self._tune_at_rim.items() if key != "spatial_filter"}
            changed = changed.with_settings(spatial_filter="none", tune=tune)
        trials = (replace(trial, raw=trial.raw.copy().pick(outer)) for trial in changed.trials)
        return replace(changed, trials=tuple(trials))

    def at_rim(self, rim_subject: Any, outer: list[str]) -> Self | None:
        """The same on the peripheral electrodes; or None, if this score needs no such control."""
        method, signal = self.method, self.signal
        # After a spatial filter over these alone, any one is a weighted sum of the others. Leaving
        # it out loses nothing, and spares a classifier of epochs, such as CSP, a singular matrix.
        is_singular = signal.preprocessed and self.settings.spatial_filter != "none"
        names = outer[:-1] if is_singular and method.features is None else outer
        return replace(self, subject=rim_subject, method=self._method_at(names))

    def before_onset(self) -> Self | None:
        """The score that shows prediction for this one, if any. It may be itself."""
        return None

    def moved(self) -> dict[str, Self | None]:
        """For a score from before the onset: controls for the time since the last movement."""
        return {}

    def other_task(self) -> Self | None:
        """The same against another cued task in place of idle, if the recordings have one."""
        return None

    @property
    def _tune_at_rim(self) -> dict[str, Any]:
        return {k: v for k, v in self.settings.tune.items() if not k.endswith("electrodes")}

    def _method_at(self, electrodes: list[str]) -> AnyMethod:
        return replace(
            self.method,
            signal=lambda settings: self._signal_under(settings)._replace(electrodes=electrodes),
        )

    def _signal_under(self, settings: Any) -> Signal:
        if self.method.signal is None:
            return Signal(highpass_hz=settings.highpass_hz)
        return self.method.signal(settings)

    def _begins_in(self, window: Span) -> Array:
        return epoch_times(window, self.epoch_s, self.settings.step_s)

    @cached_property
    def _begins_by_trial(self) -> list[Array]:
        trials = self.comparison._trials[self.epochs.window]
        return [self.epochs.begins[trials == number] for number in range(len(self.subject.trials))]

    @cached_property
    def _by_trial(self) -> Sequence[TrialFeatures]:
        wanted, comparison, by_trial = self.signal, self.comparison, []
        names, classes = wanted.electrodes or self.electrodes, [*map(str, comparison.classes)]
        for number, trial in enumerate(self.subject.trials):
            until_s = comparison._spans[comparison._trials == number].max(initial=0)
            signal = TrialSignal(trial, self.settings, wanted, names, until_s, _FLAT_S)
            described = trial.sfreq, signal.ch_names, self.settings, comparison.scenario
            context = MethodContext(*described, classes=classes)
            by_trial.append(TrialFeatures(signal, self.method, context, self.epoch_s))
        return by_trial

    def _stream(self, number: int) -> Stream:
        features, step_s = self._by_trial[number], self.settings.step_s
        trial, until_s = features.signal.trial, features.signal.until_s

        def compute() -> Stream:
            times = clean_times(until_s, trial.bad_spans, self.epoch_s, step_s)
            return Stream(times + step_s / 2, features.at(times))

        return cached([trial], ("stream", features.key, until_s, step_s), compute)
