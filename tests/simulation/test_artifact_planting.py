"""What holds for every kind."""

import mne
import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.simulation import artifact_kinds, plant_artifact

from .artifact_helpers import NAMES, SCALP, SPANS, added, recording, rms

KINDS = list(artifact_kinds())
every_kind = pytest.mark.parametrize("kind", KINDS, ids=map(str, range(len(KINDS))))


def test_each_kind_has_one_sentence():
    assert len(KINDS) >= 12
    assert all(text.endswith(".") and "\n" not in text for text in artifact_kinds().values())


@every_kind
@pytest.mark.parametrize("sfreq", [128, 1200])
def test_only_the_eeg_of_a_copy_changes(kind, sfreq):
    raw = recording([*SCALP[7:15], "STI"], sfreq, 12).crop(1)
    raw.set_annotations(mne.Annotations([3], [5], ["walk"]))
    before = raw.get_data()
    planted = plant_artifact(raw, kind, [(3, 8)])
    assert np.array_equal(raw.get_data(), before)
    assert np.isfinite(planted.get_data()).all()
    assert rms(planted.get_data() - before).max() > 1e-7
    assert np.array_equal(planted.get_data("STI"), raw.get_data("STI"))
    assert planted.annotations.onset == raw.annotations.onset
    assert np.array_equal(plant_artifact(raw, kind, [(3, 8)]).get_data(), planted.get_data())
    assert np.array_equal(plant_artifact(raw, kind, [(3, 8)], size=0).get_data(), before)


@every_kind
def test_a_person_keeps_their_artefact_but_never_its_waveform(kind):
    first, second = (added(kind, 3, recording(trial=trial)) for trial in (0, 1))
    assert rms(first - second).max() > 0.05 * rms(first).max()
    assert rms(second) == pytest.approx(rms(first), abs=0.35 * rms(first).max())
    assert rms(added(kind, 4)) != pytest.approx(rms(first), rel=0.05)
    assert rms(added(kind, 3, size=2)).max() > 1.2 * rms(first).max()


@every_kind
def test_a_gap_does_not_spread_and_there_may_be_no_task(kind):
    raw = recording(seconds=12)
    raw[:, 1000:1010] = np.nan
    gap = np.isnan(raw.get_data())
    for spans in ([(2, 10)], []):
        assert np.array_equal(np.isnan(plant_artifact(raw, kind, spans).get_data()), gap)


def test_an_electrode_keeps_its_share_on_another_cap_and_under_another_spelling():
    whole = rms(added("cable_sway"))[[NAMES.index(name) for name in ("T8", "Cz", "Fp1")]]
    few = recording(["EEG T4", "Cz..", "FP1-REF"], sfreq=160)
    assert rms(added("cable_sway", raw=few)) == pytest.approx(whole, rel=0.25)


def test_a_montage_places_electrodes_with_other_names():
    montage = mne.channels.make_standard_montage("GSN-HydroCel-32")
    raw = recording(montage.ch_names[:32]).set_montage(montage)
    most = rms(added("eye_movement", raw=raw)).argmax()
    assert raw.info["chs"][most]["loc"][1] > 0.05


def test_channels_with_no_position_are_named():
    with pytest.warns(UserWarning, match="Nothing is planted in .*aux"):
        assert not added("muscle", raw=recording(["Cz", "aux"]))[1].any()


def test_spans_may_overlap_and_come_in_any_order():
    untidy = zip([50, 10, 30, 14], [60, 16, 40, 20], strict=True)
    assert np.array_equal(added("muscle", spans=untidy), added("muscle"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"raw": np.zeros((2, 9))}, "mne.io.Raw"),
        ({"raw": recording(["a", "b"])}, "set_montage"),
        ({"raw": recording(seconds=0.5)}, "at least 1 s"),
        ({"kind": "musle"}, "muscle"),
        ({"spans": [1, 2, 3]}, "pairs of seconds"),
        ({"spans": "walk"}, "pairs of seconds"),
        ({"spans": [(20, 10)]}, "does not end after"),
        ({"spans": [(np.nan, 10)]}, "does not end after"),
        ({"spans": [(2500, 5000)]}, "lasts 70 s"),
        ({"size": -1}, "size cannot be"),
        ({"seed": 0.5}, "seed cannot be"),
    ],
)
def test_bad_input_is_explained(change, message):
    with pytest.raises(InputError, match=message):
        plant_artifact(**{"raw": recording(), "kind": "muscle", "spans": SPANS} | change)
