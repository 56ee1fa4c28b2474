"""A few seconds of EEG: real if the recording is at hand, and else simulated from its averages."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit.io import marker_onsets, read_recording
from gaitkit.studies._real import _averages as averages
from gaitkit.studies._real._averages import SFREQ, TASK_S, electrodes, stored_average
from gaitkit.studies._real._downloads import ANKLE_FILE, SHOWN, Folder, find, run_file

_BEFORE_S, _AFTER_S = 3, 3  # of rest, around one movement of the feet


class Traces(NamedTuple):
    times: Array
    rows: dict[str, Array]
    """Each row's name and its microvolts."""
    kind: str


def eyes(fetched: Folder = None) -> Traces:
    """Four seconds of Oz, from 10 s into the minutes with the eyes open and closed."""
    times = np.arange(4 * SFREQ) / SFREQ
    opened, closed = (_file(run, fetched) for run in (averages.EYES_OPEN, averages.EYES_CLOSED))
    if opened and closed:
        rows = {
            name: electrodes(read_recording(file), ["Oz"])[0, 10 * SFREQ : 14 * SFREQ]
            for name, file in (("open", opened), ("closed", closed))
        }
        return Traces(times, rows, "measured")
    spectra = stored_average("eyes")
    rows = {name: noise_like(spectra[name], len(times), seed) for seed, name in enumerate(spectra)}
    return Traces(times, rows, "simulated")


def blink(fetched: Folder = None) -> Traces:
    """Four seconds around the first blink of the minute with the eyes open."""
    times, names = np.arange(4 * SFREQ) / SFREQ - 2, averages.BLINK_ELECTRODES
    if file := _file(averages.EYES_OPEN, fetched):
        raw = read_recording(file)
        peak = averages.blink_peaks(raw)[0]
        cut = electrodes(raw, names)[:, peak - 2 * SFREQ : peak + 2 * SFREQ]
        return Traces(times, dict(zip(names, cut, strict=True)), "measured")
    mean, spectrum = stored_average("blink"), stored_average("eyes")["open"]
    fading = np.interp(times, [mean.index[-1], times[-1]], [1, 0])
    rows = {
        name: fading * np.interp(times, mean.index, mean[name])
        + noise_like(spectrum, len(times), i)
        for i, name in enumerate(names)
    }
    return Traces(times, rows, "simulated")


def feet(fetched: Folder = None) -> Traces:
    """Cz after the Laplacian, around the first movement of the feet."""
    times = np.arange(round((_BEFORE_S + TASK_S + _AFTER_S) * SFREQ)) / SFREQ - _BEFORE_S
    if file := _file(averages.MOVING[0], fetched):
        raw = read_recording(file)
        first = round((marker_onsets(raw, [averages.FEET])[0] - _BEFORE_S) * SFREQ)
        cz = averages.local(raw)[raw.ch_names.index("Cz"), first : first + len(times)]
        return Traces(times, {"Cz": cz}, "measured")
    spectra = stored_average("feet")
    resting, moving = (noise_like(spectra[task], len(times)) for task in ("rest", "feet"))
    share = np.interp(times, [0, 0.5, TASK_S, TASK_S + 0.5], [0, 1, 1, 0])
    return Traces(times, {"Cz": (1 - share) * resting + share * moving}, "simulated")


def slow_potential(fetched: Folder = None, n_movements: int = 5) -> Traces:
    """Cz around each of the first ankle movements."""
    if file := find("dorsiflexion", "1", ANKLE_FILE, fetched):
        (times, epochs), kind = averages.slow_epochs(file), "measured"
    else:
        stored, kind = stored_average("slow_potential"), "simulated"
        times, hertz = stored.index.to_numpy(), np.linspace(0, 25, 101)
        shape = pd.Series((hertz < 5) / np.maximum(hertz, 0.5), hertz)
        noise = np.array([noise_like(shape, len(times), seed) for seed in range(n_movements)])
        spread = (stored["sem"] * np.sqrt(stored.n)).mean()
        epochs = stored["mean"].to_numpy() + spread * noise / noise.std()
    return Traces(times, {str(i + 1): x for i, x in enumerate(epochs[:n_movements])}, kind)


def noise_like(spectrum: pd.Series, n_times: int, seed: int = 0) -> Array:
    """Random phases under a spectrum in µV² per hertz, whose last frequency is half the rate."""
    sfreq = 2 * spectrum.index[-1]
    freqs = np.fft.rfftfreq(n_times, 1 / sfreq)
    sizes = np.sqrt(np.interp(freqs, spectrum.index, spectrum) * sfreq * n_times / 2) * (freqs > 0)
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(freqs))
    return np.fft.irfft(sizes * np.exp(1j * phases), n_times)


def _file(run: int, fetched: Folder) -> Path | None:
    return find("eegmmidb", SHOWN, run_file(SHOWN, run), fetched)
