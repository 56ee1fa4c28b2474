"""scikit-learn transformers from epochs (epochs, channels, times) to rows of features."""

from gaitkit.features._bands import FFTFeatures, HilbertHuangFeatures, StockwellFeatures

__all__ = ["FFTFeatures", "HilbertHuangFeatures", "StockwellFeatures"]
