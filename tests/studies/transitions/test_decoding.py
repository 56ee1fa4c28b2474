import numpy as np
import pandas as pd
import pytest
import yaml
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from gaitkit.evaluation import Span, Windows
from gaitkit.studies import open_cohort, transitions
from gaitkit.studies.transitions._scoring import score_trial


@pytest.fixture
def toy(tmp_path, toy_raw, write_cohort):
    def load(raws=None, **settings):
        manifest = write_cohort(tmp_path, {"a": raws or [toy_raw(i) for i in range(3)]})
        return open_cohort(manifest, settings=settings).load()

    return load


@pytest.mark.slow
@pytest.mark.parametrize("classifier", ["svm", "lda", "som"])
def test_an_obvious_effect_scores_perfectly(toy, classifier):
    results = transitions.evaluate(toy(classifier=classifier)).results
    assert results.groupby(["scenario", "method"]).ngroups == 6
    perfect = {"tpr": 1, "precision": 1, "fp_per_min": 0, "wd": 1, "balanced_accuracy": 1}
    # The sixth epoch of a window that opens at -2 s ends at the event.
    np.testing.assert_allclose(
        results.value, results.metric.map(perfect | {"latency_s": 0}), atol=1e-9
    )


def test_offline_labels_are_those_of_scikit_learns_own_cross_validation(person):
    subject = person.with_settings(methods="fft", scenarios="offline", event_types="stop")
    epochs = transitions.labelled_epochs(subject, "stop", "fft")
    features = transitions.make_features("fft", 500, subject.settings).transform(epochs.data)
    model, split = transitions.make_classifier(subject.settings), LeaveOneGroupOut()
    expected = cross_val_predict(model, features, epochs.active, groups=epochs.trial, cv=split)
    assert features.shape == (5 * 4 * 2 * 16, 27)
    np.testing.assert_array_equal(transitions.evaluate(subject).decisions.label, expected)


@pytest.mark.slow
def test_pseudo_online_labels_owe_nothing_to_later_samples(toy, toy_raw):
    def labels(spoil):
        raws = [toy_raw(i, onsets=(8, 18, 28, 38)) for i in range(3)]
        for seed, raw in enumerate(raws):  # noise, so that labels sit near the boundary
            raw[:] = np.random.default_rng(seed).normal(0, 1e-5, raw.get_data().shape)
        raws[-1][:, 25 * 128 :] = spoil * raws[-1][:, 25 * 128 :][0]
        subject = toy(raws, scenarios="pseudo_online", notch_hz=50, balance_classes=True)
        return transitions.evaluate(subject).decisions

    before, after = labels(spoil=1), labels(spoil=-50)
    early = before.begin_s + 1 <= 25
    assert set(before.trial) == {3}
    assert before.label[early].nunique() == 2
    assert before.label[early].equals(after.label[early])
    assert not before.label[~early].equals(after.label[~early])


def test_a_pseudo_online_trial_by_hand():
    labels = {
        (20.0, False): [1] * 13 + [0] * 20,  # two false detections, long before the event
        (20.0, True): [0] * 3 + [1] * 13,  # fires twice, and counts once
        (40.0, False): [0] * 27 + [1] * 6,  # one false detection, just before
        (40.0, True): [1] * 5 + [0] + [1] * 5 + [0] * 5,  # missed
    }
    rows = [
        (onset, active, onset - (2 if active else 10) + 0.2 * i, bool(label))
        for (onset, active), own in labels.items()
        for i, label in enumerate(own)
    ]
    epochs = pd.DataFrame(rows, columns=["onset_s", "active", "begin_s", "label"])
    windows = [Windows(t, Span(t - 10, t - 2.5), Span(t - 2, t + 2)) for t in (20.0, 40.0)]
    found = score_trial(epochs, windows, "pseudo_online", transitions.Settings())
    assert found == pytest.approx(
        {"tpr": 0.5, "precision": 0.25, "fp_per_min": 12, "wd": 0.2 + 0.15 - 0.2}
        | {"balanced_accuracy": 0.5, "latency_s": -2 + 8 * 0.2 + 1}
    )


def test_the_laplacian_uses_the_whole_cap_and_only_the_fft_is_high_passed(toy, toy_raw):
    raws = [toy_raw(i) for i in range(3)]
    plain = toy(raws).trials[0]
    raws[0]["Oz"] = raws[0]["Oz"][0] + 1e-3
    shifted = toy(raws).trials[0]
    assert (shifted.signal("hht") - plain.signal("hht")).max() < -10
    np.testing.assert_allclose(shifted.signal("fft"), plain.signal("fft"), atol=1e-3)


@pytest.mark.parametrize(
    "change",
    [
        *[{"spatial_filter": "car"}, {"spatial_filter": None}, {"lowpass_hz": 40}],
        *[{"notch_hz": 20}, {"highpass_hz": 9}, {"electrodes": "cz,FZ"}, {"gap_s": 1}],
        *[{"active_s": [-1, 3]}, {"idle_s": 3}, {"epoch_s": 0.5}, {"step_s": 0.1}],
        *[{"bands_hz": [[8, 30]]}, {"stockwell_width": 3}, {"log_features": False}],
        *[{"classifier": "lda"}, {"svm_c": 100}, {"svm_gamma": 1}, {"balance_classes": True}],
        *[{"consecutive": 2}, {"train_trials": 2}, {"offline_fp_s": 5}, {"online_fp_s": 3}],
    ],
    ids=str,
)
def test_each_setting_reaches_the_results(person, change):
    # A short run, so that there are false detections for online_fp_s to weigh.
    base = person.with_settings(methods="fft,stockwell", event_types="stop", consecutive=3)
    changed = base.with_settings(**change)
    assert not transitions.evaluate(changed).trials.equals(transitions.evaluate(base).trials)


def test_the_emd_and_map_settings_reach_their_estimators():
    settings = transitions.Settings(
        emd_engine="pyemd", emd_max_sifts=7, classifier="som", som_size=3, seed=9
    )
    features, som = (
        transitions.make_features("hht", 500, settings),
        transitions.make_classifier(settings)[-1],
    )
    assert (features.engine, features.max_sifts, som.size, som.random_state) == ("pyemd", 7, 3, 9)


def test_real_eeg_through_the_command_line(real_data, tmp_path, gaitkit):
    trials = [{"eeg": str(real_data / f"eegmmidb/S042/S042R{run:02d}.edf")} for run in (5, 9, 13)]
    feet = {
        "study": "transitions",
        "events": {"start": "T2"},
        "settings": {"active_s": [0, 4], "gap_s": 0, "methods": ["fft", "hht", "stockwell"]},
        "subjects": {"S042": {"group": "healthy", "trials": trials}},
    }
    (tmp_path / "data_manifest.yaml").write_text(
        yaml.dump({"version": 1, "datasets": {"feet": feet}})
    )
    assert gaitkit("run", "--out", "out", "--set", "controls=false", cwd=tmp_path).returncode == 0
    results = pd.read_csv(tmp_path / "out" / "results.csv")
    scores = results[results.metric == "balanced_accuracy"].set_index(["scenario", "method"]).value
    assert len(scores) == 6
    assert scores["offline"][["fft", "stockwell"]].min() >= 0.85
    assert "measured" in (tmp_path / "out" / "index.html").read_text()
