"""Hjorth's parameters of wavelet bands, a rank-sum selection and an SVM (Hasan et al. 2020)."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field, PositiveFloat, PositiveInt
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from gaitkit._arrays import Array
from gaitkit.classifiers import LogPower
from gaitkit.features import HjorthFeatures, WilcoxonSelector
from gaitkit.published._references import HASAN_2020
from gaitkit.studies._core._description import Description, in_words
from gaitkit.studies._core._method import COMPARISONS, Method, MethodContext, Signal
from gaitkit.studies._settings import BaseSettings, Choices, OrOff
from gaitkit.transforms import wavelet_details
from gaitkit.transforms._wavelet import known_wavelet

Band = Literal["theta", "alpha", "beta", "gamma"]
Share = Annotated[float, Field(ge=0, le=1)]

_PAPER_SFREQ = 250
_PAPER_LEVELS = {"theta": 5, "alpha": 4, "beta": 3, "gamma": 2}


class HjorthSettings(BaseSettings):
    wavelet: Annotated[str, AfterValidator(known_wavelet)] = "db4"
    """Any discrete wavelet of PyWavelets."""
    bands: Choices[Band] = ("alpha", "beta")
    """Any of theta, alpha, beta and gamma: details 5, 4, 3 and 2 at 250 Hz."""
    sub_window_s: Annotated[float, Field(ge=0.05)] = 0.5
    """Hjorth's parameters are taken over this long."""
    step_s: Annotated[float, Field(ge=0.01)] = 0.05
    """From one sub-window to the next."""

    log_features: bool = True
    """Take logarithms before standardising. The paper gives no scaling."""
    n_features: PositiveInt = 20
    """How many features each fold selects."""
    correlation_weight: Share = 0.5
    """How much likeness to those already selected counts against a feature. Not in the paper."""
    false_alarm_cost: PositiveFloat = 1.5
    """The cost of a false alarm, where a miss costs 1. The paper says only that it is higher."""
    svm_c: PositiveFloat = 1.0
    """The cost of a miss."""
    svm_gamma: OrOff[PositiveFloat] = None
    """The kernel's sharpness. By default, one over the number of features."""

    def levels(self, sfreq: float) -> list[int]:
        """The level of wavelet detail that is nearest to each band.

        Parameters
        ----------
        sfreq : float
            The rate of the analysis, in hertz.
        """
        return _levels(self.bands, sfreq)


def _levels(bands: tuple[Band, ...], sfreq: float) -> list[int]:
    return [_PAPER_LEVELS[band] + round(np.log2(sfreq / _PAPER_SFREQ)) for band in bands]


@dataclass(frozen=True)
class _WaveletBands:
    """Equal settings make equal objects, so that a study can keep the result."""

    bands: tuple[Band, ...]
    wavelet: str

    def __call__(self, signal: Array, sfreq: float) -> Array:
        return wavelet_details(signal, _levels(self.bands, sfreq), self.wavelet)


def hjorth_signal(settings: HjorthSettings) -> Signal:
    return Signal(decompose=_WaveletBands(settings.bands, settings.wavelet))


def hjorth_features(context: MethodContext[HjorthSettings]) -> HjorthFeatures:
    return HjorthFeatures(context.sfreq, context.settings.sub_window_s, context.settings.step_s)


def hjorth_classifier(settings: HjorthSettings) -> Pipeline:
    costs = {False: settings.false_alarm_cost, True: 1.0}
    return make_pipeline(
        *([LogPower()] if settings.log_features else []),
        StandardScaler(),
        WilcoxonSelector(settings.n_features, settings.correlation_weight),
        SVC(C=settings.svm_c, gamma=settings.svm_gamma or "auto", class_weight=costs),
    )


def _classifier(context: MethodContext[HjorthSettings]) -> Pipeline | OneVsRestClassifier:
    """Among conditions, no mistake is a false alarm. The selection compares two classes only."""
    pipeline = hjorth_classifier(context.settings)
    if context.classes:
        pipeline.set_params(svc__class_weight="balanced")
    return OneVsRestClassifier(pipeline) if len(context.classes) > 2 else pipeline


def _describe(settings: HjorthSettings) -> Description:
    scaling = "log-transformed and standardised" if settings.log_features else "standardised"
    gamma = f"{settings.svm_gamma:g}" if settings.svm_gamma else "1 / features"
    costs = f"a false alarm cost {settings.false_alarm_cost:g} times a miss"
    if settings._kind == COMPARISONS:
        costs = "the classes were weighted equally"
    return Description(
        "The Hjorth features (Hasan et al., 2020) were the activity, mobility and complexity of "
        f"the {settings.wavelet} wavelet details nearest to {in_words(settings.bands)}, in "
        f"sub-windows of {settings.sub_window_s:g} s every {settings.step_s:g} s. Within each "
        f"training set they were {scaling}, {settings.n_features} were selected by the rank-sum "
        f"statistic, and an RBF support vector machine was fitted (C = {settings.svm_c:g}, "
        f"gamma = {gamma}; {costs}).",
        [HASAN_2020],
    )


HJORTH = Method(
    "hjorth",
    classifier=_classifier,
    features=hjorth_features,
    signal=hjorth_signal,
    settings=HjorthSettings,
    studies=("premovement", COMPARISONS),
    label="Hjorth",
    describe=_describe,
)
