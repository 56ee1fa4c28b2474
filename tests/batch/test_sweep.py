from collections import Counter

import pandas as pd
import pytest

from gaitkit import InputError
from gaitkit.features import FFTFeatures
from gaitkit.preprocessing import Cleaner
from gaitkit.studies import open_cohort, sweep

QUICK = {"methods": "fft", "scenarios": "offline"}


@pytest.fixture
def manifest(tmp_path, toy_raw, write_cohort):
    return write_cohort(tmp_path, {"01": [toy_raw(seed) for seed in range(3)]})


@pytest.fixture
def calls(monkeypatch):
    counts = Counter()

    def count(owner, name):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a: counts.update([name]) or original(*a))

    count(FFTFeatures, "transform")
    count(Cleaner, "fit")
    return counts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "values", "extractions"),
    [
        ("classifier", ["svm", "som"], 1),
        ("bands_hz", [[[8, 13]], [[20, 30]]], 2),
        ("epoch_s", [0.5, 1], 2),
        ("spatial_filter", ["laplacian", "car"], 2),
    ],
)
def test_each_point_is_a_plain_evaluation_and_unchanged_features_are_reused(
    manifest, calls, key, values, extractions
):
    found = sweep(open_cohort(manifest, settings=QUICK), "01", {key: values})
    assert calls["transform"] == 3 * extractions
    for value, (_, rows) in zip(values, found.groupby(key, sort=False), strict=True):
        alone = open_cohort(manifest, settings=QUICK | {key: value}).evaluate()
        pd.testing.assert_frame_equal(rows.drop(columns=key).reset_index(drop=True), alone)


@pytest.mark.slow
def test_only_new_points_are_computed_unless_a_file_has_changed(manifest, calls, toy_raw):
    cohort, out = open_cohort(manifest, settings=QUICK), manifest.parent / "out"
    sweep(cohort, "01", {"epoch_s": [1]}, out)
    found = sweep(cohort, "01", {"epoch_s": ["0.5", "1.0"]}, out)
    assert calls["transform"] == 6 and list(found.epoch_s.unique()) == ["0.5", "1"]
    toy_raw(99).save(manifest.parent / "0-0_raw.fif", overwrite=True, verbose="error")
    sweep(cohort, "01", {"epoch_s": [1]}, out)
    assert calls["transform"] == 9


@pytest.mark.slow
def test_premovement_is_cleaned_once(tmp_path, toy_raw, write_cohort, calls):
    settings = {"scenarios": "offline", "windows_s": [[-1, 0]], "ica": None, "folds": 3}
    settings |= {"min_correlation": None}
    recordings = {"a": [toy_raw(seed) for seed in range(3)]}
    manifest = write_cohort(tmp_path, recordings, study="premovement", settings=settings)
    found = sweep(open_cohort(manifest), None, {"n_features": [2, 10]})
    assert calls["fit"] == 1 and found.n_features.nunique() == 2


def test_a_point_that_does_not_suit_the_recording_is_named(manifest):
    with pytest.raises(InputError, match=r"With bands_hz=\[\[8, 100\]\]: .*Nyquist"):
        sweep(open_cohort(manifest, settings=QUICK), "01", {"bands_hz": [[[8, 100]]]})


def test_a_mistake_in_the_manifests_sweep_has_its_line(tmp_path, toy_raw, write_cohort):
    manifest = write_cohort(tmp_path, {"a": [toy_raw(0)]}, sweep={"classifier": "lda"})
    with pytest.raises(InputError, match=r"line \d+: give classifier a list"):
        open_cohort(manifest)
