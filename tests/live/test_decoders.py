from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitkit import InputError, live
from gaitkit.evaluation import firings
from gaitkit.io import microvolts
from gaitkit.live._watch import watch
from gaitkit.studies import attention, transitions
from gaitkit.studies.transitions._online import StateMachine

STUDIES = ("transitions", "attention")
SFREQ = 128


def begin(saved, people, study):
    """A fresh decoder, and a trial that it has not seen."""
    decoder = live.load_decoder(saved[study])
    return decoder, microvolts(people[study].trials[-1].raw, decoder.channels)


def exactly(decisions):
    return [(d.record(), np.array(getattr(d, "reading", None) or ()).tobytes()) for d in decisions]


def commands(decisions):
    return [(d.time_s, d.command) for d in decisions if d.command]


@pytest.mark.parametrize("study", STUDIES)
@settings(max_examples=8)
@given(st.lists(st.integers(0, 12 * SFREQ), max_size=60), st.integers(0, 12 * SFREQ))
def test_decisions_do_not_depend_on_the_chunks(saved, people, study, cuts, hole):
    decoder, signal = begin(saved, people, study)
    signal = signal[:, : 12 * SFREQ]
    signal[0, hole : hole + 3] = np.nan
    whole = live.load_decoder(saved[study]).push(signal)
    chunked = []
    for chunk in np.split(signal, sorted(cuts), axis=1):
        chunked += decoder.push(buffer := chunk.copy())
        buffer[:] = 0  # as a driver reuses its buffer
    assert len(whole) > 20
    assert exactly(chunked) == exactly(whole)


@pytest.mark.parametrize("study", STUDIES)
def test_a_decision_comes_with_its_last_sample_and_owes_nothing_to_later_ones(saved, people, study):
    decoder, signal = begin(saved, people, study)
    early = []
    for n in range(1, 10 * SFREQ + 1):
        for decision in decoder.push(signal[:, n - 1 : n]):
            assert decision.time_s == n / SFREQ
            early.append(decision)
    signal[:, 10 * SFREQ :] *= -3
    assert exactly(live.load_decoder(saved[study]).push(signal)[: len(early)]) == exactly(early)
    assert early[-1].time_s == 10


def assert_labels_are_the_evaluations(person, file):
    live.save_decoder(live.train(person), file)
    expected = transitions.evaluate(person).decisions
    assert 0.1 < expected.label.mean() < 0.9
    for number, rows in expected.groupby("trial"):
        streamed = list(live.replay(live.load_decoder(file), person.trials[number - 1].file))
        steps = np.rint(rows.begin_s / person.settings.step_s).astype(int)
        labels = [streamed[i].labels[event] for i, event in zip(steps, rows.event, strict=True)]
        assert labels == rows.label.tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"methods": "fft", "classifier": "lda", "spatial_filter": "car"},
        {"methods": "hht", "classifier": "som", "spatial_filter": "none", "electrodes": "Cz, Fz"},
        {"methods": "stockwell", "log_features": False, "svm_gamma": 0.01, "step_s": 0.15},
    ],
)
def test_each_method_and_classifier_gives_the_pseudo_online_labels(people, tmp_path, changes):
    person = people["transitions"].with_settings(scenarios="pseudo_online", **changes)
    assert_labels_are_the_evaluations(person, tmp_path / "d.json")


def test_so_does_a_simulated_person(person, tmp_path):
    own = person.with_settings(scenarios="pseudo_online", methods="stockwell")
    assert_labels_are_the_evaluations(own, tmp_path / "d.json")


def test_attention_live_is_the_evaluations_run(saved, people):
    (expected,) = [each for each in attention.replay(people["attention"]) if not each.run.trains]
    streamed = list(live.replay(live.load_decoder(saved["attention"]), expected.run.trials[0].file))
    assert exactly(streamed[:-1]) == exactly(expected.decisions)
    assert {d.level for d in streamed} == {"low", "high", None}


def test_the_models_take_turns_and_follow_the_walks(saved, people):
    decoder, signal = begin(saved, people, "transitions")
    times, said = zip(*commands(decoder.push(signal)), strict=True)
    assert said == ("walk", "stand") * 2
    assert times == pytest.approx([7, 17, 27, 37], abs=0.7)


@given(st.lists(st.tuples(st.booleans(), st.booleans()), max_size=80), st.integers(1, 3))
def test_each_command_is_the_first_firing_of_the_model_whose_turn_it_is(labels, consecutive):
    machine = StateMachine(transitions.Settings(consecutive=consecutive))
    heard = [machine.hear({"start": start, "stop": stop}) for start, stop in labels]
    expected, at = {}, 0
    while (fired := firings([pair[len(expected) % 2] for pair in labels[at:]], consecutive)).size:
        expected[at + fired[0]] = ("walk", "stand")[len(expected) % 2]
        at += fired[0] + 1 + 20 - consecutive
    assert {i: command for i, command in enumerate(heard) if command} == expected


@pytest.mark.slow
def test_with_no_stop_model_a_walk_ends_with_the_start_models_labels(people):
    person = people["transitions"].with_settings(event_types="start")
    found = commands(live.replay(live.train(person), person.trials[-1].raw))
    assert [said for _, said in found] == ["walk", "stand"] * 4
    with pytest.raises(InputError, match="needs start events"):
        live.train(person.with_settings(event_types="stop"))


def spoil(signal, fault, span):
    part = signal[:, round(span[0] * SFREQ) : round(span[1] * SFREQ)]
    match fault:
        case "nan":
            part[3, ::20] = np.nan
        case "infinite":
            part[3] = np.inf
        case "huge":
            part *= 1e300
        case "zeros":
            part[:] = 0
        case "one flat":
            part[3] = 12.5
        case "volts":
            part *= 1e-6
        case "nanovolts":
            part *= 1e4


