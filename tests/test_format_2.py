"""Decoders that gaitkit once wrote, with a profile of the signal. Every release must open them."""

import json
from pathlib import Path

import numpy as np
import pytest

from gaitkit import live

KEPT = Path(__file__).with_name("format_2")


def said_by(decoder):
    """Of 10 s that are like EEG, and 5 s that are twenty times too large."""
    t, i = np.arange(7500) / 500, np.arange(len(decoder.channels))[:, None]
    signal = (6 + 5 * np.sin(t + i)) * np.sin(2 * np.pi * 10.3 * t + i / 3)
    for k, hz in enumerate(np.geomspace(1.1, 70, 40)):
        signal += 9 * hz**-0.6 * np.sin(2 * np.pi * hz * t + k**2 + 0.5 * np.sin(k * (i + 1)))
    signal[:, 5000:] *= 20
    return [
        f"{d.status}:{d.level if hasattr(d, 'level') else [int(v) for v in d.labels.values()]}"
        for d in decoder.push(signal)
    ]


@pytest.mark.parametrize("name", ["riemann", "attention"])
def test_a_saved_decoder_decides_as_it_did(name):
    said = said_by(live.load_decoder(KEPT / f"{name}.json"))
    assert said == json.loads((KEPT / "decisions.json").read_text())[name]
    assert {"ok", "loud"} <= {each.partition(":")[0] for each in said}
