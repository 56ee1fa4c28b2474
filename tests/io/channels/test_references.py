"""Channels that are named with their reference."""

import re

import pytest
import yaml

from gaitkit import InputError
from gaitkit.io import electrode_positions, read_recording
from gaitkit.studies._loading._recordings import require_electrodes


@pytest.fixture
def named(walk, tmp_path):
    def save(labels):
        walk.rename_channels(dict(zip(walk.ch_names, labels, strict=True)))
        walk.export(tmp_path / "a.edf", verbose="error")
        return tmp_path / "a.edf"

    return save


@pytest.mark.parametrize(
    "label", ["EEG {}-CPz", "{}-FCz", "{}:Ref1", "{} - CMS", "{}/Fz", "{}_CPz"]
)
def test_a_shared_reference_is_no_part_of_a_name(named, label):
    file = named([label.format(name) for name in ("C3", "CZ", "C4")])
    with pytest.warns(UserWarning, match="share a reference"):
        raw = read_recording(file, bad_channels=[label.format("C4")])
    assert (raw.ch_names, raw.info["bads"]) == (["C3", "Cz", "C4"], ["C4"])


def test_a_bipolar_chain_is_not_guessed_and_the_advice_works(named):
    file = named(["Fz-Cz", "Cz-Pz", "Pz-Oz"])
    with pytest.raises(InputError, match="bipolar") as refusal:
        require_electrodes(read_recording(file), ["Fz"])
    advice = yaml.safe_load(re.search("'(read: .*)'", str(refusal.value))[1])
    require_electrodes(read_recording(file, **advice["read"]), ["Fz"])
    with pytest.raises(InputError, match="Write the electrode alone: Cz"):
        electrode_positions(["EEG Cz-CPz"])
