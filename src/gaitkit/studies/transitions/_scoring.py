"""From one trial's labelled epochs to its indices."""

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit.evaluation import Windows, firings, majority, trial_indices
from gaitkit.studies.transitions._settings import ON_STREAM, Settings


def detections(labels: Array, scenario: str, settings: Settings) -> Array:
    """Indices of the epochs of one window at which the detector fires."""
    if scenario not in ON_STREAM:  # the vote is counted when the window is over
        return np.array([len(labels) - 1] if majority(labels) else [], dtype=np.intp)
    return firings(labels, settings.consecutive)


def score_trial(
    epochs: pd.DataFrame, windows: list[Windows], scenario: str, settings: Settings
) -> dict[str, float]:
    """Every metric that is defined: latency needs a pseudo-online detection."""
    latencies, n_false = [], 0
    onsets, is_active, begins, said = (
        epochs[key].to_numpy() for key in ("onset_s", "active", "begin_s", "label")
    )
    for onset in np.unique(onsets):
        active, idle = (onsets == onset) & is_active, said[(onsets == onset) & ~is_active]
        labels = said[active]
        fired = detections(labels, scenario, settings)
        if fired.size:
            latencies.append(begins[active][fired[0]] + settings.epoch_s - onset)
        n_false += detections(idle, scenario, settings).size

    n_events, idle_seconds = len(windows), sum(each.idle.duration for each in windows)
    scores = trial_indices(
        n_events, len(latencies), n_false, idle_seconds, settings.fp_seconds(scenario)
    )
    called = called_active(said, np.cumsum(np.diff(is_active, prepend=False)), scenario, settings)
    scores["balanced_accuracy"] = float(np.mean(called == np.arange(2 * n_events) % 2))
    if latencies and scenario in ON_STREAM:
        scores["latency_s"] = float(np.mean(latencies))
    return scores


def called_active(labels: Array, windows: Array, scenario: str, settings: Settings) -> Array:
    """Whether each window fires, for the balanced accuracy. They come in pairs, idle and active.

    The last axis of `labels` is the epochs, and `windows` says which window each is in.
    """
    firsts = np.flatnonzero(np.diff(windows, prepend=-1))
    ends = np.r_[firsts[1:], len(windows)]
    counts = np.concatenate([np.zeros((*labels.shape[:-1], 1)), labels], axis=-1).cumsum(axis=-1)
    if scenario not in ON_STREAM:
        return 2 * (counts[..., ends] - counts[..., firsts]) > ends - firsts
    # A longer window has more chances to fire. Judging like lengths keeps chance at a half.
    like, n = (ends - firsts).reshape(-1, 2).min(axis=1), settings.consecutive
    firsts[::2], ends[1::2] = ends[::2] - like, firsts[1::2] + like
    begins_run = counts[..., n:] - counts[..., :-n] == n
    fired = [
        begins_run[..., a : max(b - n + 1, a)].any(axis=-1)
        for a, b in zip(firsts, ends, strict=True)
    ]
    return np.stack(fired, axis=-1)
