"""MOABB's tangent-space pipeline as a plug-in, for `beside_moabb.py`."""

from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import butter, sosfiltfilt
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer


def tangent(sfreq, ch_names):
    sections = butter(4, (8, 32), "bandpass", fs=sfreq, output="sos")
    band_pass = FunctionTransformer(lambda epochs: sosfiltfilt(sections, epochs))
    return make_pipeline(band_pass, Covariances("oas"), TangentSpace(), LogisticRegression())
