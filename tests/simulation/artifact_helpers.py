"""Recordings of faint noise, and what `plant_artifact` adds to them."""

import mne
import numpy as np
from scipy.signal import welch

from gaitkit.simulation import plant_artifact

SCALP = [
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8"),
    *("P7", "P3", "Pz", "P4", "P8", "O1", "O2"),
]
NAMES = [*SCALP, "VEOG", "HEOG"]
SFREQ = 250
SPANS = [(10, 20), (30, 40), (50, 60)]
TIMES = np.arange(70 * SFREQ) / SFREQ
TASK = np.any([(begin + 1 < TIMES) & (end - 1 > TIMES) for begin, end in SPANS], axis=0)
REST = np.all([(begin - 1 > TIMES) | (end + 2 < TIMES) for begin, end in SPANS], axis=0)


def recording(names=NAMES, sfreq=SFREQ, seconds=70, trial=0, microvolts=1.0):
    kinds = ["eog" if "EOG" in name else "stim" if name == "STI" else "eeg" for name in names]
    noise = np.random.default_rng(trial).normal(size=(len(names), round(seconds * sfreq)))
    info = mne.create_info(list(names), sfreq, kinds)
    return mne.io.RawArray(1e-6 * microvolts * noise, info, verbose=False)


def added(kind, seed=0, raw=None, spans=SPANS, size=1.0):
    """In microvolts."""
    raw = recording() if raw is None else raw
    return 1e6 * (
        plant_artifact(raw, kind, spans, seed=seed, size=size).get_data() - raw.get_data()
    )


def rms(signal):
    return np.sqrt(np.mean(signal**2, axis=-1))


def by_name(values):
    return dict(zip(NAMES, values, strict=True))


def spectrum(signal):
    """The frequencies, and the share of all channels' power at each."""
    freqs, power = welch(np.atleast_2d(signal), SFREQ, nperseg=4 * SFREQ)
    return freqs, power.sum(axis=0) / power.sum()


def share(signal, low, high):
    freqs, power = spectrum(signal)
    return power[(freqs >= low) & (freqs <= high)].sum()
