"""Recordings as a decoder's source."""

import os
import time
from collections.abc import Iterator, Mapping
from typing import Any

import mne

from gaitkit._errors import InputError, error_context
from gaitkit.io import read_recording
from gaitkit.live._decoders import Decision, Decoder, channel_rows
from gaitkit.studies._core._streaming import as_stream


def replay(
    decoder: Decoder[Decision],
    recording: str | os.PathLike[str] | mne.io.BaseRaw,
    *,
    chunk: int = 100,
    realtime: bool = False,
    hints: Mapping[str, object] | None = None,
) -> Iterator[Decision]:
    """Stream a recording through a decoder, as if it came from an amplifier.

    Parameters
    ----------
    decoder : Decoder
        From `train` or `load_decoder`. It is restarted first.
    recording : path-like or mne.io.Raw
        It must have the decoder's channels, which are found by name, and its sampling rate. A span
        that is marked bad, or a cut, is a gap in the stream.
    chunk : int, default 100
        How many samples are pushed at a time. The decisions do not depend on it.
    realtime : bool, default False
        Whether to wait, so that each decision comes when it would have come live.
    hints : mapping, optional
        What the file does not say itself, as for `gaitkit.io.read_recording`.

    Returns
    -------
    iterator of Decision
        One decision for each epoch, with `time_s` in seconds from the start of the recording. The
        last has the status "ended".

    Examples
    --------
    The first epoch ends at 1 s, and another ends every 0.2 s:

    >>> import mne
    >>> import numpy as np
    >>> from gaitkit.live import replay, train
    >>> from gaitkit.studies import Cohort
    >>> noise = 1e-5 * np.random.default_rng(0).normal(size=(2, 3, 13000))
    >>> info = mne.create_info(["C3", "Cz", "C4"], 200, "eeg")
    >>> raws = [mne.io.RawArray(each, info, verbose=False) for each in noise]
    >>> markers = {"go": [10, 30, 50], "halt": [20, 40, 60]}
    >>> trials = {"S1": [{"eeg": raw, "markers": markers} for raw in raws]}
    >>> events, settings = {"start": "go", "stop": "halt"}, {"electrodes": "Cz"}
    >>> subject = Cohort.from_raws(trials, "transitions", events, settings).load()
    >>> decisions = list(replay(train(subject, "fft"), raws[1]))
    >>> [each.time_s for each in decisions[:3]], decisions[-1].status
    ([1.0, 1.2, 1.4], 'ended')
    """
    if chunk < 1:
        raise InputError(f"chunk is {chunk}. It must be at least 1.")
    if isinstance(recording, mne.io.BaseRaw):
        raw, place = recording, "The recording"
    else:
        given: dict[str, Any] = dict(hints or {})
        raw, place = read_recording(recording, **given), os.fspath(recording)
    good = [name for name in raw.ch_names if name not in raw.info["bads"]]
    with error_context(place):
        names = [good[row] for row in channel_rows(decoder, good, raw.info["sfreq"])]

    def decisions() -> Iterator[Decision]:
        decoder.restart()
        stream, began = as_stream(raw, names, chunk), time.monotonic()
        for decision in decoder.feed(stream):
            if realtime:
                time.sleep(max(began + decision.time_s - time.monotonic(), 0))
            yield decision
        yield decoder.interrupt(status="ended")

    return decisions()
