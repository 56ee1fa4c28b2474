"""The controls of the scenario `continuous`. Its decoder runs once, for all the permutations."""

import numpy as np

from gaitkit._arrays import Array
from gaitkit.evaluation._permutation import rate_interval
from gaitkit.studies._controls._chance import Permutable
from gaitkit.studies._controls._patterns import Outputs
from gaitkit.studies._core._method import AnyMethod
from gaitkit.studies.transitions._continuous import known_steps, state_accuracy, streams
from gaitkit.studies.transitions._course import Course
from gaitkit.studies.transitions._decoding import Design
from gaitkit.studies.transitions._online import Decision
from gaitkit.studies.transitions._phases import MOVING
from gaitkit.studies.transitions._subject import Subject, signal_of


class StreamControls:
    """One method's `state_accuracy`, and what else could have given it."""

    def __init__(self, subject: Subject, method: AnyMethod) -> None:
        self._subject, self._method, self._steps = subject, method, streams(subject, method)
        self._states: dict[int, tuple[Array, Array]] = {}
        for i, steps in self._steps.items():
            known = known_steps(subject.trials[i], steps)
            truth = Course.of(subject.trials[i]).is_walking(steps.times[known])
            if truth.any() and not truth.all():
                self._states[i] = steps.walking[known], truth

    def interval(self) -> dict[str, float]:
        by_trial = [state_accuracy(*each) for each in self._states.values()]
        n_stretches = sum(np.diff(truth).sum() + 1 for _, truth in self._states.values())
        low, high = rate_interval(by_trial, n_stretches)
        return {"score": float(np.mean(by_trial)), "low": low, "high": high}

    def permutable(self) -> Permutable[Array]:
        """The decoder never saw the test trials' events, so moving them needs no new training.

        Each half of a trial moves by itself. There may be only one trial, and a few in a hundred
        of its whole shifts would leave the events nearly in place.
        """

        def moved(walking: Array, share: float) -> Array:
            halves = zip(np.array_split(walking, 2), (share, 1000 * share % 1), strict=True)
            return np.concatenate([np.roll(half, -int(own * len(half))) for half, own in halves])

        def shifted(shares: Array) -> float:
            scores = [
                state_accuracy(moved(walking, shares[i]), truth)
                for i, (walking, truth) in self._states.items()
            ]
            return float(np.mean(scores))

        return Permutable(self._method.name, self.interval()["score"], shifted)

    def peripheral(self, periphery: Subject, moved_out: AnyMethod) -> float:
        """A saved model finds a preprocessed signal's electrodes in the periphery's settings."""
        is_preprocessed = signal_of(self._method, periphery.settings).preprocessed
        method = self._method if is_preprocessed else moved_out
        return StreamControls(periphery, method).interval()["score"]

    def outputs(self) -> Outputs:
        """How far it leant toward walking in the starts' windows, for the activation pattern."""
        design, epoch_s = (
            Design.of(self._subject, "start", "continuous"),
            self._subject.settings.epoch_s,
        )
        trials, ends, values = [], [], []
        for i, steps in self._steps.items():
            own = design.begins[i] + epoch_s
            places = np.searchsorted(steps.times, own - self._subject.settings.step_s / 2)
            trials += [i] * len(own)
            ends += own.tolist()
            values += [_leaning(steps.decisions[n]) for n in places.clip(max=len(steps.times) - 1)]
        return Outputs(np.array(trials), np.add.outer(ends, [-epoch_s, 0]), np.array(values))


def _leaning(decision: Decision) -> float:
    if decision.probabilities is None:
        return float(decision.labels.get("start", False))
    return sum(decision.probabilities.get(state, 0.0) for state in MOVING)
