"""Setting a detector's threshold for a rate of false detections, from training data alone."""

from bisect import bisect_left
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, clone

from gaitkit._arrays import Array, runs
from gaitkit._errors import InputError
from gaitkit.classifiers._groups import groups_argument

_INNER_FOLDS = 5


class TunedThreshold(ClassifierMixin, BaseEstimator):
    """Any classifier that gives `decision_values`, with its threshold set as `riemann`'s is.

    `false_rate` and `consecutive` mean what they do in `RiemannClassifier`, and the epochs must
    likewise come in the order of recording. Labels are True for active.
    """

    def __init__(self, estimator: Any, false_rate: float, consecutive: int) -> None:
        self.estimator = estimator
        self.false_rate = false_rate
        self.consecutive = consecutive

    def fit(self, X: Array, y: Array, groups: Array | None = None) -> Self:
        def fitted(rows: Array) -> Any:
            model = clone(self.estimator, safe=False)
            model.fit(X[rows], active[rows], **groups_argument(model, trials[rows]))
            return model

        active = np.asarray(y, dtype=bool)
        folds, held_out = inner_folds(active, "A tuned threshold"), np.empty(len(active))
        trials = folds if groups is None else groups
        for fold in np.unique(folds):
            held_out[folds == fold] = decision_values(fitted(folds != fold), X[folds == fold])
        self.threshold_ = threshold_for(held_out, active, self.false_rate, self.consecutive)
        self.estimator_, self.classes_ = fitted(folds >= 0), np.array([False, True])
        return self

    def decision_function(self, X: Array) -> Array:
        return decision_values(self.estimator_, X) - self.threshold_

    def predict(self, X: Array) -> Array:
        return self.decision_function(X) > 0


def has_decision_values(model: object) -> bool:
    return hasattr(model, "decision_function") or hasattr(model, "predict_proba")


def decision_values(model: Any, X: Array) -> Array:
    """How active each sample looks: the decision function, or else the probability of active."""
    if hasattr(model, "decision_function"):
        return np.ravel(model.decision_function(X))
    return np.asarray(model.predict_proba(X))[:, -1]


def inner_folds(active: Array, needed_by: str) -> Array:
    """Cut only where an idle stretch begins, so that no overlapping epochs straddle two folds."""
    cycle = np.concatenate([[False], active[:-1] & ~active[1:]]).cumsum()
    n_cycles = cycle[-1] + 1
    if n_cycles < 3:
        raise InputError(
            f"{needed_by} needs three or more idle stretches, each followed by an active one, in "
            "the order in which they were recorded."
        )
    return cycle * min(_INNER_FOLDS, n_cycles) // n_cycles


def threshold_for(scores: Array, active: Array, false_rate: float, consecutive: int) -> float:
    """Lower it from the top, until the idle epochs would fire too often."""
    idle = np.where(active, -np.inf, scores)
    levels = np.sort(scores[~active])[::-1]

    def fires_too_often(place: int) -> bool:
        firsts, ends = runs(idle >= levels[place]).T
        return bool(((ends - firsts) // consecutive).sum() > false_rate * len(levels))

    # Fewer epochs than this cannot fire too often, so the search starts where so many pass.
    fewest = min((int(false_rate * len(levels)) + 1) * consecutive, len(levels))
    first = max(int(np.count_nonzero(levels > levels[fewest - 1])), 1)
    # A lower level only lengthens and joins runs, so it never fires less.
    if first < len(levels) and not fires_too_often(first):
        first = bisect_left(range(len(levels)), True, first + 1, key=fires_too_often)
    return float(levels[first - 1 : first + 1].mean())
