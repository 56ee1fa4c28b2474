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
    judged = judged_windows(epochs, scenario)
    scores["balanced_accuracy"] = float(n_right(said, judged, scenario, settings) / (2 * n_events))
    if latencies and scenario in ON_STREAM:
        scores["latency_s"] = float(np.mean(latencies))
    return scores


def judged_windows(epochs: pd.DataFrame, scenario: str) -> list[tuple[Array, Array]]:
    """The rows of each event's idle and active epochs that count toward the balanced accuracy."""
    onsets, is_active, found = epochs.onset_s.to_numpy(), epochs.active.to_numpy(), []
    for own in np.unique(onsets)[:, None] == onsets:
        idle, active = np.flatnonzero(own & ~is_active), np.flatnonzero(own & is_active)
        # A longer window has more chances to fire. Judging like lengths keeps chance at a half.
        n = (max if scenario not in ON_STREAM else min)(len(idle), len(active))
        found.append((idle[-n:], active[:n]))
    return found


def n_right(
    labels: Array, judged: list[tuple[Array, Array]], scenario: str, settings: Settings
) -> Array:
    """How many windows are called rightly. The last axis of `labels` is a trial's epochs."""

    def fires(rows: Array) -> Array:
        if scenario not in ON_STREAM:
            return 2 * labels[..., rows].sum(axis=-1) > len(rows)
        n, before = settings.consecutive, np.zeros((*labels.shape[:-1], 1))
        counts = np.concatenate([before, labels[..., rows]], axis=-1).cumsum(axis=-1)
        return (counts[..., n:] - counts[..., :-n] == n).any(axis=-1)

    return np.sum([called for i, a in judged for called in (~fires(i), fires(a))], axis=0)
