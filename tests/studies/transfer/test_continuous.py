import json
from itertools import product

import numpy as np
import pytest

from gaitkit import InputError, live
from gaitkit.live import _commands
from gaitkit.studies import analyse_subject, transitions
from gaitkit.studies.transitions._continuous import Steps, score_stream
from gaitkit.studies.transitions._phases import Phases
from gaitkit.studies.transitions._state_filter import FilterModel, StateFilter

WALKS = {"start": "feet", "stop": "halt"}


def _saved(decoder, folder):
    live.save_decoder(decoder, folder / "decoder.json")
    return live.load_decoder(folder / "decoder.json")


def _metrics(subject):
    return transitions.evaluate(subject).results.query("event == 'start'").set_index("metric").value


@pytest.fixture(scope="module")
def subject(cohort):
    return cohort.load("a").with_settings(scenarios="continuous")


@pytest.fixture(scope="module")
def decoder(subject):
    with pytest.warns(UserWarning, match="no stop events"):
        return live.train(subject)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:there are no stop events")
@pytest.mark.parametrize(
    ("method", "rule"),
    [("transfer", None), ("transfer", "consecutive"), ("fft", None), ("fft", "filter")],
)
def test_the_decisions_are_those_of_the_saved_decoder(subject, raws, tmp_path, method, rule):
    subject = subject.with_settings(methods=method, state_rule=rule)
    states = transitions.evaluate(subject).states
    *decisions, _ = live.replay(_saved(live.train(subject), tmp_path), raws["a"][1], chunk=37)
    assert states.state.tolist() == [each.state for each in decisions]
    assert set(states.state) == {"standing", "walking"}
    has_filter = rule == "filter" or (method, rule) == ("transfer", None)
    assert ("probabilities" in decisions[0].record()) == has_filter
    if has_filter:
        assert np.allclose(
            states.filter(like="p_"), [[*d.probabilities.values()] for d in decisions], atol=1e-6
        )
        assert np.allclose(states.filter(like="p_").sum(axis=1), 1, atol=1e-5)


def test_the_live_labels_are_the_pseudo_online_ones(subject, decoder, raws):
    rows = transitions.evaluate(subject.with_settings(scenarios="pseudo_online")).decisions
    said = {
        round(d.time_s - 1, 3): d.labels.get("start")
        for d in live.replay(decoder, raws["a"][1])
        if d.labels
    }
    assert rows.label.tolist() == [said[begin] for begin in rows.begin_s.round(3)]


@pytest.mark.slow
def test_feet_fire_it_and_fists_do_not_and_confidence_delays_it(subject):
    usual, sure = (_metrics(subject.with_settings(state_confidence=c)) for c in (0.8, 0.9999))
    assert (usual.tpr, usual.distractor_rate) == (1, 0)
    assert usual.state_accuracy > 0.8
    assert sure.tpr < usual.tpr or sure.latency_s > usual.latency_s


def test_the_scores_are_those_counted_by_hand(raws, cohort_of):
    marks = {"feet": [10, 30, 50], "fists": [20, 40]}
    trials = [{"eeg": raw.copy().set_annotations(None), "markers": marks} for raw in raws["a"]]
    trial = cohort_of({"a": trials}, methods="fft", scenarios="continuous").load().trials[1]
    times = np.arange(1, 76.1, 0.5)

    def scores(*walks):
        walking = np.any([0 * times, *((times >= a) & (times < b) for a, b in walks)], axis=0)
        return score_stream(trial, Steps([], times, walking), "start")

    # Of 151 steps, 21 are in the three windows. Two of them are caught, and so is one fist.
    found = scores((11, 13), (21, 22), (32, 35), (60, 61))
    assert found["tpr"] == pytest.approx(2 / 3)
    assert (found["latency_s"], found["distractor_rate"]) == (1.5, 0.5)
    assert found["fp_per_min"] == pytest.approx(2 / (65 / 60))
    assert found["state_accuracy"] == pytest.approx((7 / 21 + 123 / 130) / 2)
    assert scores()["state_accuracy"] == scores((0, 99))["state_accuracy"] == 0.5


def _toy_filter(step_s=0.5, **settings):
    """Each phase has a detector of its own."""
    chosen = transitions.Settings(step_s=step_s, scenarios="offline", **settings)
    phases = Phases.of(chosen, ["start", "stop"])
    n = len(phases.names())
    rates, memory = {"start": 0.05, "stop": 0.05}, np.zeros(n)
    model = FilterModel(
        phases=phases, rates=rates, memory=memory, means=3 * np.eye(n), covariance=np.eye(n)
    )
    return StateFilter(model, 0.8), model


