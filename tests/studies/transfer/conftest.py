import mne
import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from gaitkit.studies import Cohort

CAP = ["FCz", "C3", "Cz", "C4", "CPz"]
EVENTS = {"start": "feet", "distractor": "fists"}
SETTINGS = {
    "electrodes": CAP,
    "active_s": [0, 3],
    "gap_s": 0,
    "idle_s": 3,
    "step_s": 0.5,
    "consecutive": 3,
    "methods": "transfer",
    "transfer_bands_hz": [[8, 13], [13, 30]],
    "bands_hz": [[8, 13], [13, 30]],
    "scenarios": "offline,uncalibrated",
    "controls": False,
}


def _recording(person, trial, effect=0.8, cap=CAP, sfreq=100, walks=False):
    """Beta falls at Cz for the feet, and at C3, Cz and C4 for the fists. Heads and gains differ."""
    head, rng = np.random.default_rng(person), np.random.default_rng([person, trial])
    onsets = 4.5 + 8 * np.arange(9) + rng.uniform(0, 1.5, 9)
    kinds = rng.permutation(["feet"] * 5 + ["fists"] * 4)
    if walks:
        onsets, kinds = onsets[:8], np.array(["feet", "halt"] * 4)
    times, gains = np.arange(76 * sfreq) / sfreq, np.ones((len(cap), 76 * sfreq))
    for onset, kind, after in zip(onsets, kinds, [*onsets[1:], 0], strict=True):
        during = (times > onset) & (times < (after if walks and kind == "feet" else onset + 3))
        for name in {"feet": ["Cz"], "fists": ["C3", "Cz", "C4"], "halt": ["FCz"]}[kind]:
            if name in cap:
                gains[cap.index(name), during] = 1 - effect
    beta = sosfilt(
        butter(2, (13, 30), "band", fs=sfreq, output="sos"), rng.normal(size=gains.shape)
    )
    sources = gains * beta / beta.std() + 0.2 * rng.normal(size=gains.shape).cumsum(1) / sfreq**0.5
    sources += 0.2 * rng.normal(size=gains.shape)
    mixing = np.eye(len(cap)) + 0.3 + 0.1 * head.normal(size=(len(cap), len(cap)))
    volts = 1e-6 * head.uniform(3, 20) * mixing @ sources
    raw = mne.io.RawArray(volts, mne.create_info(list(cap), sfreq, "eeg"), verbose="error")
    return raw.set_annotations(mne.Annotations(onsets, 0, kinds))


@pytest.fixture(scope="session")
def recordings():
    """One person's two trials."""
    return lambda person, **options: [_recording(person, trial, **options) for trial in range(2)]


@pytest.fixture(scope="session")
def raws(recordings):
    return {name: recordings(person) for person, name in enumerate("abc")}


@pytest.fixture(scope="session")
def cohort_of():
    def make(raws, events=EVENTS, **settings):
        return Cohort.from_raws(raws, "transitions", events, SETTINGS | settings, kind="simulated")

    return make


@pytest.fixture(scope="session")
def cohort(cohort_of, raws):
    return cohort_of(raws, scenarios="offline,uncalibrated,continuous")


@pytest.fixture
def on_disk(tmp_path, raws, write_cohort):
    return write_cohort(tmp_path, raws, events=EVENTS, settings=SETTINGS)
