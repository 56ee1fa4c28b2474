from pathlib import Path

import mne
import numpy as np
import pytest

from gaitkit.studies import BaseTrial
from gaitkit.studies._loading._idle_markers import idle_marker_notes


def notes_of(*markers):
    """There is a start at 20 s, and its idle window is the 4 s before it."""
    raw = mne.io.RawArray(np.zeros((1, 300)), mne.create_info(["Cz"], 10, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations(*zip((20, 4, "T2"), *markers, strict=True)))
    return idle_marker_notes(BaseTrial(Path("a.edf"), raw, {"start": np.array([20.0])}), [(16, 20)])


@pytest.mark.parametrize(
    ("markers", "named"),
    [
        ([(13.5, 5.1, "T1"), (18.6, 1.4, "T0")], "T1 (in 1), T0 (in 1)."),
        ([(13.5, 0, "T1"), (18.6, 0, "T0")], "windows: T0 (in 1)."),
        ([(15, 5, "fists")], "fists (in 1)"),
    ],
)
def test_another_task_in_an_idle_window_is_noted(markers, named):
    (note,) = notes_of(*markers)
    assert named in note


def test_rest_steps_and_blocks_are_no_other_task():
    earlier, rest = (11.8, 4.1, "T1"), (15.9, 4.1, "T0")
    assert notes_of(earlier, rest, (0, 29, "block 1"), (17, 0, "LeftHS"), (20, 0, "beep")) == []
