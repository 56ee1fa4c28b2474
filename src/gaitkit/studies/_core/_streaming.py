"""Recordings and live decoders: what training, replay and scoring must all do in the same way."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import mne

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.io import microvolts
from gaitkit.preprocessing._stream import RATE_TOLERANCE, Gap, StreamDecoder, pieces
from gaitkit.studies._loading._recordings import bad_spans
from gaitkit.studies._loading._subject import BaseTrial

_OFTEN = 0.05


def as_stream(raw: mne.io.BaseRaw, channels: Sequence[str], chunk: int) -> Iterator[Array | Gap]:
    return pieces(microvolts(raw, channels), raw.info["sfreq"], bad_spans(raw), chunk)


def require_rate(decoder: StreamDecoder[Any], sfreq: float) -> None:
    if abs(sfreq / decoder.sfreq - 1) > RATE_TOLERANCE:
        raise InputError(
            f"its rate is {sfreq:g} Hz, and the decoder was trained at {decoder.sfreq:g} Hz. "
            "Record at that rate, or train again at this one."
        )


def learn_signal(decoder: StreamDecoder[Any], trials: Sequence[BaseTrial]) -> None:
    """Record what the training signal looked like, outside the spans that are marked bad."""
    counts = decoder._monitor.learn(
        piece
        for t in trials
        for piece in as_stream(t.raw, decoder.channels, t.raw.n_times)
        if not isinstance(piece, Gap)
    )
    for fault, count in counts.items():
        if fault and count > _OFTEN * counts.total():
            warnings.warn(
                f"{count / counts.total():.0%} of the training signal is {fault}, and the decoder "
                "will not decode such signal. List the faulty electrodes under bad_channels, and "
                "train again.",
                stacklevel=3,
            )
