"""The simplest decoder: one feature and a threshold, scored by balanced accuracy."""

from typing import Any

import numpy as np

from gaitkit._arrays import Array
from gaitkit.evaluation import window_indices
from gaitkit.exercises._exercise import Exercise, Mistake
from gaitkit.plots._style import decibels
from gaitkit.studies._real._averages import BETA_HZ
from gaitkit.transforms import power_spectrum

_N_THRESHOLDS = 40


def _prepare(epochs: Array, active: Array, sfreq: float) -> dict[str, Any]:
    power = decibels(power_spectrum(epochs, sfreq, *BETA_HZ).values.sum(axis=-1))
    thresholds = np.linspace(power.min() - 0.5, power.max() + 0.5, _N_THRESHOLDS)
    return {"power": power, "active": active, "thresholds": thresholds}


def _answer(power: Array, active: Array, thresholds: Array) -> dict[str, Any]:
    found = [window_indices(active, power < threshold, 1) for threshold in thresholds]
    return {"scores": np.array([each["balanced_accuracy"] for each in found])}


def _example(rng: np.random.Generator) -> dict[str, Any]:
    active = np.arange(60) < 25
    epochs = rng.normal(size=(60, 200)) * np.where(active, 0.8, 1)[:, None]
    return {"epochs": epochs, "active": active, "sfreq": 200}


EXERCISE = Exercise(
    title="A decoder with one threshold",
    task="""
        Make the decoder say "active" where the beta power is below the threshold. Then find the
        share of the active epochs that it got right, and the share of the idle ones.

        Why is the score 0.5 at both ends of the curve? And would the best threshold do as well on
        a new recording?
    """,
    given={
        "power": "the beta power of each epoch at one electrode, in dB",
        "active": "True for each epoch near an event, and False for each idle one",
        "thresholds": "the thresholds to try, in dB",
    },
    code="""
        scores = []
        for threshold in thresholds:
            says_active = <<power < threshold>>
            found = says_active[active].mean()
            left_alone = <<1 - says_active[~active].mean()>>
            scores.append(<<(found + left_alone) / 2>>)

        print(f"The best balanced accuracy is {max(scores):.2f}.")
        plot(thresholds, scores, xlabel="Threshold (dB)", ylabel="Score")
    """,
    hint="""
        A comparison of an array with a number gives True or False for each epoch, and the mean of
        those is the share of True. `~active` selects the idle epochs. An idle epoch is right when
        the decoder does not say "active".
    """,
    prepare=_prepare,
    answer=_answer,
    mistakes=[
        Mistake("power < ", "power > ", "Beta fades with movement, so low power means active."),
        Mistake("1 - says", "says", "That is the share of false alarms. Subtract it from 1."),
    ],
    example=_example,
)
