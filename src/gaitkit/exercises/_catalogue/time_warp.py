"""Warping strides of different lengths to the median stride."""

from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import hilbert

from gaitkit._arrays import Array
from gaitkit.exercises._exercise import Exercise, Mistake
from gaitkit.preprocessing._zero_phase import bandpass
from gaitkit.studies.gait_cycle._power import PERCENT, warped

_RATE_HZ, _SMOOTHING_S, _MOST_STRIDES = 50, 0.1, 100


def _prepare(x: Array, sfreq: float, events: Array) -> dict[str, Array]:
    """From electrodes' signals, and the events of their strides, to their mean beta power."""
    events = events[:_MOST_STRIDES]
    beta = bandpass(np.atleast_2d(x).astype(float), sfreq, (13, 30), 2)
    power = (10 * np.log10(np.abs(hilbert(beta)) ** 2 + 1e-12)).mean(axis=0)
    power = uniform_filter1d(power, round(_SMOOTHING_S * sfreq))
    times = np.arange(events[0, 0], events[-1, -1], 1 / _RATE_HZ)
    power = np.interp(times * sfreq, np.arange(len(power)), power)
    return {"times": times, "power": power, "events": events}


def _answer(times: Array, power: Array, events: Array) -> dict[str, Array]:
    places = np.median((events - events[:, :1]) / (events[:, -1:] - events[:, :1]), axis=0)
    strides = [np.interp(warped(own, places, PERCENT / 100), times, power) for own in events]
    return {"course": np.mean(strides, axis=0) - np.mean(strides)}


def _example(rng: np.random.Generator) -> dict[str, Any]:
    moments = np.cumsum(rng.uniform(0.1, 0.5, 41))
    events = np.array([moments[first : first + 5] for first in range(0, 40, 4)])
    return {"x": rng.normal(0, 5, (2, 2000)), "sfreq": 100, "events": events}


EXERCISE = Exercise(
    title="Warp the strides",
    task="""
        For each stride, find the moments that lie at 0%, 2%, ... 98% of the median stride. Read the
        power at those moments, average over the strides, and subtract the mean.

        How many peaks does the course have in one stride? Why that many?
    """,
    given={
        "times": "the time of each sample, in seconds",
        "power": "the beta power over the motor cortex at those times, in dB",
        "events": "a row for each stride: the times of its events, from heel strike to heel strike",
    },
    code="""
        since = events - events[:, :1]
        # The events' places in the median stride, in percent:
        places = 100 * np.median(since / since[:, -1:], axis=0)
        percent = np.arange(0, 100, 2)

        strides = []
        for own in events:
            moments = <<np.interp(percent, places, own)>>
            strides.append(<<np.interp(moments, times, power)>>)
        mean = np.mean(strides, axis=0)
        course = <<mean - mean.mean()>>

        plot(percent, course, xlabel="% of the stride", ylabel="dB")
    """,
    hint="""
        `np.interp(x, known_x, known_y)` draws straight lines between known points, and reads them
        at `x`. The known points of the warp are the events: `places` in percent, and `own` in
        seconds. To divide by the mean is to subtract it in decibels.
    """,
    prepare=_prepare,
    answer=_answer,
    mistakes=[
        Mistake(
            "np.interp(percent, places, own)",
            "own[0] + percent / 100 * (own[-1] - own[0])",
            "This stretches each stride evenly. Line up the events inside the stride too.",
        ),
        Mistake(
            "mean - mean.mean()",
            "mean / mean.mean()",
            "The power is in decibels already, so subtract the mean.",
        ),
    ],
    example=_example,
)
