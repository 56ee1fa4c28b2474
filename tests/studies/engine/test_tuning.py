"""`tests/benchmarks/tuning.py` has the same proofs over many more seeds."""

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GridSearchCV, LeaveOneGroupOut

from gaitkit import InputError, live
from gaitkit.evaluation import cut_epochs
from gaitkit.features import FFTFeatures
from gaitkit.io import microvolts
from gaitkit.studies import Cohort, Evaluation, conditions, premovement, transitions
from gaitkit.studies._core._controls import by_cell
from gaitkit.studies._engine import _cross_validation

BANDS = [[[low, low + 4]] for low in range(4, 52, 4)]
PLANTED = {"a": ("Cz", 22, 3)}
UNCLEANED = dict.fromkeys(["resample_hz", "notch_hz", "min_correlation", "asr_cutoff", "ica"])


def accuracy(subject):
    return conditions.evaluate(subject).results.set_index("metric").value.balanced_accuracy


@pytest.mark.slow
def test_it_stays_at_chance_on_noise_where_a_sweeps_best_does_not(cued_runs, load_conditions):
    tuned, best = [], []
    for seed in range(20):
        subject = load_conditions(cued_runs(seed=seed), electrodes="C3,Cz")
        tuned.append(accuracy(subject.with_settings(tune={"bands_hz": BANDS})))
        best.append(max(accuracy(subject.with_settings(bands_hz=band)) for band in BANDS))
    # The mean of 20 scores of 36 windows has a standard error of about 0.02.
    assert np.mean(tuned) == pytest.approx(0.5, abs=0.05) and np.mean(best) > 0.6


def test_it_finds_a_planted_band_and_electrode_and_stores_them(
    cued_runs, load_conditions, tmp_path
):
    tune = {"bands_hz": BANDS, "electrodes": [["C3"], ["Cz"], ["Pz"]]}
    evaluation = conditions.evaluate(load_conditions(cued_runs(rhythms=PLANTED), tune=tune))
    chosen = evaluation.tuned.groupby("setting").value.agg(list).to_dict()
    assert chosen == {"bands_hz": ["[[20, 24]]"] * 3, "electrodes": ["[Cz]"] * 3}
    evaluation.save(tmp_path)
    pd.testing.assert_frame_equal(Evaluation._read(tmp_path).tuned, evaluation.tuned)


def test_the_choices_and_scores_are_those_of_scikit_learns_nested_search(
    cued_runs, load_conditions
):
    runs = cued_runs("ab" * 12, {"a": ("Cz", 22, 1.2), "b": ("C3", 10, 1.2)}, n_runs=4, seed=1)
    costs = [0.01, 1, 100]
    subject = load_conditions(runs, classifier="svm", highpass_hz=None, tune={"svm_c": costs})
    evaluation = conditions.evaluate(subject)

    epochs = [
        cut_epochs(microvolts(raw, raw.ch_names), 128, raw.annotations.onset, 3) for raw in runs
    ]
    x = FFTFeatures(128).transform(np.concatenate(epochs))
    y, run = np.concatenate([r.annotations.description == "b" for r in runs]), np.arange(96) // 24
    model = transitions.make_classifier(transitions.Settings(balance_classes=True))
    search = GridSearchCV(
        model, {"svc__C": costs}, cv=LeaveOneGroupOut(), scoring="balanced_accuracy"
    )
    expected = []
    for test in run == np.arange(4)[:, None]:
        search.fit(x[~test], y[~test], groups=run[~test])
        expected.append((search.best_params_["svc__C"], search.score(x[test], y[test])))
    scores = evaluation.trials.query("metric == 'balanced_accuracy'").value
    assert np.column_stack([evaluation.tuned.value.astype(float), scores]) == pytest.approx(
        np.array(expected)
    )
    assert evaluation.tuned.value.nunique() > 1


def test_nothing_in_a_test_trial_changes_its_choice(cued_runs, cued_raw, load_conditions):
    def chosen(last):
        subject = load_conditions([*cued_runs(), last], tune={"bands_hz": BANDS})
        return list(conditions.evaluate(subject).tuned.value)

    with_band = [chosen(cued_raw(9, "ab" * 20, {"a": ("Cz", hz, 20)})) for hz in (10, 22, 38)]
    assert len({choices[-1] for choices in with_band}) == 1
    assert len({tuple(choices[:-1]) for choices in with_band}) > 1


