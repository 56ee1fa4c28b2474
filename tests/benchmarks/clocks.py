"""Aligning two clocks by pulses, on simulated pulses whose true times are known.

The EEG lasts 10 minutes at 500 Hz, and has 60 markers of another kind. The sensor runs at 100 Hz,
begins up to 20 s earlier or later, and drifts by up to 500 ppm.
"""

import time

import numpy as np
import pandas as pd

from gaitkit import InputError
from gaitkit.motion._pulses import Pulses, align, on_eeg_clock

DURATION_S, EEG_STEP, STEP, N_RUNS, RIGHT_S = 600, 0.002, 0.01, 200, 0.05
# How the pulses are sent, how many the sensor loses, and how many it adds.
CASES = {
    "one at each end": (lambda rng: rng.uniform([25, 560], [40, 575]), 0, 0),
    "five, one lost and one extra": (lambda rng: rng.uniform(25, 575, 5), 1, 1),
    "100 uneven, ten lost and ten extra": (lambda rng: rng.uniform(25, 575, 100), 10, 10),
    "every 60 s, one lost": (lambda rng: np.arange(30, 580, 60.0), 1, 0),
    "every second, from before to after": (lambda rng: np.arange(-30, 630.0), 0, 0),
    "five that the EEG did not record": (lambda rng: rng.uniform(25, 575, 5), 5, 5),
}


def recorded(times, step):
    times = np.unique(np.ceil(times / step) * step)
    return Pulses(times[(times > 0) & (times < DURATION_S)], (0, DURATION_S), step)


def largest_error(rng, send, n_lost, n_extra):
    sent, offset, drift = send(rng), rng.uniform(-20, 20), rng.uniform(-5e-4, 5e-4)
    kept = (rng.permutation(sent)[n_lost:] - offset) / (1 + drift)
    sensor = recorded(np.r_[kept, rng.uniform(0, DURATION_S, n_extra)], STEP)
    sources = {"sync": sent, "cue": rng.uniform(0, DURATION_S, 60)}
    try:
        fit = align(sensor, {name: recorded(t, EEG_STEP) for name, t in sources.items()}, None)
    except InputError:
        return np.nan
    ends = np.array([0, DURATION_S])
    return np.abs(on_eeg_clock(ends, fit) - offset - (1 + drift) * ends).max()


def main():
    rows = {}
    for name, case in CASES.items():
        rng, began = np.random.default_rng(1), time.perf_counter()
        errors = pd.Series(
            [largest_error(rng, *case) for _ in range(N_RUNS // (10 if "second" in name else 1))]
        )
        rows[name] = {
            "right": (errors <= RIGHT_S).sum(),
            "refused": errors.isna().sum(),
            "wrong": (errors > RIGHT_S).sum(),
            "median_ms": 1000 * errors.median(),
            "largest_ms": 1000 * errors.max(),
            "seconds_each": (time.perf_counter() - began) / len(errors),
        }
    print(f"Simulated. Right is within {RIGHT_S} s throughout the recording.")
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    main()
