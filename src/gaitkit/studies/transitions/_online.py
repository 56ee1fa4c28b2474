"""The start and stop models on a stream, taking turns in one stand/walk state machine."""

from typing import Any, NamedTuple, Self, cast, get_args

import numpy as np
from pydantic import PositiveFloat, model_validator

from gaitkit._arrays import Array, check_band
from gaitkit._errors import InputError, listing, require_choice
from gaitkit._validation import Strict
from gaitkit.classifiers._serialisable import PlainPipeline, PlainRiemann
from gaitkit.features._filter_bank import n_slow_bins
from gaitkit.io import electrode_positions
from gaitkit.preprocessing import laplacian_weights
from gaitkit.preprocessing._filters import filter_chain
from gaitkit.preprocessing._stream import RATE_TOLERANCE, StreamDecoder
from gaitkit.studies._core._fields import Choices, Electrode, Event
from gaitkit.studies._loading._recordings import shared_cap
from gaitkit.studies._methods._riemann import RIEMANN, slow_filter
from gaitkit.studies.transitions._approaches import Approach
from gaitkit.studies.transitions._epochs import epoch_table, splits
from gaitkit.studies.transitions._settings import Method, Settings
from gaitkit.studies.transitions._steps import make_classifier, make_features
from gaitkit.studies.transitions._subject import Subject, Trial


class Model(Strict):
    """All that a decoder starts from."""

    method: Method
    channels: Choices[Electrode]
    """What the spatial filter runs over."""
    sfreq: PositiveFloat
    settings: Settings
    detectors: dict[Event, PlainPipeline] | dict[Event, PlainRiemann]

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        settings = self.settings
        if "start" not in self.detectors:
            raise ValueError("there is no start detector")
        detectors = list(self.detectors.values())
        if any(isinstance(each, PlainRiemann) != (self.method == RIEMANN) for each in detectors):
            raise ValueError(f"a detector is not one for {self.method}")
        if self.method == RIEMANN:
            n, n_bands = len(self.channels), len(settings.riemann_bands_hz)
            for low, high in settings.riemann_bands_hz:
                check_band(low, high, self.sfreq)
            n_bins = n_slow_bins(round(settings.epoch_s * self.sfreq) / self.sfreq)
            for each in cast(list[PlainRiemann], detectors):
                each.check(n_bands, n, n_bins)
            return self
        if missing := [name for name in settings.electrodes if name not in self.channels]:
            raise ValueError(f"the electrodes {listing(missing)} are not among the channels")
        for low, high in settings.bands_hz:
            check_band(low, high, self.sfreq)
        n_features = len(settings.electrodes) * len(settings.bands_hz)
        if any(
            len(detector.mean) != n_features for detector in cast(list[PlainPipeline], detectors)
        ):
            raise ValueError(f"the settings give {n_features} features, and a detector differs")
        return self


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

    def _record(self) -> dict[str, Any]:
        return self._asdict()

    def _marker(self) -> str | None:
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
        self._extractor = make_features(model.method, model.sfreq, settings)
        self._machine = StateMachine(settings)
        highpass_hz = settings.highpass_hz if model.method == "fft" else None
        if model.method == RIEMANN:
            weights = np.eye(len(model.channels))
            filters = slow_filter(model.sfreq, settings.riemann_highpass_hz)
        else:
            weights = _spatial_weights(model.channels, settings)
            filters = filter_chain(model.sfreq, settings.lowpass_hz, settings.notch_hz, highpass_hz)
        super().__init__(
            model.channels,
            model.sfreq,
            epoch_s=settings.epoch_s,
            step_s=settings.step_s,
            weights=weights,
            filters=filters,
            needs_every_channel=True,
        )
        self._extractor.transform(self._rehearsal()[None])

    def _snapshot(self) -> Model:
        return self._model

    def _decide(self, time_s: float, epoch: Array, recorded: Array) -> Decision:
        if not np.ptp(epoch, axis=1).min() > 1e-6:  # bridged electrodes cancel in the filter
            return self._abstain(time_s, "flat")
        features = self._extractor.transform(epoch[None])[0]
        labels = {str(e): d.is_active(features) for e, d in self._model.detectors.items()}
        command = self._machine.hear(labels)
        state = "walking" if self._machine.walking else "standing"
        return Decision(time_s, "ok", state, command, labels)

    def _abstain(self, time_s: float, status: str) -> Decision:
        return Decision(time_s, status, "standing", self._machine.fall_back(), {})


def _spatial_weights(channels: tuple[str, ...], settings: Settings) -> Array:
    """The rows of the spatial filter that give the chosen electrodes."""
    weights = np.eye(len(channels))
    if settings.spatial_filter == "laplacian":
        weights -= laplacian_weights(electrode_positions(channels))
    elif settings.spatial_filter == "car":
        weights -= 1 / len(channels)
    return weights[[channels.index(name) for name in settings.electrodes]]


def train(subject: Subject, method: str, all_trials: bool) -> tuple[Model, list[Trial]]:
    """The pseudo-online evaluation's models, and the recordings that they learnt from."""
    require_choice(method, get_args(Method), "method")
    subject = subject.with_settings(scenarios="pseudo_online", methods=method)
    settings = subject.settings
    if "start" not in subject.events:
        raise InputError(
            f"Subject {subject.id}: a live decoder begins standing, so it needs start events. "
            "Add them to the dataset's 'events' and to event_types."
        )
    trials = list(subject.trials)
    if not all_trials:
        for event in subject.events:  # the split is the same for each, but each is checked
            (split,) = splits(subject, event, "pseudo_online")
        trials = [trials[i] for i in split.train]
    if any(abs(trial.sfreq / trials[0].sfreq - 1) > RATE_TOLERANCE for trial in trials):
        raise InputError(f"Subject {subject.id}: the trials' rates differ. Resample them to one.")

    detectors: dict[Event, Any] = {}
    plain = PlainRiemann if method == RIEMANN else PlainPipeline
    for event in subject.events:
        tables = [epoch_table(trial, event, "pseudo_online") for trial in trials]
        features = [
            Approach(method).features(trial, table.begin_s.to_numpy())
            for trial, table in zip(trials, tables, strict=True)
        ]
        active = np.concatenate([table.active for table in tables])
        fitted = make_classifier(settings, method, "pseudo_online").fit(
            np.concatenate(features), active
        )
        detectors[cast(Event, event)] = plain.of(fitted)
    channels = settings.electrodes if settings.spatial_filter == "none" else shared_cap(trials)
    model = Model(
        method=cast(Method, method),
        channels=tuple(trials[0]._riemann_electrodes if method == RIEMANN else channels),
        sfreq=trials[0].sfreq,
        settings=settings,
        detectors=detectors,
    )
    return model, trials