def test_the_probabilities_are_the_sum_over_every_path(rng):
    state_filter, model = _toy_filter(1.0, active_s=(0, 1))
    evidence = rng.normal(size=(5, len(model.memory)))
    for each in evidence:
        state_filter.update(each)
    seen = [state_filter.likelihoods(each, 0 * each) for each in evidence[1:]]
    matrix, states = state_filter.transitions, model.phases.states()
    assert np.allclose(matrix.sum(axis=1), 1)
    totals = dict.fromkeys(states, 0.0)
    for path in product(range(len(states)), repeat=4):
        steps = zip((0, *path), path, seen, strict=False)
        totals[states[path[-1]]] += np.prod([matrix[a, b] * each[b] for a, b, each in steps])
    expected = {state: total / sum(totals.values()) for state, total in totals.items()}
    assert state_filter.probabilities == pytest.approx(expected)


def test_the_filter_recovers_from_a_missed_start_and_a_missed_stop():
    state_filter, model = _toy_filter()
    standing, walking = model.means[:2]
    commands = [
        state_filter.update(each) for each in [standing] * 9 + [walking] * 9 + [standing] * 9
    ]
    assert [(i // 9, said) for i, said in enumerate(commands) if said] == [
        (1, "walk"),
        (2, "stand"),
    ]


@pytest.mark.slow
def test_walks_with_stops_have_four_states_and_a_fault_stands(recordings, cohort_of):
    people = {str(n): recordings(n, walks=True) for n in range(2)}
    subject = cohort_of(people, WALKS, scenarios="continuous").load()
    results = transitions.evaluate(subject).results.set_index(["event", "metric"]).value
    assert results["start", "state_accuracy"] > 0.85
    assert min(results["start", "tpr"], results["stop", "tpr"]) >= 0.75
    raw = people["0"][1].copy()
    raw.annotations.append(raw.annotations.onset[0] + 4, 1, "BAD")
    decisions = list(live.replay(live.train(subject), raw))
    assert [*decisions[0].probabilities] == ["standing", "starting", "walking", "stopping"]
    assert [d.command for d in decisions if d.status == "gap"] == ["stand"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:there are no stop events")
def test_a_cohorts_decoder_runs_on_a_new_person_with_another_cap(on_disk, recordings, cohort_of):
    new = recordings(8, sfreq=128, cap=["C4", "Cz", "C3", "CPz", "Oz"])
    new[0].save(like := on_disk.parent / "new_raw.fif", verbose="error")
    chosen = {"study": None, "dataset": None, "subject": None, "overrides": {}, "all_trials": False}
    _commands.train(
        on_disk, out := on_disk.parent / "d.json", method="transfer", like=like, **chosen
    )
    decoder = live.load_decoder(out)
    assert (decoder.sfreq, decoder.trained_on["subject"]) == (128, None)
    steps = Steps.of(list(live.replay(decoder, new[1]))[:-1])
    trial = cohort_of({"new": new}, methods="fft", electrodes="Cz").load().trials[1]
    scores = score_stream(trial, steps, "start")
    assert scores["tpr"] >= 0.8
    assert scores["state_accuracy"] > 0.75
    with pytest.raises(InputError, match="needs the person's own recordings"):
        _commands.train(on_disk, out, method="fft", like=like, **chosen)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (("state_filter", "means"), [[1.0]], "means has the shape"),
        (("state_filter", "rates"), {"start": 0.1}, "one number for each event"),
        (("state_filter", "phases", "edges_s"), [0, 1e9], "so many or so few steps"),
        (("evidence",), {}, "different lengths"),
        (("detectors", "start", "classifier", "weights"), [1.0], "weights has the shape"),
    ],
)
def test_a_damaged_decoder_is_refused(decoder, tmp_path, place, value, message):
    live.save_decoder(decoder, file := tmp_path / "decoder.json")
    content = json.loads(file.read_text())
    part = content["model"]
    for key in place[:-1]:
        part = part[key]
    part[place[-1]] = value
    file.write_text(json.dumps(content))
    with pytest.raises(InputError, match=message):
        live.load_decoder(file)


@pytest.mark.slow
@pytest.mark.parametrize("effect", [0, 0.8])
def test_both_new_scenarios_have_their_controls(recordings, cohort_of, effect):
    cap = ["FCz", "C3", "Cz", "C4", "CPz", "Fp1", "Fp2", "T7", "T8", "O1", "O2"]
    people = {str(n): recordings(n, effect=effect, cap=cap) for n in range(2)}
    cohort = cohort_of(people, scenarios="uncalibrated,continuous", controls=True)
    analysis = analyse_subject(cohort)
    controls = analysis.controls
    assert not controls.warns_of("failed"), controls.verdict
    assert controls.warns_of("chance") == (effect == 0)
    rows = controls.table.query("method == 'transfer'").pivot(
        index="scenario", columns="metric", values="value"
    )
    scores = analysis.results.query("metric == 'balanced_accuracy'").set_index("scenario").value
    assert np.allclose(rows.score, scores[rows.index])
    assert np.abs(rows.chance - 0.5).max() < 0.07
    assert (rows.peripheral < 0.75).all()
    assert set(controls.patterns.scenario) == {"uncalibrated", "continuous"}
