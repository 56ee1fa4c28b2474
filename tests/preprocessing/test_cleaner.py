import mne
import numpy as np
import pytest

from gaitkit import InputError
from gaitkit.io import microvolts, read_recording, standard_name
from gaitkit.preprocessing import Cleaner, highpass, lowpass
from gaitkit.preprocessing._components import unmet_requirements

NAMES = ["FCz", "C3", "Cz", "C4", "CP3", "CPz", "CP4", "Pz"]
OFF = {"min_correlation": None, "asr_cutoff": None, "common_average": False, "ica": None}


def cleaner(**on):
    return Cleaner(250, NAMES, **(OFF | on))


@pytest.fixture
def sources(rng):
    return rng.laplace(size=(8, 15_000))


@pytest.fixture
def mixing(rng):
    mixing = rng.normal(0, 2, (8, 8))
    mixing[:, 0] += 15  # what the electrodes share
    return mixing


def test_with_every_step_off_nothing_changes(sources):
    np.testing.assert_array_equal(cleaner().fit(sources).transform(sources), sources)


def test_a_channel_unlike_the_others_is_dropped(sources, mixing, rng):
    x = mixing @ sources
    x[3] = rng.normal(0, 20, x.shape[1])
    fitted = cleaner(min_correlation=0.7).fit(x)
    np.testing.assert_array_equal(fitted.transform(x), np.delete(x, 3, axis=0))
    assert "C4" in fitted.notes_[0]


def test_if_too_few_channels_are_left_the_mend_is_named(sources):
    with pytest.raises(InputError, match="lower min_correlation"):
        cleaner(min_correlation=0.7).fit(sources)


@pytest.mark.slow
@pytest.mark.parametrize("at", [7000, 9950], ids=["inside a piece", "across two"])
def test_asr_repairs_a_burst_and_leaves_the_rest(sources, mixing, rng, at):
    x = mixing @ sources
    burst = np.zeros_like(x)
    burst[:, at : at + 100] = np.outer(rng.normal(0, 200, 8), rng.normal(size=100))
    repaired = cleaner(asr_cutoff=10).fit(x + burst).transform(x + burst)
    assert np.linalg.norm(repaired - x) < 0.2 * np.linalg.norm(burst)
    far = np.abs(np.arange(15_000) - at) > 1000
    np.testing.assert_allclose(repaired[:, far], x[:, far])


@pytest.mark.slow
def test_asr_does_not_take_the_end_of_a_segment_for_a_burst(sources, mixing):
    x = mixing @ sources
    fitted = cleaner(asr_cutoff=10).fit(x)
    segments = np.split(x, 15, axis=1)
    assert sum(not np.allclose(fitted.transform(each), each) for each in segments) <= 1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["amica", "infomax"])
def test_ica_finds_a_known_source_and_a_users_label_removes_it(sources, mixing, method):
    x, options = mixing[:, :7] @ sources[:7], {"ica": method, "min_probability": 1}
    first = cleaner(common_average=True, **options).fit(x)
    found = first.decomposition_.unmixing @ (x - x.mean(axis=0))
    likeness = np.abs(np.corrcoef(sources[2], found)[0, 1:])
    assert likeness.max() > 0.99
    assert not first.components_.removed.any()

    second = cleaner(common_average=True, labels={likeness.argmax(): "eye"}, **options).fit(x)
    planted = np.outer(mixing[:, 2] - mixing[:, 2].mean(), sources[2])
    error = second.transform(x) - (x - x.mean(axis=0) - planted)
    assert np.linalg.norm(error) < 0.15 * np.linalg.norm(planted)
    assert "denser caps" in second.notes_[-1]


@pytest.mark.slow
def test_the_rank_counts_the_average_and_a_bridged_electrode(sources, mixing):
    x = mixing @ sources
    assert len(cleaner(ica="infomax", ica_max_iter=5, min_probability=1).fit(x).components_) == 8
    x[1] = x[0]
    options = {"ica": "infomax", "ica_max_iter": 5, "min_probability": 1, "common_average": True}
    assert len(cleaner(**options).fit(x).components_) == 6
    with pytest.raises(InputError, match="cannot label component 6"):
        cleaner(**options, labels={6: "eye"}).fit(x)


def test_real_blinks_are_labelled_and_removed_on_a_full_cap(real_data):
    with mne.use_log_level("error"):
        raw = read_recording(real_data / "eeglab_eog" / "eeglab_data.set")
    names = [name for name in raw.ch_names if standard_name(name)]
    x = highpass(microvolts(raw, names), 128, 1)
    fitted = Cleaner(128, names, min_correlation=None, asr_cutoff=None, ica="infomax").fit(x)
    before, after = (
        fitted.stages(x)[step][names.index("Fpz")] for step in ("common average", "ICA")
    )
    blinks = np.abs(before) > 100
    assert "eye" in set(fitted.components_.label[fitted.components_.removed])
    assert np.abs(after[blinks]).mean() < 0.4 * np.abs(before[blinks]).mean()


@pytest.mark.slow
def test_infomax_says_when_it_ran_out_of_iterations(sources, mixing):
    x = (mixing @ sources)[:, :5000]
    short, long = (
        cleaner(ica="infomax", ica_max_iter=n, min_probability=1).fit(x) for n in (2, 500)
    )
    assert (short.decomposition_.converged, long.decomposition_.converged) == (False, True)
    assert "still changing after 2 iterations" in short.notes_[0]
    assert any("common average" in note for note in long.notes_)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, None),
        ({"average": False}, "common average"),
        ({"low": 0.1}, "not high-passed"),
        ({"low": 4}, "high-passed above"),
        ({"high": 30}, "low-passed below"),
        ({"high": 240}, "not low-passed"),
        ({"sfreq": 128, "high": 60}, "ends at 64 Hz"),
        ({"method": "amica"}, "extended Infomax"),
        ({"electrodes": 8}, "denser caps"),
    ],
)
def test_each_of_iclabels_requirements_has_its_note(rng, change, words):
    made = {"average": True, "low": 1, "high": 100, "sfreq": 500, "electrodes": 32} | change
    white = rng.normal(size=(made["electrodes"], 60 * made["sfreq"]))
    x = lowpass(white + 0.1 * white.cumsum(axis=1), made["sfreq"], made["high"])
    x = highpass(x, made["sfreq"], made["low"])
    x -= made["average"] * x.mean(axis=0)
    notes = unmet_requirements(x, made["sfreq"], made.get("method", "infomax"))
    assert [words in note for note in notes] == ([True] if words else [])
