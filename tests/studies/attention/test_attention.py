import json
from dataclasses import replace

import mne
import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.signal import freqz
from scipy.stats import kurtosis
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from statsmodels.regression.linear_model import burg

from gaitkit import InputError
from gaitkit.evaluation._chance import rank_sum_against_chance
from gaitkit.io import microvolts, read_recording
from gaitkit.simulation import simulate_attention
from gaitkit.simulation._transitions import ELECTRODES
from gaitkit.studies import attention, evaluate_cohort, open_cohort, read_results

LEVELS = ("low", "medium", "high")
SFREQ = 200
UNFILTERED = {"highpass_hz": None, "lowpass_hz": None, "notch_hz": None}


def toy(seed, blocks=(("low", 12), ("medium", 12), ("high", 12)), channels=ELECTRODES[:9], gain=1):
    """Slow noise, with gamma on one electrode for each level."""
    rng = np.random.default_rng(seed)
    begins = np.cumsum([0, *(seconds for _, seconds in blocks)])
    times = np.arange(begins[-1] * SFREQ) / SFREQ
    phases = rng.uniform(0, 7, (len(channels), 1))
    data = 15 * np.sin(2 * np.pi * 10 * times + phases) + rng.normal(
        0, 2, (len(channels), len(times))
    )
    for (level, _), begin, end in zip(blocks, begins, begins[1:], strict=False):
        data[LEVELS.index(level), begin * SFREQ : end * SFREQ] += rng.normal(
            0, 3, (end - begin) * SFREQ
        )
    raw = mne.io.RawArray(
        gain * 1e-6 * data, mne.create_info(channels, SFREQ, "eeg"), verbose="error"
    )
    return raw.set_annotations(mne.Annotations(begins[:-1], 0, [level for level, _ in blocks]))


@pytest.fixture
def subject_of(tmp_path, write_cohort):
    def make(raws, sessions="", events=None, **settings):
        manifest = write_cohort(tmp_path, {"a": raws}, study="attention", events=events)
        content = yaml.safe_load(manifest.read_text())
        trials = content["datasets"]["toy"]["subjects"]["a"]["trials"]
        for trial, session in zip(trials, sessions, strict=False):
            trial["session"] = session
        manifest.write_text(yaml.safe_dump(content))
        return open_cohort(manifest, settings=settings).load()

    return make


def online(scored, metric="success_rate", **keys):
    rows = scored.results.query("scenario == 'online' and metric == @metric")
    return rows[(rows[list(keys)] == pd.Series(keys)).all(axis=1)].value


def test_a_reading_is_the_papers_equations_worked_by_other_libraries(subject_of):
    person = subject_of([toy(0), toy(1)], mv_epochs=20, **UNFILTERED)
    x = microvolts(person.trials[0].raw, person.electrodes)
    x = np.array([x[e] - np.delete(x, e, 0).mean(axis=0) for e in range(9)])[:, : 30 * SFREQ]
    thresholds = x[:, -10 * SFREQ :].reshape(9, 20, -1).max(axis=2).mean(axis=1)
    epoch, gamma = x[:, -SFREQ:], np.r_[30:46, 55:91]
    features = []
    for row in epoch / thresholds.mean():
        a, variance = burg(row, 16)
        gain = abs(freqz([1], [1, *-a], gamma, fs=SFREQ)[1]) ** 2
        features.append(250 * (2 / SFREQ * variance * gain).sum())

    (reading,) = [d.reading for d in next(attention.replay(person)).decisions if d.time_s == 30]
    np.testing.assert_allclose(reading.thresholds, thresholds)
    np.testing.assert_allclose(reading.feature, features)
    np.testing.assert_allclose(reading.kurtosis, kurtosis(epoch, axis=1, fisher=False))
    np.testing.assert_allclose(reading.amplitude, abs(epoch).max(axis=1))


