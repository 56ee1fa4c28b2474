"""`init` chooses well among several sources of markers, or not at all."""

from pathlib import Path

import numpy as np
import pytest

from gaitkit.project._guess import guess
from gaitkit.project._inventory import Recording

STARTS = np.array([10.0, 30, 50])


def guessed(markers):
    markers = {name: np.array(times, float) for name, times in markers.items()}
    return guess([Recording(Path("a.xdf"), sfreq=500, electrodes=["Cz"], markers=markers)])


def walks(source, names, later=0):
    return {f"{source}:{name}": STARTS + later + 10 * n for n, name in enumerate(names)}


@pytest.mark.parametrize("names", [("start", "stop"), ("1", "2")])
@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize("other", ["recorder", "starts only", "fast"])
def test_the_source_that_has_the_walks_is_taken(names, other, is_first):
    others = {
        "recorder": {f"b:{names[0]}": [1], f"b:{names[1]}": [69]},
        "starts only": walks("b", names[:1], later=-2),
        "fast": {"b:7": np.arange(1, 69, 0.8)},
    }[other]
    markers = walks("a", names) | others if is_first else others | walks("a", names)
    assert guessed(markers).events == {"start": [f"a:{names[0]}"], "stop": [f"a:{names[1]}"]}


@pytest.mark.parametrize("names", [("start", "stop"), ("1", "2")])
def test_equal_sources_are_left_to_the_user_unless_they_agree(names):
    found = guessed(walks("a", names) | walks("b", names, later=2))
    assert not found.events and "CHOOSE: each of a, b" in found.remark
    found = guessed(walks("a", names) | walks("b", names, later=0.01))
    assert found.events["start"] == [f"a:{names[0]}"]


def test_sources_that_complete_each_other_are_both_used():
    found = guessed(walks("a", ["start"]) | walks("b", ["stop"], later=10))
    assert found.events == {"start": ["a:start"], "stop": ["b:stop"]}


@pytest.mark.parametrize("idle", ["0", "255"])
def test_the_level_between_long_pulses_is_no_event(idle):
    found = guessed({idle: [0, 11, 21, 31, 41, 51, 61], "1": STARTS, "2": STARTS + 10})
    assert found.events == {"start": ["1"], "stop": ["2"]}
