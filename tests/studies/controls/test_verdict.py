"""The order and the words of a verdict, the rim's part in it, and how it is shown."""

import mne
import numpy as np
import pandas as pd
import pytest

from gaitkit import plots
from gaitkit.io import electrode_positions
from gaitkit.studies import BaseTrial, ControlsBuilder, Finding, peripheral_electrodes
from gaitkit.studies._controls._verdict import before_onset, periphery


@pytest.fixture
def builder(person):
    return ControlsBuilder(person)


def test_one_line_leads_the_warnings_follow_and_the_rest_is_folded(builder):
    findings = [Finding("Fine."), Finding("Luck.", "chance"), Finding("Muscle.", "artifact")]
    controls = builder.finish(findings)
    first, *others = (finding.text for finding in controls.verdict)
    assert first.startswith("Verdict: artefact may give") and "Do not report" in first
    assert others == ["Luck.", "Muscle.", "Fine."]
    shown, folded = plots.verdict(controls).html.split("<details>")
    assert "Muscle." in shown and "Fine." in folded and "Fine." not in shown


def test_equal_controls_do_not_hide_each_other_and_no_table_is_wide(builder):
    names = ["before_onset", "sham", "peripheral", "motor_only", "posterior", "pattern_brain"]
    builder.add("offline", "fft", "start", dict.fromkeys(["score", *names, "sham_p"], 0.8))
    rows = builder.finish([]).table
    (ax,) = plots.controls_chart(rows, "Scores", "simulated").axes
    assert len({tuple(marks.get_offsets()[0]) for marks in ax.collections}) == 6
    html = plots.controls_table(rows, "Scores", "simulated").html
    assert "0.80 (p\u00a00.800)" in html and "pattern_brain" not in html
    assert max(row.count("<td>") for row in html.split("<tr>")) == 5


def test_the_rim_is_judged_for_each_event():
    wide = pd.DataFrame({"event": ["start", "stop"], "peripheral": [0.5, 0.9]})
    finding = periphery(wide.assign(method="fft", score=0.9, chance=0.5, p=0.025), ["T7"])
    assert finding.warning == "artifact" and "The score for stop needs no motor" in finding.text


def test_a_score_before_the_onset_with_no_p_is_said_to_be_untested():
    finding = before_onset(pd.DataFrame({"score": [0.9], "before_onset": [0.8]}))
    assert "could not be tested" in finding.text


def test_the_rim_of_a_dense_cap_goes_all_round_it(rng):
    sides = [row + side for side in "78" for row in ("AF", "F", "FT", "T", "TP", "P", "PO")]
    ring = [*sides, "Fp1", "Fp2", "Fpz", "O1", "O2", "Oz"]
    info = mne.create_info(["Cz", *ring], 100, "eeg")
    raw = mne.io.RawArray(1e-5 * rng.normal(size=(len(ring) + 1, 500)), info, verbose="error")
    outer = peripheral_electrodes([BaseTrial("a", raw, {})])
    angles = np.sort(np.degrees(np.arctan2(*electrode_positions(outer).T[:2])))
    assert len(outer) == 12 and np.diff(angles, append=angles[0] + 360).max() < 60