def test_each_run_is_decoded_by_an_lda_of_the_training_runs_before_it(subject_of):
    mixed = [toy(i) for i in range(5)]
    for raw in mixed[1::2]:  # so that each training run changes the model
        raw.annotations.description[:] = np.roll(raw.annotations.description, 1)
    played = list(attention.replay(subject_of(mixed, feature_limit=None)))
    assert [each.run.trains for each in played] == [True] * 3 + [False] * 2
    for i, each in enumerate(played[1:], 1):
        seen = [(d, a) for p in played[: min(i, 3)] for d, a in zip(*p[1:], strict=True) if a]
        lda = LinearDiscriminantAnalysis(priors=[1 / 3] * 3)
        lda.fit([d.reading.feature for d, _ in seen], [asked for _, asked in seen])
        expected = lda.predict([d.reading.feature for d in each.decisions])
        assert [d.level for d in each.decisions] == expected.tolist()


def test_noisy_electrodes_are_dropped_and_too_many_hold_the_output(subject_of):
    test = toy(1, channels=ELECTRODES)
    data, wave = test._data, np.sin(2 * np.pi * 5 * np.arange(SFREQ) / SFREQ)
    data[30, 2 * SFREQ + 50] += 130e-6  # a spike, under the amplitude limit
    data[29, 4 * SFREQ : 5 * SFREQ] += np.random.default_rng(0).normal(0, 15e-6, SFREQ)
    data[28, 6 * SFREQ : 7 * SFREQ] = 0
    data[21:31, 9 * SFREQ : 10 * SFREQ] += 2e-4 * np.outer((-1) ** np.arange(10), wave)
    for second in (11, 12, 13):  # across the change from low to medium
        data[20:31, second * SFREQ : (second + 1) * SFREQ] += 2e-4 * np.outer(
            (-1) ** np.arange(11), wave
        )
    person = subject_of([toy(0, channels=ELECTRODES), test], shrinkage=0.5, **UNFILTERED)
    decisions = list(attention.replay(person))[1].decisions
    at = {d.time_s: d for d in decisions}
    assert [at[t].noisy for t in (3, 5, 7, 8)] == [("PO8",), ("PO4",), ("PO3",), ()]
    assert (at[10].status, len(at[10].noisy)) == ("ok", 10)
    assert (at[14].status, len(at[14].noisy), at[14].level) == ("held", 11, "low")
    assert at[16].level == "medium"
    outputs = pd.Series([LEVELS.index(d.level) / 2 for d in decisions])
    np.testing.assert_allclose(
        [d.attention_index for d in decisions], outputs.rolling(10, 1).mean()
    )

    lost = sum(31 if d.status == "held" else len(d.noisy) for d in decisions) / (
        31 * len(decisions)
    )
    scored = attention.evaluate(person)
    assert online(scored, "rejected_data").tolist() == pytest.approx([lost] * 2)
    counts = scored.electrodes.query("trial == 2 and method == 'standardised'")
    assert counts.n_noisy.tolist() == [sum(e in d.noisy for d in decisions) for e in ELECTRODES]


def test_the_standardisation_carries_a_model_across_a_change_of_gain(subject_of):
    raws = [toy(0), toy(1), toy(2, gain=0.3), toy(3, gain=0.3)]
    rates = attention.evaluate(subject_of(raws, "1122", mv_epochs=20)).trials
    last = rates.query("session == '2' and trial == 2 and metric == 'success_rate'")
    assert last.set_index("method").value.to_dict() == {
        "standardised": pytest.approx(1, abs=0.05),
        "unstandardised": pytest.approx(0.5, abs=0.25),
    }


def test_files_of_one_level_and_any_length_make_runs_in_which_guessing_scores_a_half(subject_of):
    names = [f"E{i}" for i in range(5)]
    blocks = [("low", 30)] * 3 + [("high", 8)] * 2
    person = subject_of([toy(i, [block], names) for i, block in enumerate(blocks)])
    assert [[t.file.name[2] for t in run.trials] for run in person.runs] == [
        ["0", "3"],
        ["1", "4", "2"],
    ]
    assert "chance is 50%" in " ".join(person.notes)
    assert online(attention.evaluate(person)).min() > 0.9
    # With no "high" left in the signal, the decoder is right in most epochs but in one level only.
    silent = replace(person.trials[4], raw=toy(9, [("low", 8)], names))
    scored = attention.evaluate(replace(person, trials=(*person.trials[:4], silent)))
    assert online(scored).tolist() == pytest.approx([0.5] * 2, abs=0.05)


