"""Watching a live source for stalls and gaps, whatever carries it."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gaitkit._arrays import Array
from gaitkit.live._decoders import Decision, Decoder

# Waits a moment, then gives all that has come: microvolts (channels, times), and their stamps.
Pull = Callable[[], tuple[Array, Array]]
_FRESH_S = 0.25
_DRAIN = 0.25  # of stall_s: how long what arrives after a stall is taken for its backlog


def watch(
    decoder: Decoder[Any],
    pull: Pull,
    *,
    stall_s: float,
    gap_s: float,
    duration_s: float | None,
    clock: Callable[[], float] = time.monotonic,
    connected: float | None = None,
) -> Iterator[Decision]:
    """Decode until `duration_s` has passed on the clock, or for ever.

    A stall is `stall_s` without new samples, whether the source or this process was held up.
    What piled up meanwhile is old, and is dropped. So is what piled up between the time at which
    the source was `connected`, on that clock, and a late first iteration.
    """
    decoder.restart()
    began = heard = reported = now = clock()
    if connected is not None and began - connected > _FRESH_S:
        pull()
    last_stamp: float | None = None
    drain_until, stalled = -np.inf, False
    while duration_s is None or clock() - began < duration_s:
        samples, stamps = pull()
        pulled, now = now, clock()
        if now - max(heard, reported) > stall_s:
            # Before the first sample, only a process that was held up has a backlog.
            reported, stalled = now, last_stamp is not None or now - pulled > stall_s
            yield decoder.interrupt(status="stalled")
        if not len(stamps):
            continue
        heard = now
        if stalled:
            drain_until, stalled = now + _DRAIN * stall_s, False
        if now <= drain_until:
            continue

        before = stamps[0] - 1 / decoder.sfreq if last_stamp is None else last_stamp
        missing_s = np.diff(stamps, prepend=before) - 1 / decoder.sfreq
        last_stamp, at = stamps[-1], 0
        for first in np.flatnonzero(missing_s > gap_s).tolist():
            yield from decoder.push(samples[:, at:first])
            yield decoder.interrupt(round(missing_s[first] * decoder.sfreq))
            at = first
        yield from decoder.push(samples[:, at:])
    yield decoder.interrupt(status="ended")
