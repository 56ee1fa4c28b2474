"""MATLAB files that hold a recording as plain variables."""

import re
import warnings
from pathlib import Path
from typing import Any

import mne
import numpy as np
from scipy.io import loadmat

from gaitkit._arrays import Array
from gaitkit._errors import InputError, listing
from gaitkit.io._electrodes import standard_name

_RATE = re.compile(r"fs|sr|srate|sfreq|sampl(?:e|ing)_?(?:rate|freq(?:uency)?)", re.IGNORECASE)
# From one sample to the next, EEG changes by more than this in microvolts and less in volts.
_VOLTS_BELOW = 1e-3


def read_matlab(file: Path) -> mne.io.RawArray:
    """Know each variable by its shape.

    A matrix is the EEG, named by a list of as many strings. A vector as long as it is a further
    channel. A shorter vector of rising whole numbers is a marker, in samples counted from 1.
    """
    try:
        variables = {k: v for k, v in loadmat(file, squeeze_me=True).items() if k[:2] != "__"}
    except NotImplementedError:
        raise InputError(f"{file}: this is a v7.3 file. Save it again with -v7.") from None
    numbers = {k: np.asarray(v, float) for k, v in variables.items() if _kind(v) in "fiu"}
    rates = [k for k, v in numbers.items() if v.size == 1 and _RATE.fullmatch(k) and v > 0]
    sfreq = float(numbers[_only(file, rates, "sampling rate (fs or srate)", variables)])
    # The EEG sets the length; a vector at another rate must not.
    matrices = [v for v in numbers.values() if v.ndim == 2 and max(v.shape) >= 2 * sfreq]
    n_times = max(max(value.shape, default=0) for value in matrices or numbers.values())

    channels = _eeg(file, variables, numbers, n_times)
    channels |= {k: v for k, v in numbers.items() if v.shape == (n_times,)}
    if not channels:
        raise InputError(f"{file}: there is no signal among {listing(variables)}.")
    kinds = [
        "eeg" if standard_name(k) else "emg" if "emg" in k.lower() else "misc" for k in channels
    ]
    data = np.array(list(channels.values()))
    for kind in {"eeg", "emg"} & set(kinds):
        rows = np.equal(kinds, kind)
        in_volts = np.mean(np.abs(np.nan_to_num(np.diff(data[rows])))) < _VOLTS_BELOW
        data[rows] *= 1 if in_volts else 1e-6
        if kind == "eeg":
            unit = "volts" if in_volts else "microvolts"
            warnings.warn(f"It names no unit; by its size, the EEG is in {unit}.", stacklevel=3)

    raw = mne.io.RawArray(data, mne.create_info(list(channels), sfreq, kinds), verbose="error")
    unread = []
    for name, samples in numbers.items():
        if samples.ndim == 1 and samples.size and name not in channels:
            if _are_samples(samples, n_times):
                raw.annotations.append((samples - 1) / sfreq, 0, name)
            else:
                unread.append(name)
    if unread:
        warnings.warn(
            f"Not read, being neither channels of the EEG's length nor samples: {listing(unread)}.",
            stacklevel=3,
        )
    return raw


def _eeg(
    file: Path, variables: dict[str, Any], numbers: dict[str, Array], n_times: int
) -> dict[str, Array]:
    matrices = [k for k, v in numbers.items() if v.ndim == 2 and n_times in v.shape]
    if not matrices:
        return {}
    matrix = numbers[_only(file, matrices, "matrix of EEG", variables)]
    rows = matrix if matrix.shape[1] == n_times else matrix.T
    lists = {
        key: [name.strip() for name in value]
        for key, value in variables.items()
        if np.shape(value) == (len(rows),) and all(isinstance(name, str) for name in value)
    }
    named = [key for key, names in lists.items() if len(set(names)) == len(rows)]
    names = lists[_only(file, named, f"list of {len(rows)} different channel names", variables)]
    return dict(zip(names, rows, strict=True))


def _only(file: Path, found: list[str], what: str, variables: dict[str, Any]) -> str:
    if len(found) != 1:
        raise InputError(
            f"{file}: it needs one {what}, and has {listing(found)}. Save just one, as a plain "
            f"variable. Its variables: {listing(variables)}."
        )
    return found[0]


def _kind(value: Any) -> str:
    return np.asarray(value).dtype.kind


def _are_samples(values: Array, n_times: int) -> bool:
    whole = bool(np.all(values == np.round(values)))
    return whole and values[0] >= 1 and values[-1] <= n_times and bool(np.all(np.diff(values) > 0))
