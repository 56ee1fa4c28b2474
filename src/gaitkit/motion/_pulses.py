"""Aligning two clocks by the pulses that both devices recorded."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.stats import theilslopes

from gaitkit._arrays import Array
from gaitkit._errors import InputError

_MOST_DRIFT = 5e-3  # a crystal drifts far less, but a sensor's stated rate may be rounded
_JITTER_S, _ROUGHLY_S = 0.01, 10.0
_FIRST_TRIED = 4  # of each device's pulses: one of these is surely not extra, nor lost by the other
_SHORTEST_PERIOD_S = 5.0  # two devices are not started by hand more exactly than a part of this


class Pulses(NamedTuple):
    times: Array
    span: tuple[float, float]
    """From when to when the device recorded."""
    step: float
    """Between its samples."""


class Alignment(NamedTuple):
    """The EEG's time is `offset_s + (1 + drift) * t`, for the sensor's time t."""

    source: str
    offset_s: float
    drift: float
    errors: Array
    """What is left at each pulse that both recorded, in seconds."""
    n_missed: int
    """The pulses that only one recorded, while both ran."""
    period_s: float = np.inf
    """The least shift with which evenly spaced pulses fit as well."""


def align(sensor: Pulses, sources: Mapping[str, Pulses], rough_s: float | None) -> Alignment:
    """By whichever of the EEG's `sources` fits best. `rough_s` is the offset, if the user says."""
    fits = [fit for name, eeg in sources.items() for fit in _alignments(name, sensor, eeg, rough_s)]
    if not fits:
        raise InputError("the EEG has no markers at the same intervals")
    expected = -sensor.span[0] if rough_s is None else rough_s
    best = max(fits, key=lambda fit: len(fit.errors) - fit.n_missed)
    # Evenly spaced pulses fit in several places, and one lost pulse must not decide among those.
    rivals = [
        fit
        for fit in fits
        if 2 * len(fit.errors) > len(best.errors) and fit.n_missed <= best.n_missed + 1
    ]
    same_s = 2 * _tolerance(sensor, sources[best.source])
    middles = np.array([on_eeg_clock(sensor.times.mean(), fit) for fit in [best, *rivals]])
    shifts = np.abs(middles[1:] - middles[0])
    if (period := shifts[shifts > same_s].min(initial=np.inf)) == np.inf:
        return best
    nearest = min(rivals, key=lambda fit: abs(fit.offset_s - expected))
    is_plain = period >= _SHORTEST_PERIOD_S and len(nearest.errors) >= max(2, len(best.errors))
    if rough_s is None and not (is_plain and abs(nearest.offset_s - expected) < period / 2):
        raise InputError(f"they fit as well when they are shifted by {period:.2f} s")
    return nearest._replace(period_s=period)


def on_eeg_clock(times: Array, fit: Alignment) -> Array:
    return fit.offset_s + (1 + fit.drift) * times


def _tolerance(sensor: Pulses, eeg: Pulses) -> float:
    return sensor.step + eeg.step + _JITTER_S


def _alignments(source: str, sensor: Pulses, eeg: Pulses, rough_s: float | None) -> list[Alignment]:
    """Try each pairing of an early pulse, and follow it from pulse to pulse as the clocks drift."""
    tolerance = _tolerance(sensor, eeg)
    pairings = [(eeg.times[:_FIRST_TRIED], sensor.times), (eeg.times, sensor.times[:_FIRST_TRIED])]
    lags = np.concatenate([np.subtract.outer(a, b).ravel() for a, b in pairings])
    lags = lags[np.unique(np.round(lags / tolerance), return_index=True)[1]]
    lags = lags if rough_s is None else lags[np.abs(lags - rough_s) < _ROUGHLY_S]
    met, last = np.zeros(len(lags), int), np.full(len(lags), np.nan)
    followed = np.full((len(sensor.times), len(lags)), np.nan, np.float32)
    for row, time in enumerate(sensor.times):
        error = _to_nearest(eeg.times, time + lags)
        is_met = np.abs(error) <= tolerance + _MOST_DRIFT * np.nan_to_num(time - last)
        lags[is_met] += error[is_met]
        followed[row, is_met], last[is_met] = lags[is_met], time
        met += is_met
    are_single = len(sensor.times) == len(eeg.times) == 1
    is_likely = (2 * met >= met.max(initial=0)) & (met >= (1 if are_single else 2))
    fits = (_fitted(source, sensor, eeg, column) for column in followed.T[is_likely])
    return [fit for fit in fits if fit]


def _to_nearest(pulses: Array, times: Array) -> Array:
    return pulses[np.searchsorted((pulses[1:] + pulses[:-1]) / 2, times)] - times


def _fitted(source: str, sensor: Pulses, eeg: Pulses, lags: Array) -> Alignment | None:
    """The line through the `lags` at the sensor's pulses, if enough of them lie on one."""
    tolerance, known = _tolerance(sensor, eeg), np.flatnonzero(np.isfinite(lags))
    known = known[:: len(known) // 30 + 1]
    drift = theilslopes(lags[known], sensor.times[known])[0] if len(known) > 1 else 0.0
    moved = (1 + drift) * sensor.times + np.median(lags[known] - drift * sensor.times[known])
    errors = _to_nearest(eeg.times, moved)
    is_paired = np.abs(errors) <= tolerance
    times, lags = sensor.times[is_paired], (moved + errors - sensor.times)[is_paired]
    if len(times) < min(2, len(known)) or 2 * len(times) <= min(len(sensor.times), len(eeg.times)):
        return None
    # Pulses that are close together, or agree to within a sample, say nothing about drift.
    are_spread = np.ptp(times) > min(np.ptp(sensor.span), np.ptp(eeg.span)) / 5
    is_drifting = np.ptp(lags) > (sensor.step + eeg.step if are_spread else 2 * tolerance)
    drift, offset = np.polyfit(times, lags, 1) if is_drifting else (0.0, lags.mean())
    fit = Alignment(source, float(offset), float(drift), lags - offset - drift * times, 0)

    paired, (begin, end) = times + lags, on_eeg_clock(np.array(sensor.span), fit)
    begin, end = max(begin, eeg.span[0]) + tolerance, min(end, eeg.span[1]) - tolerance
    alone = [moved[~is_paired], eeg.times[np.abs(_to_nearest(paired, eeg.times)) > tolerance]]
    alone = [pulses[(pulses > begin) & (pulses < end)] for pulses in alone]
    # If both go on to pulses that do not agree, one clock has jumped.
    has_jumped = min(np.sum((pulses < paired[0]) | (pulses > paired[-1])) for pulses in alone) > 1
    n_missed = sum(map(len, alone))
    return None if has_jumped or n_missed > len(times) else fit._replace(n_missed=n_missed)
