"""Files that gaitkit once wrote from simulated people. Every later release must open them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gaitkit import live
from gaitkit.studies import evaluate_cohort, open_cohort, read_controls, read_results, transitions

KEPT = Path(__file__).with_name("format_1")


def test_the_manifest():
    cohort = open_cohort(KEPT, "listed")
    assert (cohort.groups, cohort.settings.windows_s) == ({"010": "healthy"}, ((-1, 0),))


@pytest.mark.slow
def test_the_results_open_and_its_manifest_still_gives_the_same_rows():
    stored = read_results(KEPT / "results")
    assert transitions.summarise(stored, "offline").by_subject.shape == (1, 10)
    whole = evaluate_cohort(open_cohort(KEPT, "small"), KEPT / "results")
    pd.testing.assert_frame_equal(whole.results, stored)
    assert len(whole.decisions) == 1933
    assert read_controls(KEPT / "results").empty
    fresh = open_cohort(KEPT, "small").evaluate()
    assert fresh.drop(columns="value").equals(stored.drop(columns="value"))


@pytest.mark.parametrize("name", ["fft", "riemann", "attention"])
def test_a_saved_decoder_decides_as_it_did(name):
    decoder = live.load_decoder(KEPT / f"{name}.json")
    t, i = np.arange(6000) / 500, np.arange(len(decoder.channels))[:, None]
    wobble = 3 * np.sin(2 * np.pi * (7 + i) * t) * np.sin(0.6 * t + i)
    signal = (12 + 10 * np.sin(t + i)) * np.sin(2 * np.pi * (9 + i) * t + wobble)
    signal += 4 * np.sin(2 * np.pi * (37 + i) * t) * np.cos(t * (1 + i) / 3)
    said = [
        str(d.level) if name == "attention" else "".join(str(int(v)) for v in d.labels.values())
        for d in decoder.push(signal)
    ]
    assert len(set(said)) > 1
    assert said == json.loads((KEPT / "decisions.json").read_text())[name].split()
