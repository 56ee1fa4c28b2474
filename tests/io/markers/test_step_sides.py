import numpy as np
import pytest

from gaitkit.io._markers._event_tables import read_marker_files
from gaitkit.io._markers._event_times import Timeline


@pytest.mark.parametrize(
    ("column", "event", "side"),
    [("side", "heel_strike", "left"), ("Foot", "HS", "L"), ("Context", "Foot Strike", "Left")],
)
def test_a_step_takes_its_side_into_its_name_and_no_other_marker_does(
    tmp_path, column, event, side
):
    file = tmp_path / "events.csv"
    file.write_text(f"onset,trial_type,{column}\n1.5,{event},{side}\n2.5,cue,{side}\n")
    markers = read_marker_files([file], None, Timeline(100, np.inf))
    assert [marker.name for marker in markers] == [f"left/{event}", "cue"]
