"""The recordings that the benchmark of artefacts starts from, and sham events to put in them."""

import os
import tempfile
from functools import lru_cache
from pathlib import Path

import mne
import numpy as np

from gaitkit import simulation
from gaitkit.io import read_recording

CACHE = Path(os.environ.get("GAITKIT_BENCH_CACHE", Path(tempfile.gettempdir()) / "gaitkit-bench"))
RUNS = {"executed": (5, 9, 13), "imagined": (6, 10, 14)}
EOG = {"TP10": "EOG up", "TP9": "EOG down", "PO10": "EOG right", "PO9": "EOG left"}
_SFREQ, _MOST_TRIALS, _PIECE_S = 250, 5, 60
# The simulator, and how many of its people take turns. Each case has its own sham events.
_NULL = {"simulated": ("transitions", 8), "simulated_eog": ("imagery", 3)}
# Each part's marker, with its least and greatest length in seconds. The second part is the task.
_PROTOCOLS = {
    "transitions": (("stop", 9, 11), ("start", 5, 9)),
    "premovement": (("stop", 5.5, 9), ("start", 5.5, 9)),
    "imagery": (("rest", 5, 8), ("imagery", 6, 8)),
    "attention": (("low", 8, 14), ("high", 8, 14)),
}


def real_people(dataset):
    """Their folders or files under GAITKIT_DATA. There are none if it is not set."""
    root = os.environ.get("GAITKIT_DATA")
    pattern = {"eegmmidb": "S[0-9]*", "eegmat": "*_1.edf"}[dataset]
    return sorted(Path(root, dataset).glob(pattern)) if root else []


@lru_cache(maxsize=4)
def eegmmidb(person, task):
    return [read_recording(person / f"{person.name}R{run:02d}.edf") for run in RUNS[task]]


@lru_cache(maxsize=4)
def _eegmat(rest):
    """A minute a trial. Sham events fall within each, so rest against arithmetic is no help."""
    pieces = []
    for file in (rest, rest.with_name(rest.name.replace("_1", "_2"))):
        raw = read_recording(file).pick("eeg").resample(_SFREQ)
        for begin in range(0, int(raw.times[-1]) - _PIECE_S + 1, _PIECE_S):
            pieces.append(raw.copy().crop(begin, begin + _PIECE_S))
    return pieces


@lru_cache(maxsize=4)
def simulated(study, effect, seed):
    """One person with no artefact. Delete the cache after a change to the simulator."""
    folder = CACHE / f"{study}-effect{effect}-seed{seed}"
    if not folder.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            full, short = Path(scratch, "full"), Path(scratch, "short")
            simulate = getattr(simulation, f"simulate_{study}")
            simulate(full, subjects=1, effect=effect, artifacts=0, seed=seed)
            short.mkdir()
            files = [file for file in sorted(full.glob("*/*.vhdr")) if "_emg" not in file.name]
            for number, file in enumerate(files[:_MOST_TRIALS]):
                raw = read_recording(file).resample(_SFREQ)
                if study == "imagery":
                    raw.set_channel_types(dict.fromkeys(EOG, "eog")).rename_channels(EOG)
                raw.save(short / f"{number}_raw.fif")
            if not folder.exists():  # another run may have made it meanwhile
                short.rename(folder)
    return [mne.io.read_raw_fif(file, preload=True) for file in sorted(folder.iterdir())]


def without_effect(background, seed):
    """A person's recordings, in which no brain activity will go with sham events."""
    if background in _NULL:
        study, n_people = _NULL[background]
        return simulated(study, 0, seed % n_people)
    people = real_people(background)
    turn, index = divmod(seed, len(people))
    if background == "eegmat":
        return _eegmat(people[index])
    return eegmmidb(people[index], list(RUNS)[turn % 2])


def with_sham_events(raw, study, rng):
    """A copy whose only markers are sham ones, and the spans of their task.

    Of many random timings, the one is kept that says least about the recording's true cues.
    """
    (rest, *rest_s), (task, *task_s) = _PROTOCOLS[study]
    duration = raw.times[-1]

    def draw():
        lengths = rng.uniform(*np.transpose([rest_s, task_s]), (int(duration / 10), 2))
        spans = rng.uniform(1, 3) + np.cumsum(lengths).reshape(-1, 2)
        return spans[spans[:, 1] < duration - 3].round(2)

    spans = min((draw() for _ in range(100)), key=lambda spans: _leak(raw, spans))
    begins, ends = spans.T
    rests = ends if rest == "stop" else np.r_[1.0, ends]
    marks = mne.Annotations(np.r_[begins, rests], 0, [task] * len(begins) + [rest] * len(rests))
    return raw.copy().set_annotations(marks), spans


def _leak(raw, spans):
    """How far the share of a true task strays from its mean, at any lag from the sham events."""
    marks, leak = raw.annotations, 0.0
    times = spans[:, :1] + np.arange(-7, 7, 0.5)
    for cue in ("T1", "T2"):
        own = marks.description == cue
        since = times[..., None] - (marks.onset[own] - raw.first_time)
        share = ((since >= 0) & (since < marks.duration[own])).any(axis=-1).mean(axis=0)
        leak += share.var()
    return leak
