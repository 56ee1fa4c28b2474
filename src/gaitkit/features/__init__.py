"""scikit-learn transformers from epochs (epochs, channels, times) to features, and a selector."""

from gaitkit.features._bands import FFTFeatures, HilbertHuangFeatures, StockwellFeatures
from gaitkit.features._hjorth import HjorthFeatures
from gaitkit.features._selection import WilcoxonSelector

__all__ = [
    "FFTFeatures",
    "HilbertHuangFeatures",
    "HjorthFeatures",
    "StockwellFeatures",
    "WilcoxonSelector",
]