FAULTS = {
    "nan": "invalid",
    "infinite": "invalid",
    "huge": "invalid",
    "zeros": "flat",
    "one flat": "flat",
    "volts": "implausible",
    "nanovolts": "implausible",
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_and_never_walks(saved, people, fault):
    decoder, signal = begin(saved, people, "transitions")
    spoil(signal, fault, (3, 9.5))  # over the first start
    spoil(signal, fault, (20, 23))  # in the middle of a walk
    decisions = decoder.push(signal)
    during = [d for d in decisions if 4.1 < d.time_s <= 9.5 or 21.1 < d.time_s <= 23]
    assert {(d.status, d.state) for d in during} == {(FAULTS[fault], "standing")}
    walk, stand, again, *_ = commands(decisions)
    assert walk == (pytest.approx(17, abs=0.7), "walk")
    assert stand == (pytest.approx(20.6, abs=0.6), "stand")
    assert again == (pytest.approx(27, abs=0.7), "walk")


@pytest.mark.slow
@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault != "one flat"])
def test_attention_gives_no_level_in_a_fault_and_its_thresholds_survive(saved, people, fault):
    decoder, signal = begin(saved, people, "attention")
    clean = live.load_decoder(saved["attention"]).push(signal)
    spoil(signal, fault, (10, 14))
    decisions = decoder.push(signal)
    during = {(d.status, d.level, d.attention_index) for d in decisions if 11 <= d.time_s <= 14}
    assert during == {(FAULTS[fault], None, None)}
    assert (
        np.mean([a.level == b.level for a, b in zip(decisions[32:], clean[32:], strict=True)])
        > 0.95
    )


@pytest.mark.slow
def test_a_bad_span_is_a_gap_that_no_epoch_spans(saved, people):
    raw = people["transitions"].trials[-1].raw.copy()
    raw.annotations.append([6.3, 30], [1, 0], ["BAD", "boundary"])
    decisions = list(live.replay(live.load_decoder(saved["transitions"]), raw))
    assert [d.time_s for d in decisions if d.status == "gap"] == pytest.approx([6.3, 30], abs=0.01)
    decoded = [d.time_s for d in decisions if d.status == "ok"]
    holes = [(a, b) for a, b in pairwise(decoded) if b - a > 0.3]
    np.testing.assert_allclose(holes, [(6.2, 8.4), (30, 31)], atol=0.01)


def watched(decoder, signal, arrivals):
    """`arrivals` are (time on the clock, first second, last second) of each chunk."""
    now, waiting = [0.0], list(arrivals)

    def pull():
        now[0] += 0.05
        _, first, last = waiting.pop(0) if waiting and waiting[0][0] <= now[0] else (0, 0, 0)
        samples = np.arange(round(first * SFREQ), round(last * SFREQ))
        return signal[:, samples], 1000 + samples / SFREQ + 0.01 * (-1) ** len(waiting)

    limits = {"stall_s": 1, "gap_s": 0.05, "duration_s": arrivals[-1][0] + 0.5}
    return list(watch(decoder, pull, clock=lambda: now[0], **limits))


def on_time(first, last):
    return [(t + 0.25, t, t + 0.25) for t in np.arange(first, last, 0.25)]


def test_jitter_is_no_gap_and_the_end_stops_a_walk(saved, people):
    decoder, signal = begin(saved, people, "transitions")
    *decisions, last = watched(decoder, signal, on_time(0, 12))
    assert decisions == live.load_decoder(saved["transitions"]).push(signal[:, : 12 * SFREQ])
    assert (last.status, last.command) == ("ended", "stand")


def test_a_start_that_arrives_late_after_a_stall_does_not_walk(saved, people):
    backlog = [(10, 4, 7), (10, 7, 10)]
    decisions = watched(
        *begin(saved, people, "transitions"), on_time(0, 4) + backlog + on_time(10, 13)
    )
    statuses = list(dict.fromkeys(d.status for d in decisions))
    assert statuses == ["ok", "stalled", "gap", "warming_up", "ended"]
    assert (decisions[-2].status, decisions[-2].time_s) == ("ok", pytest.approx(13, abs=0.21))
    assert commands(decisions) == []


@pytest.mark.parametrize(("status", "resumed"), [("stalled", 14), ("gap", 10.25)])
def test_a_stall_or_a_gap_stops_a_walk(saved, people, status, resumed):
    arrivals = on_time(0, 10) + on_time(resumed, 14.5)
    decisions = watched(*begin(saved, people, "transitions"), arrivals)
    assert [(d.status, d.command) for d in decisions if d.command] == [
        ("ok", "walk"),
        (status, "stand"),
    ]


@pytest.mark.slow
def test_channels_are_found_by_name_and_the_wrong_ones_are_refused(saved, people):
    decoder, signal = begin(saved, people, "transitions")
    raw = people["transitions"].trials[-1].raw
    shuffled = raw.copy().reorder_channels(raw.ch_names[::-1]).rename_channels({"Cz": "EEG CZ-REF"})
    assert list(live.replay(decoder, shuffled)) == list(live.replay(decoder, raw))
    for cause, wrong in {
        "needs Oz": raw.copy().drop_channels("Oz"),
        "256 Hz": raw.copy().resample(256),
    }.items():
        with pytest.raises(InputError, match=cause):
            live.replay(decoder, wrong)
    with pytest.raises(InputError, match=r"shape \(10, times\)"):
        decoder.push(signal.T)