def test_a_block_ends_with_its_marker_an_end_marker_or_block_s(subject_of):
    raws = [toy(i) for i in range(2)]
    for raw in raws:
        names = ["S1", "S2", "BAD", "pause", "S3"]
        raw.set_annotations(mne.Annotations([0, 12, 12, 18, 24], [7, 0, 1, 0, 0], names))
    events = {"low": "S1", "medium": "S2", "high": "S3", "end": "pause"}
    person = subject_of(raws, events=events, block_s=10)
    assert person.trials[0].blocks == (("low", (0, 7)), ("medium", (12, 18)), ("high", (24, 34)))
    scored = attention.evaluate(person).decisions.query("status == 'ok' and asked == 'medium'")
    assert (scored.time_s.min(), scored.time_s.max()) == (14, 18)


def test_unfiltered_mains_in_the_band_is_noted(subject_of):
    raws = [toy(i) for i in range(2)]
    raws[0]._data += 3e-6 * np.outer(np.arange(9), np.sin(2 * np.pi * 60 * raws[0].times))
    assert "Set notch_hz to 60" in " ".join(subject_of(raws).notes)
    assert "notch_hz" not in " ".join(subject_of(raws, notch_hz=60).notes)


@pytest.mark.parametrize(
    ("raws", "given", "cause"),
    [
        (lambda: [toy(0)], {}, "too few runs"),
        (lambda: [toy(0), toy(1)], {"train_runs": 2}, "too few runs"),
        (lambda: [toy(0), toy(0)], {}, "the same signal"),
        (lambda: [toy(i, [("low", 9)]) for i in range(2)], {}, "only the level low"),
        (lambda: [toy(0), toy(1)], {"events": {"low": "S1"}}, "markers: high, low, medium"),
        (lambda: [toy(0), toy(1)], {"bands_hz": [[55, 120]]}, "Nyquist"),
        (lambda: [toy(0), toy(1).resample(250)], {}, "one rate"),
        (lambda: [toy(0), toy(1)], {"electrodes": "Fz, Oz"}, "Oz is missing"),
        (lambda: [toy(0), toy(1)], {"amplitude_limit_uv": 1}, "too little clean signal"),
        (lambda: [toy(0, [("low", 9), ("high", 9)]), toy(1)], {"sessions": "12"}, "no medium"),
    ],
)
def test_what_cannot_be_analysed_is_refused(subject_of, raws, given, cause):
    with pytest.raises(InputError, match=cause):
        attention.evaluate(subject_of(raws(), **given))


def test_the_rank_sum_p_is_exact():
    assert rank_sum_against_chance([0.7, 0.8, 0.9, 0.6], 180, 3) == pytest.approx(1 / 70)
    assert rank_sum_against_chance([0.1, 0.2, 0.15, 0.12], 180, 3) == 1


@pytest.mark.slow
def test_the_simulated_cohort_is_above_chance_and_patients_lose_more(tmp_path):
    manifest = simulate_attention(tmp_path, subjects=2, seed=1)
    scored = evaluate_cohort(open_cohort(manifest, settings={"methods": "standardised"}))
    summary = attention.summarise(scored.trials)
    table = summary.by_subject
    assert table.runs.to_dict() == {
        ("healthy", "1", "H1"): 4,
        ("healthy", "2", "H1"): 8,
        ("patient", "1", "P1"): 4,
    }
    assert (table.success_rate > table.chance_high + 0.1).all()
    assert (table.p_bonferroni < 0.05).all()
    assert summary.rejected["mean"]["patient", "P1"] > summary.rejected["mean"]["healthy", "H1"]

    clenches = json.loads((tmp_path / "truth.json").read_text())["subjects"]["P1"]["trials"]
    own = scored.decisions.query("subject == 'P1'").set_index(["trial", "time_s"]).n_noisy
    during = [
        own[i, round(2 * t + 2) / 2] for i, run in enumerate(clenches, 1) for t in run["clench"]
    ]
    assert min(during) > own.median()


