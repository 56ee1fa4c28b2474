"""Start detection on eegmmidb as a researcher would write it without gaitkit. `peer.py` times it.

It has gaitkit's windows, folds and number of permutations. It is written with care for speed:
features are computed once, outside the permutations, and the tangent space is taken at the
arithmetic mean, as gaitkit's is, and not at pyRiemann's slower default. The labels of whole
windows are permuted within each run, because neighbouring epochs overlap.

Usage: python _peer_analysis.py DATA OUT.csv PERMUTATIONS PERSON...
"""

import sys
import time
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from mne.time_frequency import psd_array_welch, tfr_array_stockwell
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.spatial.distance import pdist, squareform
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, permutation_test_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC

RUNS = (5, 9, 13)  # T2 is the cue to move both feet
SFREQ, EPOCH_S, STEP_S, WINDOW_S, CONSECUTIVE = 160, 1.0, 0.2, 4.0, 6
ELECTRODES = ["Fz", "FC1", "FC2", "C3", "Cz", "C4", "CP1", "CP2", "Pz"]
SENSORIMOTOR = ["Fz", "Pz", *(row + place for row in ("FC", "C", "CP") for place in "31z24")]
BANDS, RIEMANN_BANDS = [(8, 13), (13, 32), (32, 50)], [(8, 13), (13, 20), (20, 30)]


def read(file):
    raw = mne.io.read_raw_edf(file, preload=True)
    mne.datasets.eegbci.standardize(raw)
    return raw.set_montage("spherical_1005")


def laplacian(raw):
    weights = squareform(1 / pdist([channel["loc"][:3] for channel in raw.info["chs"]]))
    weights /= weights.sum(axis=1, keepdims=True)
    return raw.copy().apply_function(lambda x: x - weights @ x, channel_wise=False).pick(ELECTRODES)


def windows(raw, scenario):
    """Each window's class, and the first sample of each of its epochs."""
    earliest = 0
    for cue in raw.annotations.onset[raw.annotations.description == "T2"]:
        if cue - earliest > WINDOW_S - 1e-6 and cue + WINDOW_S < raw.duration + 1e-6:
            idle = (cue - WINDOW_S if scenario == "offline" else earliest, cue)
            for is_active, (begin, end) in enumerate([idle, (cue, cue + WINDOW_S)]):
                if scenario == "pseudo_online":  # a stream's epochs are counted from its start
                    begin = np.ceil(begin / STEP_S - 1e-6) * STEP_S
                times = np.arange(begin, end - EPOCH_S + 1e-6, STEP_S)
                yield is_active, raw.time_as_index(times, use_rounding=True)
        earliest = cue + WINDOW_S


def epochs_of(raw, firsts):
    samples = firsts[:, None] + np.arange(round(EPOCH_S * SFREQ))
    return raw.get_data(units="uV")[:, samples].swapaxes(0, 1)


def log_bands(values, freqs, reduce):
    bands = [reduce(values[..., (freqs >= low) & (freqs < high)], axis=-1) for low, high in BANDS]
    return np.log10(np.hstack(bands))


def fft(raw, firsts):
    epochs = epochs_of(laplacian(raw).filter(0.2, None, method="iir"), firsts)
    power, freqs = psd_array_welch(epochs, SFREQ, 8, 50, n_fft=epochs.shape[-1], window="boxcar")
    return log_bands(power, freqs, np.sum)


def stockwell(raw, firsts):
    epochs = epochs_of(laplacian(raw), firsts)
    # As channels of one epoch, so that MNE averages nothing.
    signals = (epochs - epochs.mean(axis=-1, keepdims=True)).reshape(1, -1, epochs.shape[-1])
    power, _, freqs = tfr_array_stockwell(signals, SFREQ, 8, 50, n_fft=epochs.shape[-1])
    return log_bands(power.sum(axis=-1).reshape(*epochs.shape[:2], -1), freqs, np.max)


def riemann(raw, firsts):
    bands = [raw.copy().pick(SENSORIMOTOR).filter(*band, method="iir") for band in RIEMANN_BANDS]
    return np.stack([Covariances("scm").transform(epochs_of(each, firsts)) for each in bands], 1)


def tangent_space(band):
    metric = {"mean": "euclid", "map": "riemann"}
    return make_pipeline(FunctionTransformer(lambda x: x[:, band]), TangentSpace(metric))


SVM = make_pipeline(StandardScaler(), SVC(gamma="auto"))
TANGENT = make_union(*map(tangent_space, range(len(RIEMANN_BANDS))))
METHODS = {
    "fft": (fft, SVM),
    "stockwell": (stockwell, SVM),
    "riemann": (riemann, make_pipeline(TANGENT, LogisticRegression())),
}


class WindowClassifier(ClassifierMixin, BaseEstimator):
    """Learns from epochs, and calls a window by their majority or by several in a row."""

    def __init__(self, classifier, scenario):
        self.classifier = classifier
        self.scenario = scenario

    def fit(self, X, y):
        self.classes_, lengths = np.unique(y), [len(window) for window in X]
        self.fitted_ = clone(self.classifier).fit(np.concatenate(X), np.repeat(y, lengths))
        return self

    def predict(self, X):
        n = min(map(len, X))  # a longer window would have more chances to fire
        labels = self.fitted_.predict(np.concatenate([w[-n:] for w in X])).reshape(len(X), n)
        if self.scenario == "offline":
            return (labels.mean(axis=1) > 0.5).astype(int)
        in_a_row = np.lib.stride_tricks.sliding_window_view(labels, CONSECUTIVE, axis=1)
        return in_a_row.all(axis=-1).any(axis=-1).astype(int)


def analyse(raws, method, permutations):
    features_of, classifier = METHODS[method]
    rows = []
    for run, raw in enumerate(raws):
        found = [(s, *each) for s in ("offline", "pseudo_online") for each in windows(raw, s)]
        needed = np.unique(np.concatenate([firsts for *_, firsts in found]))
        features = features_of(raw, needed)
        rows += [(run, s, y, features[np.searchsorted(needed, firsts)]) for s, y, firsts in found]
    table = pd.DataFrame(rows, columns=["run", "scenario", "y", "X"])
    for scenario, own in table.groupby("scenario"):
        folds = list(LeaveOneGroupOut().split(own, groups=own.run))
        score, _, p = permutation_test_score(
            WindowClassifier(classifier, scenario),
            own.X.tolist(),
            own.y.to_numpy(),
            groups=own.run,
            cv=folds if scenario == "offline" else folds[-1:],  # the earlier runs train
            n_permutations=permutations,
            scoring="balanced_accuracy",
        )
        yield {"scenario": scenario, "method": method, "value": score, "p": p}


def main(data, out, permutations, *people):
    mne.set_log_level("error")
    rows = []
    for person in people:
        raws = [read(Path(data, person, f"{person}R{run:02d}.edf")) for run in RUNS]
        for method in METHODS:
            began = time.process_time()
            scores = list(analyse(raws, method, int(permutations)))
            each_s = (time.process_time() - began) / len(scores)
            rows += [{"subject": person, **score, "seconds": each_s} for score in scores]
    pd.DataFrame(rows).to_csv(out, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
