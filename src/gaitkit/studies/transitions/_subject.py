"""A subject's trials in memory: events, windows and preprocessed signals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_args

from gaitkit import preprocessing
from gaitkit._arrays import Array, check_band
from gaitkit._errors import error_context, require_choice
from gaitkit.evaluation import Span, Windows, event_windows
from gaitkit.io import electrode_positions, microvolts
from gaitkit.io._channels._faults import require_live_signal
from gaitkit.motion import Activity
from gaitkit.studies._loading._recordings import (
    Identified,
    Recorded,
    bad_spans,
    good_electrodes,
    left_out,
    require_electrodes,
)
from gaitkit.studies._methods._riemann import RIEMANN, SENSORIMOTOR, slow_signal
from gaitkit.studies.transitions._settings import Method, Scenario, Settings


@dataclass(frozen=True, eq=False)
class Trial(Recorded):
    """One recording. Signals are in microvolts, shape (electrodes, times)."""

    activity: Activity | None
    """The IMUs' mean angular speed, if the events were detected in it."""
    settings: Settings
    session: str = "1"
    shared_cap: Sequence[str] = ()
    """The electrodes that are good in all of the subject's trials."""

    @property
    def cap(self) -> list[str]:
        """The good electrodes whose place is known: what the spatial filter runs over."""
        return good_electrodes(self.raw)

    def windows(self, event: str, scenario: str = "offline") -> list[Windows]:
        """The windows of each event of one kind that has room for them."""
        require_choice(scenario, get_args(Scenario), "scenario")
        settings, bad = self.settings, bad_spans(self.raw)
        everything = [onset for onsets in self.onsets.values() for onset in onsets]
        found = [
            event_windows(
                float(onset),
                everything,
                self.duration,
                active_s=settings.active_s,
                gap_s=settings.gap_s,
                shortest_s=settings.idle_s,
                bad=bad,
            )
            for onset in self.onsets.get(event, ())
        ]
        idle_s = settings.idle_s if scenario == "offline" else self.duration
        return [each._replace(idle=each.idle.last(idle_s)) for each in found if each]

    def stages(self) -> dict[str, Array]:
        """The chosen electrodes as recorded, and after each filter that is switched on."""
        settings, sfreq = self.settings, self.sfreq
        names = list(settings.electrodes) if settings.spatial_filter == "none" else self.cap
        with error_context(self.file):
            signal = self._checked(settings.electrodes, names)
            picks = [names.index(name) for name in settings.electrodes]
            stages = {"recorded": signal[picks]}
            if settings.spatial_filter == "laplacian":
                signal = preprocessing.laplacian(signal, electrode_positions(names))
                stages["Laplacian"] = signal[picks]
            elif settings.spatial_filter == "car":
                signal = preprocessing.common_average(signal)
                stages["common average"] = signal[picks]
            # Linear filters commute, so filtering in time may wait until few electrodes are left.
            signal = signal[picks]
            if settings.lowpass_hz:
                signal = preprocessing.lowpass(signal, sfreq, settings.lowpass_hz)
                stages["low-pass"] = signal
            if settings.notch_hz:
                stages["notch"] = preprocessing.notch(signal, sfreq, settings.notch_hz)
        return stages

    def signal(self, method: str = "stockwell") -> Array:
        """What a method's features are taken from. Only the FFT's is high-passed.

        That of `riemann` has its own electrodes and high-pass, and no other filter.
        """
        require_choice(method, get_args(Method), "method")
        if method == RIEMANN:
            return self._slow
        signal = self._filtered
        if method == "fft" and self.settings.highpass_hz:
            with error_context(self.file):
                return preprocessing.highpass(signal, self.sfreq, self.settings.highpass_hz)
        return signal

    @property
    def _riemann_electrodes(self) -> list[str]:
        settings = self.settings
        central = [name for name in SENSORIMOTOR if name in self.shared_cap]
        return list(settings.riemann_electrodes or dict.fromkeys([*settings.electrodes, *central]))

    @cached_property
    def _slow(self) -> Array:
        settings, names = self.settings, self._riemann_electrodes
        with error_context(self.file):
            for low, high in settings.riemann_bands_hz:
                check_band(low, high, self.sfreq)
            self._checked(names, names)
        return slow_signal(self, names, settings.riemann_highpass_hz)

    def _checked(self, wanted: Sequence[str], names: list[str]) -> Array:
        require_electrodes(self.raw, wanted)
        signal = microvolts(self.raw, names)
        unused = [*bad_spans(self.raw), Span(self._analysed_until(), self.duration)]
        require_live_signal(signal, names, self.sfreq, unused, self.settings.epoch_s)
        return signal

    @cached_property
    def _filtered(self) -> Array:
        with error_context(f"{self.file}, bands_hz"):
            for low, high in self.settings.bands_hz:
                check_band(low, high, self.sfreq)
        return list(self.stages().values())[-1]

    def _analysed_until(self) -> float:
        ends = [each.active.end for event in self.onsets for each in self.windows(event)]
        return max(ends, default=self.duration)


@dataclass(frozen=True, eq=False)
class Subject(Identified):
    """One person's trials, from `Cohort.load`."""

    trials: tuple[Trial, ...]
    _reading_notes: tuple[str, ...]

    @property
    def settings(self) -> Settings:
        return self.trials[0].settings

    @property
    def events(self) -> list[str]:
        """The kinds of event to detect."""
        return [event for event in self.settings.event_types if event in self.trials[0].onsets]

    @property
    def notes(self) -> list[str]:
        """What a reader of the results should know: warnings, and whatever was left out."""
        notes = list(self._reading_notes)
        for trial in self.trials:
            for event in self.events:
                used = (each.onset for each in trial.windows(event))
                notes += left_out(trial.file, event, trial.onsets[event], used)
        return notes

    def with_settings(self, **changes: Any) -> "Subject":
        """The same recordings under other settings. No file is read again."""
        settings = self.settings._changed(changes)
        return replace(self, trials=tuple(replace(t, settings=settings) for t in self.trials))
