import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict, cross_val_score

from gaitkit import InputError
from gaitkit.simulation import simulate_premovement
from gaitkit.studies import open_cohort, premovement, read_results

NO_CLEANING = dict.fromkeys(["min_correlation", "asr_cutoff", "ica"])
LAST_SECOND = {"windows_s": [[-1, 0]]}


def with_noise(subject, number, begin_s, end_s=np.inf):
    """The subject read again, with loud noise in place of part of one trial."""
    trial = subject.trials[number - 1]
    raw, spoilt = trial.raw.copy(), (trial.raw.times >= begin_s) & (trial.raw.times < end_s)
    data = raw.get_data()
    data[:, spoilt] = np.random.default_rng(0).normal(0, 5e-4, data[:, spoilt].shape)
    raw[:] = data
    trials = tuple(replace(t, raw=raw) if t is trial else t for t in subject.trials)
    return replace(subject, trials=trials)


@pytest.mark.parametrize("window", [(-1, 0), (-1.5, 0.5)])
def test_causal_features_owe_nothing_to_later_samples_and_the_papers_do(
    walker, monkeypatch, window
):
    # A component is removed, so that every step does something.
    labels = {"S1": {part: {1: "muscle"} for part in ("whole", "second_half")}}
    subject = walker.with_settings(ica="infomax", ica_max_iter=20, component_labels=labels)
    onset = subject.points.onset_s[subject.points.event == "start"].iloc[5]
    changed = with_noise(subject, 1, onset + window[1])
    before = {p: premovement.labelled_features(subject, "start", window, p) for p in labels["S1"]}
    fitted = {part: subject._cleaning(part) for part in before}
    monkeypatch.setattr(premovement.Subject, "_cleaning", lambda self, part: fitted[part])
    after = {p: premovement.labelled_features(changed, "start", window, p) for p in before}

    row = 2 * 5 + 1
    assert before["whole"].windows.iloc[row][["onset_s", "active"]].tolist() == [onset, True]
    causal, paper = ((before[p].values, after[p].values) for p in ("second_half", "whole"))
    np.testing.assert_array_equal(causal[0][: row + 1], causal[1][: row + 1])
    assert not np.allclose(causal[0][row + 1], causal[1][row + 1])
    assert not np.allclose(paper[0][row], paper[1][row], rtol=0.01)


@pytest.mark.parametrize("fold", [1, 5, 6, 10])
def test_a_causal_cleaner_learns_from_no_sample_of_the_fold_it_serves(walker, fold):
    pieces = walker._pieces(walker.part_for("causal", fold))
    learnt = [
        np.arange(round(t.duration * 250))[p] / 250
        for t, p in zip(walker.trials, pieces, strict=True)
    ]
    assert sum(map(len, learnt)) / 250 > 0.45 * sum(trial.duration for trial in walker.trials)
    for point in walker.points[walker.points.fold == fold].itertuples():
        times = learnt[point.trial - 1]
        assert not ((times >= point.idle_s - 2) & (times < point.onset_s + 0.99)).any()


def test_a_mistyped_part_or_scenario_is_not_taken_for_another(walker):
    with pytest.raises(InputError, match="Did you mean 'whole'"):
        walker.cleaner("wohle")
    walker.filtered("causal")
    with pytest.raises(InputError, match="Did you mean 'causal'"):
        walker.filtered("casual")


def test_points_lie_midway_and_folds_are_blocks(walker, self_paced):
    truth = json.loads((self_paced.parent / "truth.json").read_text())["subjects"]["S1"]["trials"][
        0
    ]
    events, first = np.sort(truth["start"] + truth["stop"]), walker.points.query("trial == 1")
    np.testing.assert_allclose(first.onset_s, events, atol=0.1)
    np.testing.assert_allclose(first.idle_s, (events + np.r_[0, events[:-1]]) / 2, atol=0.1)
    assert walker.points.fold.tolist() == np.repeat(range(1, 11), 8).tolist()


def test_labels_are_those_of_scikit_learns_own_cross_validation(walker):
    subject = walker.with_settings(scenarios="offline", event_types="stop", **LAST_SECOND)
    values, windows, names = premovement.labelled_features(subject, "stop", (-1, 0))
    model, split = premovement.make_classifier(subject.settings), LeaveOneGroupOut()
    expected = cross_val_predict(model, values, windows.active, groups=windows.fold, cv=split)
    evaluation = premovement.evaluate(subject)
    assert values.shape == (80, len(names)) == (80, 8 * 66)
    np.testing.assert_array_equal(evaluation.decisions.label, expected)
    found = evaluation.results.set_index("metric").value
    minutes = sum(trial.duration for trial in walker.trials) / 60
    assert found["accuracy"] == pytest.approx(np.mean(expected == windows.active))
    assert found["fp_per_min"] == pytest.approx(expected[~windows.active].sum() / minutes)


