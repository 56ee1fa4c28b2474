"""Refusing signals from which any score would be meaningless."""

from collections.abc import Sequence

import numpy as np

from gaitkit._arrays import Array, runs
from gaitkit._errors import InputError, listing

_MEND = "List it under bad_channels in the manifest, or leave this trial out."
_SHORTEST_FLAT_S = 0.5  # coarse quantisation may hold a live channel still for less


def require_live_signal(
    signal: Array, names: Sequence[str], sfreq: float, until_s: float, flat_s: float
) -> None:
    """Raise if a channel holds NaN, or does not change for `flat_s` seconds.

    Flatness after `until_s` is let pass, since EDF files are padded to a whole record.
    """
    broken = ~np.isfinite(signal)
    if broken.any():
        raise InputError(
            f"NaN or infinite values in {listing(np.array(names)[broken.any(axis=1)])}, "
            f"first at {broken.any(axis=0).argmax() / sfreq:.2f} s. {_MEND}"
        )
    shortest = max(flat_s, _SHORTEST_FLAT_S) * sfreq - 1
    flat = {}
    for name, samples in zip(names, signal[:, : round(until_s * sfreq)], strict=True):
        still = runs(samples[1:] == samples[:-1])
        if len(long := still[still[:, 1] - still[:, 0] >= shortest]):
            flat[name] = long[0] / sfreq
    if flat:
        begin, end = next(iter(flat.values()))
        raise InputError(
            f"flat signal in {listing(flat)}, from {begin:.1f} to {end:.1f} s. {_MEND}"
        )
