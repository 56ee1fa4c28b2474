"""Two data sets of seated people from PhysioNet."""

from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from gaitkit.io._datasets._source import Datasets, Remote, Source
from gaitkit.io._formats._edf import edf_seconds

_LICENCE = "Open Data Commons Attribution (ODC-By)"
_PHYSIONET = (
    "Goldberger et al. (2000). PhysioBank, PhysioToolkit, and PhysioNet. Circulation 101:e215."
)
_EXECUTED, _IMAGINED = (5, 9, 13), (6, 10, 14)
_EYES = (1, 2)  # a minute open and a minute closed, which only the primer shows
_REST_S = 180  # in most of eegmat's files; Subject04's has 170 s in all, and Subject31's 80
_PADDING_S = 2  # at the end of each of them, with no EEG


@cache
def _motor_checksums() -> dict[str, str]:
    """MNE keeps PhysioNet's sums for its own downloader."""
    words = (files("mne") / "data" / "eegbci_checksums.txt").read_text().split()
    return dict(zip(words[0::2], words[1::2], strict=True))


def _run(subject: str, run: int) -> str:
    return f"{subject}/{subject}R{run:02d}.edf"


def _motor_files(subject: str) -> list[Remote]:
    def remote(run: int) -> Remote:
        path = _run(subject, run)
        found = Remote(path, f"sha256:{_motor_checksums()[path]}")
        return replace(found, size=1_300_000, optional=True) if run in _EYES else found

    return [remote(run) for run in sorted(_EYES + _EXECUTED + _IMAGINED)]


def _describe_motor(folder: Path, subjects: list[str]) -> Datasets:
    def people(runs: tuple[int, ...]) -> dict[str, Any]:
        return {name: {"trials": [{"eeg": _run(name, run)} for run in runs]} for name in subjects}

    def starts(runs: tuple[int, ...]) -> dict[str, Any]:
        return {
            "study": "transitions",
            "events": {"start": "T2"},
            "settings": {"active_s": [0, 4], "gap_s": 0},
            "subjects": people(runs),
        }

    limbs = {"study": "conditions", "events": {"feet": "T2", "fists": "T1"}}
    rhythms = {"study": "imagery", "events": {"rest": "T0", "imagery": "T2"}}
    return {
        "feet": starts(_EXECUTED),
        "imagined_feet": starts(_IMAGINED),
        "imagery_rhythms": rhythms | {"subjects": people(_IMAGINED)},
        "feet_or_fists": limbs | {"subjects": people(_EXECUTED)},
    }


EEGMMIDB = Source(
    name="eegmmidb",
    title="EEG Motor Movement/Imagery: moving both feet on a cue, or imagining it",
    licence=_LICENCE,
    citation=f"Schalk, McFarland, Hinterberger, Birbaumer and Wolpaw (2004); and {_PHYSIONET}",
    caveat="These people were seated. The cue to move the feet is used as the start event.",
    address="https://physionet.org/files/eegmmidb/1.0.0",
    subjects=[f"S{number:03d}" for number in range(1, 110)],
    files=_motor_files,
    describe=_describe_motor,
    left_out=dict.fromkeys(
        ("S088", "S092"), "their rests last 1.4 s, so an idle window would hold the task before it."
    ),
    usual_file_size=2_600_000,
)


def _describe_arithmetic(folder: Path, subjects: list[str]) -> Datasets:
    """Cut each task's minute into four runs: two train the model, and two test it."""

    def trials(subject: str) -> list[dict[str, Any]]:
        rest, task = (folder / f"{subject}_{number}.edf" for number in (1, 2))
        rest_s, task_s = (int(edf_seconds(file)[0]) - _PADDING_S for file in (rest, task))
        rest_s = min(rest_s, _REST_S)
        run_s = min(rest_s, task_s, 60) // 4
        # The last minute of the rest is the nearest to the subtraction.
        firsts = ((rest, "rest", rest_s - 4 * run_s), (task, "subtraction", 0))
        return [
            {"eeg": file.name, "span_s": [at, at + run_s], "markers": {name: [at]}}
            for run in range(4)
            for file, name, first in firsts
            for at in [first + run * run_s]
        ]

    dataset = {
        "study": "attention",
        "events": {"low": "subtraction", "medium": "rest"},
        "subjects": {name: {"trials": trials(name)} for name in subjects},
    }
    return {"arithmetic": dataset}


EEGMAT = Source(
    name="eegmat",
    title="EEG during mental arithmetic: rest, and then serial subtraction",
    licence=_LICENCE,
    citation=(
        "Zyma et al. (2019). Electroencephalograms during mental arithmetic task performance. "
        f"Data 4:14; and {_PHYSIONET}"
    ),
    caveat=(
        "These people were seated, and each task is one recording, so a decoder may learn how the "
        "recordings differ, and not how the tasks differ."
    ),
    address="https://physionet.org/files/eegmat/1.0.0",
    subjects=[f"Subject{number:02d}" for number in range(36)],
    files=lambda subject: [Remote(f"{subject}_{task}.edf") for task in (1, 2)],
    describe=_describe_arithmetic,
    usual_file_size=2_600_000,
    checksum_list="SHA256SUMS.txt",
)