@pytest.mark.slow
def test_selection_inside_the_folds_finds_nothing_in_noise():
    model, labels = premovement.make_classifier(premovement.Settings()), np.arange(100) % 2 == 1
    noises = np.random.default_rng(0).lognormal(size=(8, 100, 528))
    assert np.mean([cross_val_score(model, x, labels, cv=10) for x in noises]) == pytest.approx(
        0.5, abs=0.06
    )


def test_a_dearer_false_alarm_trades_sensitivity_for_specificity(walker):
    def scores(cost):
        subject = walker.with_settings(false_alarm_cost=cost, scenarios="offline", **LAST_SECOND)
        return premovement.evaluate(subject).results.groupby("metric").value.mean()

    change = scores(5) - scores(0.2)
    assert change.sensitivity < -0.1 < 0.1 < change.specificity


def test_the_planted_effect_is_found_before_the_movement_both_ways(walker):
    results = premovement.evaluate(walker.with_settings(**LAST_SECOND)).results
    accuracy = results[results.metric == "accuracy"].groupby("scenario").value.mean()
    assert accuracy[["offline", "causal"]].between(0.62, 0.97).all()


@pytest.mark.slow
def test_with_nothing_planted_scores_are_at_chance(tmp_path):
    manifest = simulate_premovement(tmp_path, subjects=2, effect=0, artifacts=0)
    results = open_cohort(manifest, settings={"windows_s": [[-1, 1], [-1, 0]]}).evaluate()
    accuracy = results[results.metric == "accuracy"].groupby(["scenario", "method"]).value.mean()
    # Three standard errors for the 320 windows of each mean.
    np.testing.assert_allclose(accuracy, 0.5, atol=3 * np.sqrt(0.25 / 320))


@pytest.mark.parametrize(
    "change",
    [
        *[{"resample_hz": None}, {"highpass_hz": 15}, {"notch_hz": 20}, {"asr_cutoff": 3}],
        *[{"common_average": False}, {"electrodes": "C3,Cz,C4"}, {"wavelet": "sym8"}],
        *[{"bands": "gamma"}, {"sub_window_s": 0.25}, {"step_s": 0.25}, {"log_features": False}],
        *[{"n_features": 2}, {"correlation_weight": 1}, {"svm_c": 100}, {"svm_gamma": 1}],
        {"folds": 5},
    ],
    ids=str,
)
def test_each_setting_reaches_the_results(walker, change):
    base = walker.with_settings(scenarios="offline", **NO_CLEANING, **LAST_SECOND)
    changed = premovement.evaluate(base.with_settings(**change))
    assert not changed.trials.equals(premovement.evaluate(base).trials)


@pytest.fixture
def own_copy(self_paced, tmp_path):
    shutil.copytree(self_paced.parent / "S1", tmp_path / "S1")
    return shutil.copy(self_paced, tmp_path)


def test_a_disagreement_between_the_sensors_is_reported_and_can_be_dropped(
    own_copy, tmp_path, walker
):
    start, stop = (walker.trials[0].onsets[event][3] for event in ("start", "stop"))
    file = tmp_path / "S1" / "S1_trial01_emg.eeg"
    emg = np.fromfile(file, "<i2")
    emg[round(1000 * start) - 500 : round(1000 * stop) + 500] = 0  # the electrode came off
    emg.tofile(file)
    subject = open_cohort(own_copy).load("S1")
    assert subject.notes == [
        f"S1_trial01.vhdr: only the insoles saw a start at {start:.1f} s, stop at {stop:.1f} s."
    ]
    assert (len(subject.points), len(subject.with_settings(drop_unconfirmed=True).points)) == (
        80,
        78,
    )


def test_a_dead_emg_is_a_note_when_the_insoles_work(own_copy, tmp_path):
    file = tmp_path / "S1" / "S1_trial02_emg.eeg"
    file.write_bytes(bytes(file.stat().st_size))
    subject = open_cohort(own_copy).load("S1")
    assert len(subject.points) == 80
    assert subject.notes == [
        "S1_trial02.vhdr: The EMG shows no contraction, so it checks no event."
    ]


