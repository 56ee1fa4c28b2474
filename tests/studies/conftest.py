import mne
import numpy as np
import pytest

from gaitkit.studies import Cohort

CAP = ["C3", "Cz", "C4", "Pz", "T7", "T8", "O1", "O2"]


@pytest.fixture(scope="session")
def cued_raw():
    """Noise with a cue every 4 s. For 3 s after it, each name in `rhythms` has its sine."""

    def make(seed, order, rhythms=None, every_s=4.0, sfreq=128):
        rng, onsets = np.random.default_rng(seed), 2 + every_s * np.arange(len(order))
        times = np.arange(int((onsets[-1] + max(every_s, 4) + 1) * sfreq)) / sfreq
        data = rng.normal(0, 5, (len(CAP), len(times)))
        for onset, name in zip(onsets, order, strict=True):
            if name in (rhythms or {}):
                electrode, hertz, microvolts = rhythms[name]
                is_on = (times >= onset) & (times < onset + max(every_s - 1, 1))
                data[CAP.index(electrode)] += microvolts * is_on * np.sin(2 * np.pi * hertz * times)
        raw = mne.io.RawArray(data * 1e-6, mne.create_info(CAP, sfreq, "eeg"), verbose="error")
        return raw.set_annotations(mne.Annotations(onsets, 0, list(order)))

    return make


@pytest.fixture(scope="session")
def cued_runs(cued_raw):
    """Runs with the same cues, each in an order of its own."""

    def make(cues="ab" * 6, rhythms=None, n_runs=3, seed=0):
        rng = np.random.default_rng(seed)
        orders = (rng.permutation(list(cues)) for _ in range(n_runs))
        return [cued_raw([seed, run], order, rhythms) for run, order in enumerate(orders)]

    return make


@pytest.fixture(scope="session")
def load_conditions():
    """A subject whose conditions are named as their markers are."""

    def load(trials, names="ab", **settings):
        settings = {"methods": "fft", "classifier": "lda", "permutations": 19} | settings
        events = {name: name for name in names}
        return Cohort.from_raws({"S1": trials}, "conditions", events, settings).load()

    return load
