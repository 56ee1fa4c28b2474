"""Writing a cohort: its folder, its truth and its manifest, whatever the protocol."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit._files import MANIFEST_NAME, make_folder, write_text
from gaitkit._validation import validate
from gaitkit.io._manifest import MANIFEST_VERSION, Recipe
from gaitkit.simulation._artifacts import Artifacts
from gaitkit.simulation._brain import Brain, Traits
from gaitkit.simulation._gait import Gait
from gaitkit.simulation._head import Direction, Head
from gaitkit.simulation._signals import Noise
from gaitkit.simulation._writing import write_brainvision

_SFREQ = 500.0
_AMPLIFIER_NOISE_UV = 0.5
_TRUTH_NAME = "truth.json"


@dataclass(frozen=True)
class Person:
    id: str
    group: str
    n_trials: int
    walks_a_trial: int
    stride_hz: float
    muscle_tone: float
    brain: Traits


@dataclass(frozen=True)
class Protocol:
    """What a study's experiment fixes."""

    study: str
    electrodes: Sequence[str]
    reference: Direction
    mains_hz: float
    jolts_a_minute: float
    bout_s: tuple[float, float]
    """The shortest and longest stand or walk."""
    subjects: dict[str, int]
    """For each size."""
    settings: dict[str, Any]
    draw_person: Callable[[int, str, np.random.Generator], Person]
    """From an index and a size."""
    write_sensors: Callable[[Path, str, Person, Gait, np.random.Generator], dict[str, str]]
    """Given the cohort's folder and a trial's stem; returns the trial's manifest keys."""


def write_cohort(
    protocol: Protocol,
    out: str | os.PathLike[str],
    recipe: dict[str, Any],
    progress: Callable[[int, int], None],
) -> Path:
    asked = validate(Recipe, recipe, lambda _: "simulate")
    folder = Path(out)
    make_folder(folder)
    if any(folder.iterdir()) and not _holds_simulation(folder):
        raise InputError(
            f"{folder}: this folder holds other files, which a simulation could overwrite. "
            "Choose a new or empty folder."
        )
    truth: dict[str, Any] = {"version": 1, "recipe": asked.model_dump(), "subjects": {}}
    write_text(folder / _TRUTH_NAME, json.dumps(truth))  # an interrupted run may be repeated
    (folder / MANIFEST_NAME).unlink(missing_ok=True)

    subjects, n_subjects = {}, asked.subjects or protocol.subjects[asked.size]
    for index in range(n_subjects):
        person = protocol.draw_person(index, asked.size, _stream(asked, index, 0, "person"))
        trials, gaits = _record(protocol, person, index, asked, folder)
        subjects[person.id] = {"group": person.group, "trials": trials}
        truth["subjects"][person.id] = asdict(person) | {
            "trials": [{"start": g.starts.tolist(), "stop": g.stops.tolist()} for g in gaits]
        }
        progress(index + 1, n_subjects)

    dataset = {
        "study": protocol.study,
        "kind": "simulated",
        "settings": protocol.settings,
        "subjects": subjects,
    }
    manifest = {"version": MANIFEST_VERSION, "datasets": {"simulated": dataset}}
    write_text(folder / _TRUTH_NAME, json.dumps(truth, indent=1))
    write_text(folder / MANIFEST_NAME, yaml.safe_dump(manifest, sort_keys=False))
    return folder / MANIFEST_NAME


def _holds_simulation(folder: Path) -> bool:
    try:
        return "recipe" in json.loads((folder / _TRUTH_NAME).read_text(encoding="utf-8"))
    except (OSError, ValueError, TypeError):
        return False


def _stream(recipe: Recipe, person: int, trial: int, purpose: str) -> np.random.Generator:
    """Each part has random numbers of its own, so that changing one leaves the others alone."""
    return np.random.default_rng([recipe.seed, person, trial, *purpose.encode()])


def _draw_gait(protocol: Protocol, person: Person, rng: np.random.Generator) -> Gait:
    onsets: Array = np.cumsum(rng.uniform(*protocol.bout_s, 2 * person.walks_a_trial)).round(2)
    return Gait(onsets[0::2], onsets[1::2], float(np.ceil(onsets[-1] + 4)), person.stride_hz)


def _record(
    protocol: Protocol, person: Person, index: int, recipe: Recipe, folder: Path
) -> tuple[list[dict[str, str]], list[Gait]]:
    """Write a person's trials; return their manifest entries and their truth."""
    anatomy = _stream(recipe, index, 0, "anatomy")
    head = Head.wearing(protocol.electrodes, protocol.reference, anatomy)
    brain = Brain(head, person.brain, anatomy)
    artifacts = Artifacts(
        head, person.muscle_tone, protocol.mains_hz, protocol.jolts_a_minute, anatomy
    )
    make_folder(folder / person.id)

    entries, gaits = [], []
    for trial in range(1, person.n_trials + 1):
        rng = {part: _stream(recipe, index, trial, part) for part in ("gait", "brain", "other")}
        gait = _draw_gait(protocol, person, rng["gait"])
        n_times = round(gait.duration * _SFREQ)
        eeg = brain.during(gait, Noise(rng["brain"], n_times, _SFREQ), recipe.effect)
        eeg += rng["other"].normal(0, _AMPLIFIER_NOISE_UV, eeg.shape)
        if recipe.artifacts:
            eeg += recipe.artifacts * artifacts.during(gait, Noise(rng["other"], n_times, _SFREQ))

        stem = f"{person.id}/{person.id}_trial{trial:02d}"
        markers = {"start": gait.starts, "stop": gait.stops}
        write_brainvision(folder / f"{stem}.vhdr", eeg, _SFREQ, protocol.electrodes, markers)
        sensors = protocol.write_sensors(folder, stem, person, gait, rng["gait"])
        entries.append({"eeg": f"{stem}.vhdr"} | sensors)
        gaits.append(gait)
    return entries, gaits
