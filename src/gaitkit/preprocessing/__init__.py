"""Filters in time and across electrodes."""

from gaitkit.preprocessing._filters import highpass, lowpass, notch
from gaitkit.preprocessing._spatial import common_average, laplacian, laplacian_weights

__all__ = ["common_average", "highpass", "laplacian", "laplacian_weights", "lowpass", "notch"]
