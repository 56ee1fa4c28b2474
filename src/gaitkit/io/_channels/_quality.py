"""A first look at a recording's quality, before any study's rules apply."""

from typing import NamedTuple

import mne
import numpy as np
from scipy.signal import welch

from gaitkit.io._channels._labels import eeg_amplitudes
from gaitkit.io._channels._units import typical

NOISY_TIMES = 5.0
_MAINS_TIMES = 3.0
_SURVEYED_S = 60


class Survey(NamedTuple):
    """Of the EEG channels that are not marked bad."""

    amplitude_uv: float
    """The median channel's usual root mean square, from 2 to 40 Hz."""
    flat: list[str]
    """Those that never change."""
    broken: list[str]
    """Those that hold NaN."""
    noisy: list[str]
    """Those with five times the median's amplitude."""
    mains_hz: int | None
    """50 or 60, if the spectrum has a peak there."""


def survey(raw: mne.io.BaseRaw) -> Survey:
    sizes = eeg_amplitudes(raw)
    usual = typical(np.array(list(sizes.values())))
    rows = {name: raw._data[raw.ch_names.index(name)] for name in sizes}
    broken = [name for name, row in rows.items() if not np.isfinite(row).all()]
    flat = [name for name, row in rows.items() if name not in broken and not np.ptp(row)]
    noisy = [name for name, size in sizes.items() if size > NOISY_TIMES * usual]
    sfreq = raw.info["sfreq"]
    live = [row[: round(_SURVEYED_S * sfreq)] for n, row in rows.items() if n not in broken + flat]
    return Survey(usual, flat, broken, noisy, _mains(np.array(live), sfreq) if live else None)


def _mains(signal: np.ndarray, sfreq: float) -> int | None:
    if signal.shape[-1] < 4 * sfreq:
        return None
    freqs, density = welch(signal, sfreq, nperseg=round(2 * sfreq))
    power, peaks = np.median(density, axis=0), {}
    for hertz in (50, 60):
        if hertz + 1 < sfreq / 2:
            apart = np.abs(freqs - hertz)
            around = np.median(power[(apart > 1.5) & (apart < 5)])
            peaks[hertz] = power[apart < 0.6].max() / max(around, np.finfo(float).tiny)
    highest = max(peaks, key=peaks.__getitem__, default=None)
    return highest if highest and peaks[highest] > _MAINS_TIMES else None
