import numpy as np
import pytest

from gaitkit import live
from gaitkit.features._recentring import RunningRecentring
from gaitkit.studies import Cohort
from gaitkit.widgets import recentring_explorer, state_explorer


@pytest.fixture(scope="module")
def people(toy_raw):
    markers = {"go": [7, 27], "halt": [17, 37]}
    raws = [toy_raw(seed, onsets=(7, 17, 27, 37)).set_annotations(None) for seed in range(4)]
    trials = [{"eeg": raw, "markers": markers} for raw in raws]
    settings = {"electrodes": ["Cz", "FC2"], "classifier": "lda", "methods": "fft"}
    everyone = {"a": trials[:3], "b": trials[:0:-1]}
    cohort = Cohort.from_raws(everyone, "transitions", {"start": "go", "stop": "halt"}, settings)
    return [cohort.load(name) for name in everyone]


def test_the_scripts_recentring_is_the_packages(javascript, rng):
    power, adapter = rng.lognormal(size=50), RunningRecentring(1, 0.1, False)
    features = np.column_stack([power, power])[:, None, None]
    expected = [adapter.partial_fit(each).transform(each).item() for each in features]
    found = np.array(javascript("recentring.js", "recentred", np.log(power), 0.1))
    assert np.allclose(np.log(0.7 * np.exp(found) + 0.3), expected, atol=1e-3)


def test_the_scripts_rules_are_the_live_decoders(javascript, people):
    data, raw = state_explorer(people[0])._data, people[0].trials[-1].raw
    numbers = {key: 1.0 * data[key] for key in ("likelihoods", "transitions", "moving")}
    labels = {"labels": {event: 1.0 * each for event, each in data["labels"].items()}}
    probabilities = javascript("states.js", "forward", numbers, [])
    rule = labels | {key: data[key] for key in ("consecutive", "deaf")}
    for name, found in (
        ("filter", javascript("states.js", "byConfidence", probabilities, 0.8)),
        ("consecutive", javascript("states.js", "byConsecutive", rule, [])),
    ):
        *said, _ = live.replay(live.train(people[0].with_settings(state_rule=name)), raw)
        assert found == [each.state == "walking" for each in said]
        assert 0 < np.mean(found) < 1


def test_the_controls_change_the_scores(show, people):
    explorer = show(recentring_explorer(people))
    scores = explorer.locator("dd")
    before = scores.all_text_contents()
    explorer.get_by_label("Gain").press("Home")
    assert scores.all_text_contents()[1] != before[1]
    explorer.get_by_label("Recentre").click()
    recentred = scores.all_text_contents()
    explorer.get_by_label("Gain").press("End")
    assert scores.all_text_contents() == recentred

    before = (explorer := show(state_explorer(people[0]))).locator("dd").first.text_content()
    explorer.get_by_label("Hide the signal").click()
    assert explorer.locator("dd").first.text_content() != before
