"""The start and stop models on a stream, taking turns in one stand/walk state machine."""

import warnings
from typing import Any, NamedTuple, Self, cast

import numpy as np
from pydantic import (
    FiniteFloat,
    PositiveFloat,
    SerializeAsAny,
    TypeAdapter,
    ValidationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

from gaitkit._arrays import Array, check_band
from gaitkit._errors import InputError, listing
from gaitkit._validation import Strict
from gaitkit.classifiers._threshold import TunedThreshold
from gaitkit.io import electrode_positions
from gaitkit.preprocessing import laplacian_weights
from gaitkit.preprocessing._filters import filter_chain
from gaitkit.preprocessing._stream import RATE_TOLERANCE, StreamDecoder
from gaitkit.studies._core._method import MethodContext, SavedClassifier, Signal, fit
from gaitkit.studies._core._registry import get_method, get_study, settings_in_use, settings_model
from gaitkit.studies._loading._recordings import shared_cap
from gaitkit.studies._loading._unprocessed import slow_filter
from gaitkit.studies._settings import Choices, Electrode, Event
from gaitkit.studies.transitions._epochs import epoch_table, splits
from gaitkit.studies.transitions._features import context_of, features_of
from gaitkit.studies.transitions._settings import NAME, MethodName, Settings
from gaitkit.studies.transitions._subject import Subject, Trial, method_named, signal_of

_PAPERS_BEST = "stockwell"


class Model(Strict):
    """All that a decoder starts from."""

    method: MethodName
    channels: Choices[Electrode]
    """What the spatial filter runs over."""
    sfreq: PositiveFloat
    settings: Settings
    detectors: dict[Event, SerializeAsAny[SavedClassifier]]
    thresholds: dict[Event, FiniteFloat] = {}
    """For each detector that gaitkit tuned, the decision value above which an epoch is active."""

    def labels(self, features: Array) -> dict[str, bool]:
        return {
            event: bool(detector.decision_value(features) > self.thresholds[event])
            if event in self.thresholds
            else detector.is_active(features)
            for event, detector in self.detectors.items()
        }

    @property
    def signal(self) -> Signal:
        return signal_of(get_method(self.method), self.settings)

    @property
    def context(self) -> MethodContext[Settings]:
        signal = self.signal
        names = (
            signal.electrodes or self.settings.electrodes if signal.preprocessed else self.channels
        )
        return MethodContext(self.sfreq, list(names), self.settings, "pseudo_online")

    @field_validator("settings", mode="before")
    @classmethod
    def _with_the_methods_own(cls, settings: object) -> Settings:
        return settings_model(get_study(NAME)).model_validate(settings)

    @field_serializer("settings")
    def _those_in_use(self, settings: Settings) -> dict[str, Any]:
        return settings_in_use(get_study(NAME), settings)

    @field_validator("detectors", mode="before")
    @classmethod
    def _in_the_methods_form(cls, detectors: object, info: ValidationInfo) -> object:
        if "method" not in info.data:  # it has an error of its own
            return {}
        saved = _saved_form(info.data["method"])
        return TypeAdapter(dict[Event, saved]).validate_python(detectors)  # type: ignore[valid-type]

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        context, bands = self.context, self.signal.bands_setting
        if "start" not in self.detectors:
            raise ValueError("there is no start detector")
        if missing := [name for name in context.ch_names if name not in self.channels]:
            raise ValueError(f"the electrodes {listing(missing)} are not among the channels")
        for low, high in getattr(self.settings, bands) if bands else ():
            check_band(low, high, self.sfreq)
        for detector in self.detectors.values():
            detector.check(context)
        if self.thresholds:
            _require_decision_value(self.method)
        return self


def _saved_form(name: str) -> type[SavedClassifier]:
    if (saved := method_named(name).saved) is None:
        raise InputError(
            f"The method {name} cannot run live, because it has no way to be saved as plain data. "
            "Choose another, or give its Method a 'saved' class."
        )
    return saved


def _require_decision_value(name: str) -> None:
    if _saved_form(name).decision_value is SavedClassifier.decision_value:
        raise InputError(
            f"The method {name} cannot run live with a tuned threshold, because its saved form "
            "has no decision_value. Give it one, or set target_fp_per_min to null."
        )


class Decision(NamedTuple):
    """What the decoder says of the epoch that ends at `time_s`."""

    time_s: float
    status: str
    """`ok`, or why there was no epoch to decode."""
    state: str
    """`standing` or `walking`."""
    command: str | None
    """`walk` or `stand`, when the state has just changed."""
    labels: dict[str, bool]
    """Whether each model calls this epoch active. The state machine hears one at a time."""

    def record(self) -> dict[str, Any]:
        return self._asdict()

    def marker(self) -> str | None:
        return self.command


class StateMachine:
    """Standing, it hears the start model; walking, the stop model.

    With no stop model, a walk ends when the start model falls silent.
    """

    def __init__(self, settings: Settings) -> None:
        self._consecutive = settings.consecutive
        # The rest of a start would look like a stop, and the stop model has never seen it.
        steps = (settings.active_s[1] - settings.active_s[0]) / settings.step_s
        self._deaf_epochs = max(round(steps) - settings.consecutive, 0)
        self.walking, self._count, self._deaf = False, 0, 0

    def hear(self, labels: dict[str, bool]) -> str | None:
        if self._deaf:
            self._deaf -= 1
            return None
        active = labels.get("stop", not labels["start"]) if self.walking else labels["start"]
        self._count = self._count + 1 if active else 0
        if self._count < self._consecutive:
            return None
        self.walking, self._count = not self.walking, 0
        self._deaf = self._deaf_epochs if "stop" in labels else 0
        return "walk" if self.walking else "stand"

    def fall_back(self) -> str | None:
        """Without a signal, stand."""
        command = "stand" if self.walking else None
        self.walking, self._count, self._deaf = False, 0, 0
        return command


class Decoder(StreamDecoder[Decision]):
    """Detects starts and stops in a stream. Get one from `gaitkit.live`."""

    def __init__(self, model: Model) -> None:
        self._model, settings = model, model.settings
        context, signal, features = model.context, model.signal, get_method(model.method).features
        self._features = features(context).transform if features else lambda epochs: epochs
        self._machine = StateMachine(settings)
        if signal.preprocessed:
            rows = [model.channels.index(name) for name in context.ch_names]
            weights = _spatial_weights(model.channels, settings)[rows]
            filters = filter_chain(
                model.sfreq, settings.lowpass_hz, settings.notch_hz, signal.highpass_hz
            )
        else:
            weights = np.eye(len(model.channels))
            filters = slow_filter(model.sfreq, signal.highpass_hz)
        super().__init__(
            model.channels,
            model.sfreq,
            epoch_s=settings.epoch_s,
            step_s=settings.step_s,
            weights=weights,
            filters=filters,
            needs_every_channel=True,
        )
        self._features(self.rehearsal()[None])

    def snapshot(self) -> Model:
        return self._model

    def decide(self, time_s: float, epoch: Array, recorded: Array) -> Decision:
        # Bridged electrodes cancel in a spatial filter. With none, they show as equal rows.
        is_bridged = len(recorded) > 1 and not np.ptp(recorded - recorded[0], axis=1).max() > 1e-6
        if is_bridged or not np.ptp(epoch, axis=1).min() > 1e-6:
            return self.abstain(time_s, "flat")
        features = self._features(epoch[None])[0]
        labels = self._model.labels(features)
        command = self._machine.hear(labels)
        state = "walking" if self._machine.walking else "standing"
        return Decision(time_s, "ok", state, command, labels)

    def abstain(self, time_s: float, status: str) -> Decision:
        return Decision(time_s, status, "standing", self._machine.fall_back(), {})


def _spatial_weights(channels: tuple[str, ...], settings: Settings) -> Array:
    weights = np.eye(len(channels))
    if settings.spatial_filter == "laplacian":
        weights -= laplacian_weights(electrode_positions(channels))
    elif settings.spatial_filter == "car":
        weights -= 1 / len(channels)
    return weights


def train(subject: Subject, method: str | None, all_trials: bool) -> tuple[Model, list[Trial]]:
    """The pseudo-online evaluation's models, and the recordings that they learnt from."""
    listed = subject.settings.methods
    method = method or (_PAPERS_BEST if _PAPERS_BEST in listed else listed[0])
    saved, decoder = _saved_form(method), get_method(method)
    subject = subject.with_settings(scenarios="pseudo_online", methods=method)
    settings = subject.settings
    if "start" not in subject.events:
        raise InputError(
            f"Subject {subject.id}: a live decoder begins standing, so it needs start events. "
            "Add them to the dataset's 'events' and to event_types."
        )
    if "stop" not in subject.events:
        message = "there are no stop events, so a walk will end when the start model falls silent."
        warnings.warn(message, stacklevel=1)
    trials = list(subject.trials)
    if not all_trials:
        for event in subject.events:  # the split is the same for each, but each is checked
            (split,) = splits(subject, event, "pseudo_online")
        trials = [trials[i] for i in split.train]
    if any(abs(trial.sfreq / trials[0].sfreq - 1) > RATE_TOLERANCE for trial in trials):
        raise InputError(f"Subject {subject.id}: the trials' rates differ. Resample them to one.")

    detectors, thresholds, context = {}, {}, context_of(trials[0], decoder, "pseudo_online")
    for event in subject.events:
        tables = [epoch_table(trial, event, "pseudo_online") for trial in trials]
        features = [
            features_of(trial, decoder, table.begin_s.to_numpy())
            for trial, table in zip(trials, tables, strict=True)
        ]
        active = np.concatenate([table.active for table in tables])
        fitted = fit(decoder, context, np.concatenate(features), active)
        if isinstance(fitted, TunedThreshold):
            _require_decision_value(method)
            thresholds[cast(Event, event)], fitted = fitted.threshold_, fitted.estimator_
        detectors[cast(Event, event)] = saved.from_fitted(fitted)
    is_mixed = signal_of(decoder, settings).preprocessed and settings.spatial_filter != "none"
    channels = shared_cap(trial.raw for trial in trials) if is_mixed else context.ch_names
    model = Model(
        method=method,
        channels=tuple(channels),
        sfreq=trials[0].sfreq,
        settings=settings,
        detectors=detectors,
        thresholds=thresholds,
    )
    return model, trials
