from dataclasses import replace

import numpy as np
import pytest
from mne.decoding import Vectorizer
from sklearn.linear_model import RidgeClassifier
from sklearn.pipeline import make_pipeline

from gaitkit import InputError, live
from gaitkit.studies import SavedClassifier, transitions
from gaitkit.studies._methods._band_power import SavedBandPower


@pytest.fixture
def streamed(people):
    return people["transitions"].with_settings(scenarios="pseudo_online", methods="fft")


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes", [{}, {"classifier": "lda"}, {"classifier": "som"}, {"methods": "riemann"}]
)
def test_the_live_decoder_has_the_evaluations_tuned_threshold(streamed, tmp_path, changes):
    plain = streamed.with_settings(**changes)
    person = plain.with_settings(target_fp_per_min=20)
    expected = transitions.evaluate(person).decisions
    if changes != {"classifier": "som"}:  # here each of its nodes holds one class only
        assert expected.label.sum() > transitions.evaluate(plain).decisions.label.sum()
    live.save_decoder(live.train(person), tmp_path / "d.json")
    said = list(live.replay(live.load_decoder(tmp_path / "d.json"), person.trials[-1].file))
    steps = np.rint(expected.begin_s / person.settings.step_s).astype(int)
    labels = [said[i].labels[event] for i, event in zip(steps, expected.event, strict=True)]
    assert labels == expected.label.tolist()


def test_the_threshold_owes_nothing_to_the_tested_trial(streamed):
    person = streamed.with_settings(target_fp_per_min=2)
    last = person.trials[-1]
    louder = replace(last, raw=last.raw.copy().apply_function(lambda x: 3 * x[::-1]))
    other = replace(person, trials=(*person.trials[:-1], louder))
    thresholds = [live.train(each).snapshot().thresholds for each in (person, other)]
    assert thresholds[0] == thresholds[1] and set(thresholds[0]) == {"start", "stop"}


def test_offline_scores_are_left_alone(streamed):
    plain = streamed.with_settings(scenarios="offline")
    tuned = plain.with_settings(target_fp_per_min=20)
    assert transitions.evaluate(tuned).decisions.equals(transitions.evaluate(plain).decisions)


@pytest.mark.slow
def test_a_pipeline_is_tuned_if_it_gives_more_than_labels(streamed):
    class LabelsOnly(RidgeClassifier):
        decision_function = property()

    def called_active(target, last):
        person = streamed.with_settings(target_fp_per_min=target)
        found = transitions.evaluate(person, {"mine": make_pipeline(Vectorizer(), last)})
        return found.decisions.query("method == 'mine'").label.mean()

    assert called_active(30, RidgeClassifier()) > called_active(1, RidgeClassifier())
    with pytest.raises(InputError, match="threshold of mine cannot be tuned"):
        called_active(1, LabelsOnly())


def test_a_saved_form_with_no_decision_value_is_refused(streamed, monkeypatch):
    monkeypatch.setattr(SavedBandPower, "decision_value", SavedClassifier.decision_value)
    with pytest.raises(InputError, match="cannot run live with a tuned threshold"):
        live.train(streamed.with_settings(target_fp_per_min=2))
