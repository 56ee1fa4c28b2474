import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.preprocessing import FunctionTransformer

from gaitkit.studies import BaseSettings, Method, SavedClassifier, Signal


class VarianceSettings(BaseSettings):
    variance_highpass_hz: float = 8.0
    """Slower activity is removed first."""


class SavedLDA(SavedClassifier):
    weights: list[float]
    intercept: float

    @classmethod
    def from_fitted(cls, fitted):
        return cls(weights=fitted.coef_[0].tolist(), intercept=fitted.intercept_[0])

    def is_active(self, features):
        return bool(features @ self.weights + self.intercept > 0)


def log_variance(epochs):
    return np.log(epochs.var(axis=-1))


VARIANCE = Method(
    "variance",
    signal=lambda settings: Signal(highpass_hz=settings.variance_highpass_hz),
    features=lambda context: FunctionTransformer(log_variance),
    classifier=lambda context: LinearDiscriminantAnalysis(),
    settings=VarianceSettings,
    saved=SavedLDA,
    label="Log variance",
)
