from mne.decoding import CSP
from scipy.signal import butter, sosfiltfilt
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer


def csp(sfreq, ch_names):
    sections = butter(4, (8, 30), "bandpass", fs=sfreq, output="sos")
    band_pass = FunctionTransformer(lambda epochs: sosfiltfilt(sections, epochs))
    return make_pipeline(band_pass, CSP(n_components=4), LinearDiscriminantAnalysis())
