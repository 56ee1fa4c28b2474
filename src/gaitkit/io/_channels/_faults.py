"""Refusing signals from which any score would be meaningless."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from gaitkit._arrays import Array, runs
from gaitkit._errors import InputError, Problems, listing

Spans = Sequence[tuple[float, float]]

_MEND = (
    "List it under bad_channels in the manifest and keep it out of the electrodes setting, "
    "or leave this trial out."
)
_MOST_SPANS = 5
SHORTEST_FLAT_S = 0.5  # coarse quantisation may hold a live channel still for less


def require_live_signal(
    signal: Array, names: Sequence[str], sfreq: float, unused: Spans, flat_s: float
) -> None:
    """Raise if channels hold NaN or are among the `flat_channels`, or if all are the same."""
    problems, broken = Problems(), ~np.isfinite(signal)
    if broken.any():
        problems.add(
            f"NaN or infinite values in {listing(np.array(names)[broken.any(axis=1)])}, "
            f"first at {broken.any(axis=0).argmax() / sfreq:.2f} s. {_MEND}"
        )
    if flat := flat_channels(signal, names, sfreq, unused, flat_s):
        by_span: dict[str, list[str]] = {}
        for name, (begin, end) in flat.items():
            by_span.setdefault(f"from {begin:.1f} to {end:.1f} s", []).append(name)
        places = [f"{listing(own)}, {span}" for span, own in by_span.items()]
        if len(places) > _MOST_SPANS:
            places = [f"{listing(flat)}, the first {next(iter(by_span))}"]
        dead = [name for name in flat if not np.ptp(signal[names.index(name)])]
        doubt = (
            f" If {dead[0]} was the reference, give 'read: {{reference: {dead[0]}}}' instead."
            if len(dead) == 1
            else ""
        )
        problems.add(f"flat signal in {'; in '.join(places)}. {_MEND}{doubt}")
    problems.raise_any()
    least = 1e-6 * np.ptp(signal[0])
    if len(signal) > 1 and all(np.ptp(row - signal[0]) <= least for row in signal[1:]):
        raise InputError("every electrode has the same signal. Check the cap and the export.")


def flat_channels(
    signal: Array, names: Sequence[str], sfreq: float, unused: Spans, flat_s: float
) -> dict[str, Array]:
    """Each channel that does not change for `flat_s`, with when that first begins and ends.

    `unused` spans are let pass: those marked bad, and the padding at the end of an EDF file.
    """
    used = np.ones(signal.shape[-1] - 1, dtype=bool)
    for begin, end in unused:
        used[max(0, round(begin * sfreq)) : max(0, round(end * sfreq))] = False
    shortest = max(flat_s, SHORTEST_FLAT_S) * sfreq - 1
    # A flat stretch holds at least three of these samples, so most channels need no closer look.
    sparse, flat = signal[:, :: max(1, int(shortest // 3))], {}
    same = sparse[:, 1:] == sparse[:, :-1]
    doubtful = (same[:, 1:] & same[:, :-1]).any(axis=1) | (shortest < 3)
    for name, samples in compress(zip(names, signal, strict=True), doubtful):
        still = runs((samples[1:] == samples[:-1]) & used)
        if len(long := still[still[:, 1] - still[:, 0] >= shortest]):
            flat[name] = long[0] / sfreq
    return flat
