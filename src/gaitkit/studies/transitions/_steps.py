"""The feature extractor and the classifier that the settings describe."""

from typing import Any

from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from gaitkit._errors import require_choice
from gaitkit.classifiers import LogPower, RiemannClassifier, SOMClassifier
from gaitkit.features import (
    FFTFeatures,
    FilterBankFeatures,
    HilbertHuangFeatures,
    StockwellFeatures,
)
from gaitkit.studies._methods._riemann import RIEMANN
from gaitkit.studies.transitions._settings import Settings


def make_features(method: str, sfreq: float, settings: Settings) -> Any:
    """The transformer from epochs to features for "fft", "hht", "stockwell" or "riemann"."""
    bands = settings.bands_hz
    extractors = {
        "fft": FFTFeatures(sfreq, bands),
        "hht": HilbertHuangFeatures(sfreq, bands, settings.emd_engine, settings.emd_max_sifts),
        "stockwell": StockwellFeatures(sfreq, bands, settings.stockwell_width),
        RIEMANN: FilterBankFeatures(sfreq, settings.riemann_bands_hz),
    }
    require_choice(method, list(extractors), "method")
    return extractors[method]


def make_classifier(
    settings: Settings, method: str = "stockwell", scenario: str = "offline"
) -> Pipeline:
    """An unfitted pipeline. The scaling is inside it, so it is learnt from training data alone."""
    if method == RIEMANN:
        rule: tuple[float, int] = (settings.riemann_false_rate, 1)
        if scenario != "offline":
            rule = (settings.riemann_fp_per_min * settings.step_s / 60, settings.consecutive)
        return make_pipeline(RiemannClassifier(len(settings.riemann_bands_hz), *rule))
    balanced = settings.balance_classes
    weight = "balanced" if balanced else None
    classifier = {
        "svm": SVC(C=settings.svm_c, gamma=settings.svm_gamma or "auto", class_weight=weight),
        "lda": LinearDiscriminantAnalysis(priors=[0.5, 0.5] if balanced else None),
        "som": SOMClassifier(settings.som_size, balanced=balanced, random_state=settings.seed),
    }[settings.classifier]
    logarithm = [LogPower()] if settings.log_features else []
    return make_pipeline(*logarithm, StandardScaler(), classifier)