def test_lost_packets_move_no_event_and_no_rest_is_assumed_before_the_insoles_began(
    own_copy, tmp_path, walker, rng
):
    file, starts = tmp_path / "S1" / "S1_trial01_insole.csv", walker.trials[0].onsets["start"]
    table = pd.read_csv(file).query(f"time > {starts[3] - 4.5}")
    table.iloc[rng.random(len(table)) < 0.005, 1:] = 0
    table.to_csv(file, index=False)
    subject = open_cohort(own_copy).load("S1")
    np.testing.assert_allclose(subject.trials[0].onsets["start"], starts[3:], atol=0.03)
    assert subject.points.idle_s[0] == pytest.approx(starts[3] - 2.25, abs=0.05)


def test_a_span_marked_bad_teaches_the_cleaner_nothing(walker):
    def kept_of_first_trial(marked):
        raw = walker.trials[1].raw.copy()
        raw[:, : 150 * 500] = 0.05 * raw[:, : 150 * 500][0]
        raw.annotations.append(0, 152, "BAD_cap" if marked else "note")
        trials = (walker.trials[0], replace(walker.trials[1], raw=raw))
        subject = replace(walker, trials=trials).with_settings(ica=None)
        stages = subject.cleaner().stages(subject.filtered("offline")[0])
        return np.isclose(stages["ASR"], stages["bad channels"]).all(
            axis=0
        ).mean(), subject.cleaner().notes_

    assert kept_of_first_trial(marked=True)[0] > 0.8
    assert "ASR rewrote" in kept_of_first_trial(marked=False)[1][0]


@pytest.fixture
def toy(tmp_path, toy_raw, write_cohort):
    def load(spoil=lambda raw: None, n_trials=3, **settings):
        raws = [toy_raw(seed) for seed in range(n_trials)]
        spoil(raws[1])
        manifest = write_cohort(tmp_path, {"a": raws}, study="premovement")
        return open_cohort(manifest, settings=NO_CLEANING | settings).load()

    return load


def flat_for(seconds, channels="C3"):
    def spoil(raw):
        raw[channels, 128 : round((1 + seconds) * 128)] = 0

    return spoil


def test_a_channel_flat_for_over_five_seconds_is_dropped(toy):
    assert "C3" in toy(flat_for(4.5)).electrodes
    subject = toy(flat_for(5.5))
    assert "C3" not in subject.electrodes
    assert subject.notes == ["0-1_raw.fif: flat, so dropped throughout: C3."]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spoil": flat_for(6), "flat_s": None}, "flat signal in C3"),
        ({"spoil": flat_for(40, slice(None))}, "flat signal in Fz, FC1"),
        ({"spoil": lambda raw: raw.__setitem__(("Cz", 9), np.nan)}, "NaN or infinite values in Cz"),
        ({"n_trials": 2}, "too few events: 8 starts"),
        ({"electrodes": "Cz,O1"}, "no electrode O1"),
        ({"resample_hz": None, "notch_hz": 100}, "Nyquist"),
        ({"windows_s": [[-0.2, 0]]}, "too short for a sub-window"),
        ({"wavelet": "db44"}, "Did you mean 'db4'"),
        ({"ica": "amika"}, "Did you mean 'amica'"),
        ({"component_labels": {"b": {"whole": {0: "eye"}}}}, "there is no subject 'b'"),
        ({"component_labels": {"a": {"whole": {0: "eyes"}}}}, "Did you mean 'eye'"),
    ],
)
def test_bad_input_is_named(toy, options, message):
    with pytest.raises(InputError, match=message):
        toy(**options)


def test_real_ankle_movements_through_the_command_line(real_data, tmp_path, gaitkit):
    file = str(real_data / "dorsiflexion" / "dorsiflexions.mat")
    subjects = {"U": {"trials": [{"eeg": file, "emg": file, "emg_channel": "emgData"}]}}
    ankle = {"study": "premovement", "settings": {"notch_hz": 50}, "subjects": subjects}
    (tmp_path / "data_manifest.yaml").write_text(
        yaml.dump({"version": 1, "datasets": {"ankle": ankle}})
    )
    quick = ("--set", "permutations=19", "--set", "folds=4", "--set", "ica=infomax")
    done = gaitkit("run", "--out", "out", *quick, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "starts only" in done.stderr

    results = read_results(tmp_path / "out")
    assert set(results.event) == {"start"}
    assert results.groupby(["scenario", "method", "metric"]).ngroups == len(results) == 2 * 5 * 5
    decisions = pd.read_csv(next(tmp_path.glob("out/subjects/*/decisions.csv")))
    right = (
        (decisions.label == decisions.active).groupby([decisions.scenario, decisions.method]).mean()
    )
    accuracy = results[results.metric == "accuracy"].set_index(["scenario", "method"]).value
    np.testing.assert_allclose(accuracy[right.index], right, atol=0.02)
    assert "ICLabel" in next(tmp_path.glob("out/subjects/*/report.html")).read_text()
