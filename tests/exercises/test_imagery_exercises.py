"""Given what the chapters give them, these exercises find the numbers that the study reports."""

import mne
import numpy as np
import pytest

from gaitkit.exercises._exercise import find_exercise
from gaitkit.studies import Cohort, imagery


@pytest.fixture(scope="module")
def person():
    noise = 1e-5 * np.random.default_rng(0).normal(size=(1, 200 * 50))
    raw = mne.io.RawArray(noise, mne.create_info(["Cz"], 200, "eeg"), verbose="error")
    markers = {"rest": [15], "imagery": [25], "move": [26.5], "count": [38]}
    trials, events = {"S1": [{"eeg": raw, "markers": markers}]}, {key: key for key in markers}
    settings = {"electrodes": ["Cz"], "emd_max_sifts": 10}
    return Cohort.from_raws(trials, "imagery", events, settings).load()


@pytest.fixture(scope="module")
def reported(person):
    rows = imagery.evaluate(person).electrodes
    return rows.set_index(["method", "event", "metric"]).value


def solved(name, **given):
    found = find_exercise(name)
    names = dict.fromkeys(["plot", "show", "print"], lambda *_, **__: None) | {"np": np}
    names |= found.prepare(**given) if found.prepare else given
    exec(found.solution, names)
    return names


def test_the_tasks_powers_give_the_studys_change_of_power(person, reported):
    trial, block = person.blocks[0]
    given = {"tasks": list(block.steady), "spans": np.array(list(block.steady.values()))}
    powers = solved("steady_power", x=trial.signal[0], sfreq=200, band=(16, 31), **given)["powers"]
    expected = [reported["filter[16,31]", task, "delta_p_pct"] for task in ("imagery", "count")]
    np.testing.assert_allclose(100 * (np.array(powers[1:]) / powers[0] - 1), expected, atol=0.05)


def test_the_peak_and_its_chance_are_the_studys(person, reported):
    trial, block = person.blocks[0]
    power = imagery.instantaneous_power(trial, "imf3")[:, trial.samples(block.intention)]
    found = solved("peak_time", power=power, sfreq=200, lag=1.5)
    assert found["peaks"][0] == pytest.approx(reported["imf3", "imagery", "peak_time_s"])
    assert found["chance"] == pytest.approx(reported["imf3", "chance", "peak_time_s"])


def test_the_border_error_is_the_studys(person):
    """Its epochs fall where the study's do, but the two decompose stretches of unlike length."""
    trial = person.blocks[0][0]
    error = solved("border_error", x=trial.signal[0], sfreq=200, epoch_s=1)["error"]
    expected = imagery.border_effects(trial, step_s=1).error[2]
    assert np.corrcoef(error, expected)[0, 1] > 0.9
    assert error.mean() == pytest.approx(expected.mean(), rel=0.2)
