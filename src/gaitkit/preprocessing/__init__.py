"""Filters in time and across electrodes, and the removal of artefacts."""

from gaitkit.preprocessing._cleaner import Cleaner
from gaitkit.preprocessing._filters import highpass, lowpass, notch, resample
from gaitkit.preprocessing._ocular import OcularFilter
from gaitkit.preprocessing._sensor_correlates import remove_sensor_correlates
from gaitkit.preprocessing._spatial import common_average, laplacian, laplacian_weights
from gaitkit.preprocessing._stride_template import subtract_stride_template

__all__ = [
    "Cleaner",
    "OcularFilter",
    "common_average",
    "highpass",
    "laplacian",
    "laplacian_weights",
    "lowpass",
    "notch",
    "remove_sensor_correlates",
    "resample",
    "subtract_stride_template",
]
