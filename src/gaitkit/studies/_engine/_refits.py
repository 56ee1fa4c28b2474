"""What makes permutations quick: our own pipelines in plain NumPy, and steps that need no refit.

A score itself always comes from scikit-learn, whose model is the one that goes live.
"""

from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import Any, Protocol, Self

import numpy as np
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from gaitkit._arrays import Array
from gaitkit.classifiers import LogPower, RiemannClassifier
from gaitkit.classifiers._log_power import median_power
from gaitkit.features import WilcoxonSelector
from gaitkit.features._selection import select_features

Mapped = Callable[[Array], Array]
_HIGHEST_COST = 100  # beyond it, single precision is too coarse
_WORST_CONDITION = 1e6
# By package and class: nothing in scikit-learn's interface tells that a step reads no label.
_UNSUPERVISED = {
    "gaitkit": {"LogPower", "TangentVectors"},
    "mne": {"Scaler", "Vectorizer", "FilterEstimator", "TemporalFilter", "PSDEstimator"},
    "pyriemann": {"Covariances", "CoSpectra", "Coherences", "Shrinkage", "TangentSpace"},
    "sklearn": {"FunctionTransformer", "StandardScaler", "RobustScaler", "MinMaxScaler", "PCA"},
}


class QuickPipeline:
    """Logarithms, standardising and selection, as far as `pipeline` has them; then SVM or LDA."""

    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline

    def fit(self, X: Array, y: Array) -> Self:
        (self._decide,) = self._fit_each(X, y[None])
        return self

    def decision_function(self, X: Array) -> Array:
        return self._decide(self._scaled(X))

    def predict(self, X: Array) -> Array:
        return self.decision_function(X) > 0

    def predict_each(self, X: Array, labelings: Array, test: Array) -> Array:
        """A row of labels for `test` from each row of `labelings`. Scaling is done only once."""
        decisions = self._fit_each(X, labelings)
        scaled = self._scaled(test)
        return np.array([decide(scaled) > 0 for decide in decisions])

    def _fit_each(self, X: Array, labelings: Array) -> Iterator[Mapped]:
        steps = {type(step): step for _, step in self.pipeline.steps}
        # Single precision is several times as quick, but would make ties among a selector's ranks.
        self._precision = float if WilcoxonSelector in steps else np.float32
        self._floor = None
        if LogPower in steps:
            self._floor = steps[LogPower].floor * median_power(X.astype(self._precision))
        values = self._logarithms(X)
        self._mean, spread = values.mean(axis=0), values.std(axis=0)
        self._spread = np.where(spread > 1e-12 * np.abs(self._mean), spread, 1)
        values = (values - self._mean) / self._spread
        picks: Any = [slice(None)] * len(labelings)
        if own := steps.get(WilcoxonSelector):
            picks = select_features(values, labelings, own.n_features, own.correlation_weight)[1]
        return (self._fit_last(values, *each) for each in zip(labelings, picks, strict=True))

    def _fit_last(self, values: Array, active: Array, picks: Array | slice) -> Mapped:
        last, samples = self.pipeline.steps[-1][1], values[:, picks]
        solve = _svm if type(last) is SVC else _lda
        decide = solve(last, samples, active) if active.any() and not active.all() else None
        decide = decide or clone(last).fit(samples, active).decision_function
        return lambda test: decide(test[:, picks])

    def _logarithms(self, X: Array) -> Array:
        """To any base, since standardising follows."""
        if self._floor is None:
            return X
        return np.log(X.astype(self._precision) + self._floor).astype(float)

    def _scaled(self, X: Array) -> Array:
        return (self._logarithms(X) - self._mean) / self._spread


class Quick(Protocol):
    def fit(self, X: Array, y: Array) -> object: ...
    def predict(self, X: Array) -> Array: ...
    def predict_each(self, X: Array, labelings: Array, test: Array) -> Array: ...


def quick(model: object) -> Quick | None:
    """None for any pipeline that the quick one might not decide the same as."""
    if not (isinstance(model, Pipeline) and type(model) is Pipeline):
        return None
    *steps, last = (step for _, step in model.steps)
    if not steps and type(last) is RiemannClassifier:
        from gaitkit.classifiers._quick_riemann import QuickRiemann  # numba is slow to import

        return QuickRiemann(**last.get_params())
    kinds = [type(step) for step in steps]
    order = [kind for kind in (LogPower, StandardScaler, WilcoxonSelector) if kind in kinds]
    if kinds != order or StandardScaler not in kinds:
        return None
    scaler = steps[kinds.index(StandardScaler)]
    if type(last) is SVC:
        is_known = last.kernel == "rbf" and last.gamma != "scale" and last.max_iter == -1
    else:
        is_known = type(last) is LinearDiscriminantAnalysis and last.solver == "svd"
    return QuickPipeline(model) if is_known and scaler.with_mean and scaler.with_std else None


def n_unsupervised_steps(model: object) -> int:
    """How many of a pipeline's first steps are known to learn the same from any labels."""

    def is_unsupervised(step: object) -> bool:
        return type(step).__name__ in _UNSUPERVISED.get(type(step).__module__.split(".")[0], ())

    steps = model.steps[:-1] if isinstance(model, Pipeline) and type(model) is Pipeline else []
    return len(list(takewhile(is_unsupervised, (step for _, step in steps))))


def _svm(svc: SVC, samples: Array, active: Array) -> Mapped | None:
    from gaitkit.classifiers._smo import MOST_SAMPLES, fit_svm  # numba is slow to import

    weights = svc.class_weight or {}
    if weights == "balanced":
        weights = {False: 0.5 / np.mean(~active), True: 0.5 / np.mean(active)}
    costs = svc.C * weights.get(False, 1), svc.C * weights.get(True, 1)
    if len(samples) > MOST_SAMPLES or max(costs) > _HIGHEST_COST:
        return None
    gamma = 1 / samples.shape[1] if svc.gamma == "auto" else svc.gamma
    fitted = fit_svm(samples, active, costs, gamma, svc.tol)
    return fitted.decision_function if fitted else None


def _lda(lda: LinearDiscriminantAnalysis, samples: Array, active: Array) -> Mapped | None:
    means = np.array([samples[~active].mean(axis=0), samples[active].mean(axis=0)])
    residuals = samples - means[active.astype(int)]
    variances, axes = np.linalg.eigh(residuals.T @ residuals / len(samples))
    if variances[0] * _WORST_CONDITION <= variances[-1]:
        return None
    weights = axes @ ((means[1] - means[0]) @ axes / variances)
    priors = (np.mean(~active), np.mean(active)) if lda.priors is None else lda.priors
    intercept = np.log(priors[1] / priors[0]) - weights @ means.mean(axis=0)
    return lambda test: test @ weights + intercept