@pytest.mark.slow
def test_with_nothing_planted_it_is_at_chance(tmp_path):
    manifest = simulate_attention(tmp_path, subjects=1, effect=0, artifacts=0)
    scored = evaluate_cohort(open_cohort(manifest, settings={"methods": "standardised"}))
    # Epochs overlap by half, which can double the variance of a rate: 3 SD over four runs.
    assert online(scored).tolist() == pytest.approx([1 / 3] * 2, abs=0.075)
    assert (attention.summarise(scored.trials).by_subject.p_bonferroni > 0.05).all()


def eegmat_manifest(folder, real_data, subjects):
    def trials(subject):
        files = (("low", f"{subject}_2.edf", 60), ("high", f"{subject}_1.edf", 180))
        return [
            {"eeg": str(real_data / "eegmat" / name), "markers": {level: [[0, end]]}}
            | {"span_s": [0, end], "split_into": 4}
            for level, name, end in files
        ]

    dataset = {"study": "attention", "subjects": {s: {"trials": trials(s)} for s in subjects}}
    (folder / "data_manifest.yaml").write_text(
        yaml.safe_dump({"version": 1, "datasets": {"e": dataset}})
    )
    return folder


def test_the_rules_pass_most_clean_real_eeg(tmp_path, real_data):
    manifest = eegmat_manifest(tmp_path, real_data, [f"Subject0{i}" for i in range(4)])
    cohort = open_cohort(manifest, settings={"methods": "standardised"})
    assert attention.summarise(evaluate_cohort(cohort).trials).rejected["mean"].max() < 0.1
    assert "does not show that attention was decoded" in " ".join(cohort.load().notes)


def test_the_rules_flag_real_jaw_clenches(real_data, subject_of):
    raw = read_recording(real_data / "formats/openbci/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt")
    raw.set_annotations(mne.Annotations([0, 45], 0, ["low", "high"]))
    # The rules need no training, so the second run only has to exist.
    person = subject_of([raw, raw.copy().apply_function(lambda x: x[::-1])], notch_hz=60)
    decisions = next(attention.replay(person)).decisions
    # Model-labelled from the traces: the middle of each burst of muscle, and a quiet stretch.
    middles = [8.8, 10.6, 12.1, 13.7, 82.4, 83.6, 84.8]
    for middle in middles:
        decision = min(decisions, key=lambda d: abs(d.time_s - 0.5 - middle))
        assert decision.status == "held", middle
        assert (decision.reading.feature > 14).sum() > 4, middle
    assert {d.status for d in decisions if 28 <= d.time_s <= 75} == {"ok"}


def test_gaitkit_run_writes_the_tables_and_keeps_users_text(tmp_path, write_cohort, gaitkit):
    names = ["=1+1", "$a^$", "<b>", "E4"]
    raws = [toy(i, channels=names) for i in range(3)]
    manifest = write_cohort(tmp_path, {"<i>01": raws}, study="attention", events=None)
    done = gaitkit("run", manifest, "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    cohort = open_cohort(manifest)
    fresh, read = (evaluate_cohort(cohort, folder) for folder in (None, tmp_path / "out"))
    pd.testing.assert_frame_equal(read_results(tmp_path / "out"), fresh.results)
    pd.testing.assert_frame_equal(read.decisions, fresh.decisions)
    pd.testing.assert_frame_equal(read.electrodes, fresh.electrodes)
    assert ",=1+1" not in next(tmp_path.glob("out/subjects/*/electrodes.csv")).read_text()
    page = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    assert "Success rate with the frozen model" in page
    assert "<i>01" not in page
