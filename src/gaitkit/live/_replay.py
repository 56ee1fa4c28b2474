"""Recordings as a decoder's source."""

import os
import time
from collections.abc import Iterator, Mapping
from typing import Any

import mne

from gaitkit._errors import InputError, error_context
from gaitkit.io import microvolts, read_recording
from gaitkit.live._decoders import Decision, Decoder, channel_rows
from gaitkit.preprocessing._stream import pieces
from gaitkit.studies._loading._recordings import bad_spans


def replay(
    decoder: Decoder[Any],
    recording: str | os.PathLike[str] | mne.io.BaseRaw,
    *,
    chunk: int = 100,
    realtime: bool = False,
    hints: Mapping[str, Any] | None = None,
) -> Iterator[Decision]:
    """Stream a recording through a decoder. The last decision has the status `ended`.

    Parameters
    ----------
    decoder : Decoder
    recording : path or Raw
        Its channels are found by name. A span marked bad, or a cut, is a gap.
    chunk : int
        Samples pushed at a time. The decisions do not depend on it.
    realtime : bool
        Give each decision when it would have come, and not at once.
    hints : mapping, optional
        What the file lacks, as for `read_recording`.
    """
    if chunk < 1:
        raise InputError(f"chunk is {chunk}. It must be at least 1.")
    if isinstance(recording, mne.io.BaseRaw):
        raw, place = recording, "The recording"
    else:
        raw, place = read_recording(recording, **(hints or {})), os.fspath(recording)
    good = [name for name in raw.ch_names if name not in raw.info["bads"]]
    with error_context(place):
        names = [good[row] for row in channel_rows(decoder, good, raw.info["sfreq"])]

    def decisions() -> Iterator[Decision]:
        decoder.restart()
        signal, began = microvolts(raw, names), time.monotonic()
        for decision in decoder.feed(pieces(signal, raw.info["sfreq"], bad_spans(raw), chunk)):
            if realtime:
                time.sleep(max(began + decision.time_s - time.monotonic(), 0))
            yield decision
        yield decoder.interrupt(status="ended")

    return decisions()
