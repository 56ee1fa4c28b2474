"""The state filter: a hidden Markov model of standing and walking, run forward in time only."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.linalg import solve_triangular

from gaitkit._arrays import Array
from gaitkit._validation import Strict
from gaitkit.classifiers._serialisable import Numbers, require_shape
from gaitkit.studies.transitions._phases import MOVING, STATES, Phases

_SHRINKAGE = 0.1  # of the evidence's covariance, toward its diagonal
_MOST_RATE = 0.25
_MOST_MEMORY = 0.7
# Steps are less independent than the model takes them to be, and artefacts give heavy tails.
_TEMPER, _DEGREES_OF_FREEDOM = 0.7, 20


class FilterModel(Strict):
    """What the evidence, which is a few detectors' decision values, looks like in each phase."""

    phases: Phases
    rates: dict[str, Annotated[float, Field(gt=0, le=_MOST_RATE)]]
    """Each event's chance at one step of the steady state that it begins from."""
    memory: Numbers
    """The share of each value that the next repeats, since epochs overlap. It is subtracted."""
    means: Numbers
    covariance: Numbers

    @classmethod
    def learn(cls, phases: Phases, trials: Sequence[tuple[Array, Array]]) -> Self:
        """From each trial's true hidden states, and evidence that no detector had learnt from.

        Both have a row for each step. A hidden state of −1 marks one that is not to be used.
        """
        hidden = np.concatenate([np.r_[-1, states] for states, _ in trials])
        values = np.vstack([np.vstack([0 * own[:1], own]) for _, own in trials])
        rows = 1 + np.flatnonzero((hidden[1:] >= 0) & (hidden[:-1] >= 0))
        phase = _phase_numbers(phases)[hidden]

        def by_phase(each: Array) -> Array:
            return np.array([each[phase[rows] == n].mean(0) for n in range(len(phases.names()))])

        noise = values - by_phase(values[rows])[phase]
        repeated = (noise[rows] * noise[rows - 1]).sum(0) / ((noise[rows] ** 2).sum(0) + 1e-30)
        memory = repeated.clip(0, _MOST_MEMORY)
        news = values[rows] - memory * values[rows - 1]
        means = by_phase(news)
        covariance = np.atleast_2d(np.cov((news - means[phase[rows]]).T))
        diagonal = np.diag(np.diag(covariance) + 1e-12)
        rates = {
            event: np.sum(hidden == phases.first(event))
            / max(np.sum(hidden == (event == "stop")), 1)
            for event in phases.events
        }
        return cls(
            phases=phases,
            rates={event: np.clip(rate, 1e-6, _MOST_RATE) for event, rate in rates.items()},
            memory=memory,
            means=means,
            covariance=(1 - _SHRINKAGE) * covariance + _SHRINKAGE * diagonal,
        )

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        require_shape("memory", self.memory, -1)
        require_shape("means", self.means, len(self.phases.names()), len(self.memory))
        require_shape("covariance", self.covariance, len(self.memory), len(self.memory))
        if set(self.rates) != set(self.phases.events):
            raise ValueError("rates should have one number for each event")
        if not np.allclose(self.covariance, self.covariance.T) or (
            np.linalg.eigvalsh(self.covariance).min() <= 0
        ):
            raise ValueError("covariance is not a covariance matrix")
        return self


def _phase_numbers(phases: Phases) -> Array:
    names = phases.names()
    return np.array([names.index(name) for name in phases.of_hidden()])


class StateFilter:
    """It commands the other state once that state's probability is above `confidence`."""

    _belief: Array
    _previous: Array | None

    def __init__(self, model: FilterModel, confidence: float) -> None:
        self._model, self._confidence = model, confidence
        self._phases, states = _phase_numbers(model.phases), model.phases.states()
        self._names = [name for name in STATES if name in states]
        self._members = np.array(states) == np.array(self._names)[:, None]
        self.transitions = model.phases.transitions(model.rates)
        root = np.linalg.cholesky(model.covariance)
        self._whitening = solve_triangular(root, np.eye(len(root)), lower=True)
        self.walking = False
        self.fall_back()

    def likelihoods(self, evidence: Array, previous: Array) -> Array:
        """For each hidden state, up to a factor, by Student's t distribution."""
        news = evidence - self._model.memory * previous
        distances = np.sum(((news - self._model.means) @ self._whitening.T) ** 2, axis=1)
        logs = -(_DEGREES_OF_FREEDOM + len(news)) / 2 * np.log1p(distances / _DEGREES_OF_FREEDOM)
        return np.exp(_TEMPER * (logs - logs.max()))[self._phases]

    def update(self, evidence: Array) -> str | None:
        if self._previous is not None:
            belief = self._belief @ self.transitions * self.likelihoods(evidence, self._previous)
            self._belief = belief / belief.sum()
        self._previous = evidence
        moving = sum(self.probabilities[state] for state in MOVING if state in self._names)
        if not (1 - moving if self.walking else moving) > self._confidence:
            return None
        self.walking = not self.walking
        return "walk" if self.walking else "stand"

    @property
    def probabilities(self) -> dict[str, float]:
        return dict(zip(self._names, (self._members @ self._belief).tolist(), strict=True))

    def fall_back(self) -> str | None:
        """Without a signal, stand."""
        command, self.walking = "stand" if self.walking else None, False
        self._belief = np.eye(1, len(self._phases))[0]
        self._previous = None
        return command