def test_every_permutation_chooses_again(cued_runs, load_conditions, monkeypatch):
    choices, choose = [], _cross_validation.choose

    def watched(*arguments):
        choices.append(choose(*arguments))
        return choices[-1]

    monkeypatch.setattr(_cross_validation, "choose", watched)
    subject = load_conditions(
        cued_runs(rhythms=PLANTED), electrodes="Cz,T7,T8", tune={"bands_hz": BANDS}
    )
    found = by_cell(conditions.controls(subject).table).set_index("method").loc["fft"]
    assert found.p == 0.05 and found.chance == pytest.approx(0.5, abs=0.06)
    assert len(np.concatenate(choices)) == 3 * (1 + 19) and len(set(np.concatenate(choices))) > 8


@pytest.fixture
def walks(toy_raw):
    def load(study, n_trials=4, **settings):
        raws = {
            "S1": [
                toy_raw(seed, channels=["C3", "Cz", "C4", "T7", "T8", "Oz"])
                for seed in range(n_trials)
            ]
        }
        return Cohort.from_raws(
            raws, study, {"start": "go"}, settings | {"permutations": 19}
        ).load()

    return load


@pytest.mark.slow
def test_transitions_tunes_bands_epochs_and_the_rule_with_controls_and_live(walks):
    tune = {"bands_hz": [[[30, 40]], [[8, 13]]], "epoch_s": [1, 0.5], "consecutive": [3, 6]}
    subject = walks(
        "transitions", methods="fft", electrodes="C3,C4", spatial_filter="none", tune=tune
    )
    evaluation = transitions.evaluate(subject)
    tuned = evaluation.tuned
    assert set(tuned[tuned.setting == "bands_hz"].value) == {"[[8, 13]]"}
    assert set(tuned[tuned.setting == "consecutive"].scenario) == {"pseudo_online"}
    controls = transitions.controls(subject)
    assert not controls.warns_of("failed") and not controls.warns_of("chance")
    with pytest.warns(UserWarning, match=r"tune chose bands_hz=\[\[8, 13\]\]"):
        assert live.train(subject).snapshot().settings.bands_hz == ((8, 13),)


@pytest.mark.slow
def test_premovement_tunes_the_methods_that_read_a_setting(walks):
    settings = {
        "methods": "hjorth,riemann",
        "windows_s": [[-1, 0]],
        "folds": 4,
        "scenarios": "causal",
    }
    tune = {"riemann_electrodes": [["Cz"], ["C3"]], "svm_c": [1, 10]}
    subject = walks("premovement", 6, tune=tune, **settings, **UNCLEANED)
    tuned = premovement.evaluate(subject).tuned
    assert {*zip(tuned.method, tuned.setting, strict=True)} == {
        ("hjorth[-1,0]", "svm_c"),
        ("riemann[-1,0]", "riemann_electrodes"),
    }
    assert set(tuned.query("setting != 'svm_c'").value) == {"[C3]"}
    assert not premovement.controls(subject).warns_of("failed")


@pytest.mark.parametrize(
    ("model", "tune", "message"),
    [
        (conditions.Settings, {"window_s": [[0, 1], [0, 2]]}, "cannot choose window_s"),
        (transitions.Settings, {"active_s": [[0, 2], [0, 4]]}, "cannot choose active_s"),
        (premovement.Settings, {"seed": [0, 1]}, "cannot choose seed"),
        (conditions.Settings, {"svm_C": [1, 2]}, "Did you mean 'svm_c'"),
        (conditions.Settings, {"svm_c": 1}, "a list of values"),
        (conditions.Settings, {"svm_c": [1, -1]}, "svm_c cannot be -1"),
        (transitions.Settings, {"epoch_s": [1, 5]}, "too short for an epoch of 5 s"),
    ],
)
def test_a_wrong_list_is_refused_before_any_work(model, tune, message):
    with pytest.raises(InputError, match=message):
        model().with_changes(tune=tune)


def test_two_trials_leave_nothing_to_choose_on(cued_runs, load_conditions, walks):
    with pytest.raises(InputError, match=r"too few trials for tune.*split_into"):
        load_conditions(cued_runs(n_runs=2), tune={"bands_hz": BANDS})
    with pytest.raises(InputError, match="too few trials for tune"):
        walks("transitions", 2, electrodes="Cz,C3", tune={"svm_c": [1, 2]})


def test_settings_can_still_be_keys():
    assert len({transitions.Settings(), transitions.Settings(), transitions.Settings(seed=1)}) == 2
