"""DECODED: imagery and counting in an exoskeleton, all in one archive."""

import re
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path

from gaitkit._errors import InputError
from gaitkit._files import make_folder
from gaitkit.io._datasets._source import Datasets, Remote, Source, choose

_ARCHIVE = Remote("37759473", name="decoded.zip")
# Only these names are extracted, so no member can land outside the folder.
_RUN = re.compile(
    r"(?:.*/)?EXPERIENCE/(subject_\d+)/CSV/(?:(\d{8})/)?(subject_\d+_cond_03_run_\d+_EEG\.csv)"
)
_TASKS = {"rest": "402", "imagery": "404", "count": "406"}


def _unpack(folder: Path, asked: Sequence[str]) -> list[str]:
    runs: dict[str, dict[str, str]] = {}
    with zipfile.ZipFile(_ARCHIVE.under(folder)) as archive:
        for match in filter(None, map(_RUN.fullmatch, sorted(archive.namelist()))):
            # Two dates in one folder may be two people, so they are never pooled.
            subject = "_".join(filter(None, match.group(1, 2)))
            runs.setdefault(subject, {})[match[3]] = match[0]
        if not runs:
            raise InputError(
                f"{_ARCHIVE.under(folder)}: it has no EXPERIENCE/subject_NN/CSV runs. Unpack it, "
                "and draft a manifest with gaitkit init."
            )
        for subject in choose(asked, list(runs)):
            make_folder(folder / subject)
            for name, member in runs[subject].items():
                if not (folder / subject / name).exists():
                    partial = folder / subject / f".{name}.partial"
                    partial.write_bytes(archive.read(member))
                    partial.replace(folder / subject / name)
    return [s for s, names in runs.items() if all((folder / s / name).exists() for name in names)]


def _has_every_task(file: Path) -> bool:
    lines = file.read_text(encoding="latin-1").splitlines()
    last_cells = {line.rstrip("; ").rpartition(";")[2] for line in lines}
    return set(_TASKS.values()) <= {cell.partition(".")[0] for cell in last_cells}


def _describe(folder: Path, subjects: list[str]) -> Datasets:
    people = {}
    for subject in subjects:
        trials = []
        for file in sorted((folder / subject).glob("*_EEG.csv")):
            if _has_every_task(file):
                trials.append({"eeg": f"{subject}/{file.name}"})
            else:
                warnings.warn(
                    f"{file.name} lacks one of the tasks, so it is left out.", stacklevel=1
                )
        if trials:
            people[subject] = {"trials": trials}
    dataset = {
        "study": "imagery",
        "events": _TASKS,
        "read": {
            "sfreq": 200,
            "units": "uV",
            "marker_channel": "task",
            "ch_types": dict.fromkeys(["HR", "HL", "VU", "VD"], "eog"),
        },
        # The codes already leave out each task's first seconds, and rest begins 5 s into a run.
        "settings": {
            "vertical_eog": ["VU", "VD"],
            "horizontal_eog": ["HR", "HL"],
            "notch_hz": 50,
            "warmup_s": 5,
            "settle_s": 0,
        },
        "subjects": people,
    }
    return {"decoded": dataset}


DECODED = Source(
    name="decoded",
    title="DECODED: rest, then imagery and counting while walking in an exoskeleton",
    licence="CC BY 4.0",
    citation=(
        "Ortiz et al. (2023). An EEG database for the cognitive assessment of motor imagery during "
        "walking with a lower-limb exoskeleton. Scientific Data 10:343, "
        "doi:10.1038/s41597-023-02243-7"
    ),
    caveat=(
        "gaitkit has never been tested on this archive. Its layout is known only from other "
        "people's code. Its imagery is marked only after the walking has become steady, so the "
        "peak times have no meaning."
    ),
    address="https://ndownloader.figshare.com/files",
    subjects=(),
    files=lambda subject: [_ARCHIVE],
    describe=_describe,
    unpack=_unpack,
)
