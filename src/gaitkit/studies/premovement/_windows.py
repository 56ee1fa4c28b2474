"""The wavelet bands in each window, and their features, in the paper's way and causally."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit._errors import InputError, suggest
from gaitkit.evaluation import cut_epochs
from gaitkit.features import HjorthFeatures
from gaitkit.preprocessing import Cleaner
from gaitkit.studies._methods._riemann import SENSORIMOTOR, slow_signal
from gaitkit.studies.premovement._settings import Part, Settings, Window
from gaitkit.studies.premovement._subject import Subject
from gaitkit.transforms import Hjorth, wavelet_details

# What a device would keep in memory: the window, and a lead-in for ASR and the wavelets.
_HISTORY_S, _LEAD_IN_S = 4.0, 2.0
_MOST_WHOLE = 20  # electrodes: a covariance grows as their square


class LabelledFeatures(NamedTuple):
    """`values` (windows, features); a row of `windows` for each; a row of `names` a feature."""

    values: Array
    windows: pd.DataFrame
    """The subject's `points`, each twice: idle and then `active`."""
    names: pd.DataFrame
    """Each feature's `electrode`, `band`, `parameter`, and its sub-window's `end_s`."""


def labelled_features(
    subject: Subject, event: str, window: Window, part: Part = "whole"
) -> LabelledFeatures:
    """The features of every window for one kind of event, for scikit-learn.

    `part` chooses the cleaning: "whole" is the paper's, and either half is causal.
    """
    if event not in subject.events:
        raise InputError(f"{subject.id} has no '{event}' events. {suggest(event, subject.events)}")
    settings, rows = subject.settings, window_rows(subject, event)
    extractor = make_features(subject)
    traces = np.concatenate(
        [
            extractor.traces(band_signals(subject, number, anchors, window, part))
            for number, anchors in _anchors(rows)
        ]
    )
    ends = window[0] + settings.sub_window_s + settings.step_s * np.arange(traces.shape[-1])
    levels = [subject.cleaner(part).kept_, settings.bands, Hjorth._fields, ends.round(6)]
    names = pd.MultiIndex.from_product(levels, names=["electrode", "band", "parameter", "end_s"])
    return LabelledFeatures(traces.reshape(len(rows), -1), rows, names.to_frame(index=False))


def window_rows(subject: Subject, event: str) -> pd.DataFrame:
    points = subject.points[subject.points.event == event]
    rows = points.loc[points.index.repeat(2)].reset_index(drop=True)
    return rows.assign(active=rows.index % 2 == 1)


def _anchors(rows: pd.DataFrame) -> Iterator[tuple[int, Array]]:
    """Each trial's number, and the times that its windows are relative to."""
    for number, times in rows.onset_s.where(rows.active, rows.idle_s).groupby(rows.trial):
        yield number, times.to_numpy()


def slow_epochs(subject: Subject, event: str, window: Window) -> Iterator[tuple[Array, float]]:
    """Each trial's windows, after a causal high-pass and no cleaning, with their rate."""
    settings, names = subject.settings, subject.electrodes
    central = [name for name in names if name in SENSORIMOTOR] if len(names) > _MOST_WHOLE else []
    names = list(settings.riemann_electrodes or central or names)
    for number, anchors in _anchors(window_rows(subject, event)):
        trial, highpass_hz = subject.trials[number - 1], settings.riemann_highpass_hz
        key = ("slow", number, names, highpass_hz)
        signal = subject._once(key, partial(slow_signal, trial, names, highpass_hz))
        begins = np.floor((anchors + window[0]) * trial.sfreq + 1e-6) / trial.sfreq
        yield cut_epochs(signal, trial.sfreq, begins, window[1] - window[0]), trial.sfreq


def make_features(subject: Subject) -> HjorthFeatures:
    return HjorthFeatures(subject.sfreq, subject.settings.sub_window_s, subject.settings.step_s)


def band_signals(
    subject: Subject, number: int, anchors: Array, window: Window, part: Part
) -> Array:
    """One trial's bands in a window at each anchor: (anchors, electrodes, bands, times)."""
    settings, sfreq, length = subject.settings, subject.sfreq, window[1] - window[0]
    if part != "whole":
        signal, cleaner = subject.filtered("causal")[number - 1], subject.cleaner(part)
        ends = np.asarray(anchors) + window[1]
        return np.array([causal_bands(signal, end, length, cleaner, settings) for end in ends])
    levels, cleaned = settings.levels(sfreq), subject.cleaned()[number - 1]
    key = ("bands", subject._cleaning("whole")[0], number, levels, settings.wavelet)
    bands = subject._once(key, lambda: wavelet_details(cleaned, levels, settings.wavelet))
    flat = bands.reshape(-1, bands.shape[-1])
    epochs = cut_epochs(flat, sfreq, np.asarray(anchors) + window[0], length)
    return epochs.reshape(len(epochs), *bands.shape[:2], -1)


def causal_bands(
    filtered: Array, end_s: float, length_s: float, cleaner: Cleaner, settings: Settings
) -> Array:
    """The bands in the window that ends at `end_s`, from the seconds before that and no later."""
    sfreq = cleaner.sfreq
    end, n_history = int(end_s * sfreq), round(max(_HISTORY_S, length_s + _LEAD_IN_S) * sfreq)
    history = filtered[:, max(0, end - n_history) : end]
    history = np.pad(history, [(0, 0), (n_history - history.shape[1], 0)], mode="symmetric")
    bands = wavelet_details(cleaner.transform(history), settings.levels(sfreq), settings.wavelet)
    return bands[..., -round(length_s * sfreq) :]
