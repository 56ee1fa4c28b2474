"""A cohort that follows the protocol of Ortiz et al. (2017): stand, start, walk, stop."""

import json
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from gaitkit._errors import InputError
from gaitkit._files import MANIFEST_NAME, make_folder, write_text
from gaitkit._validation import validate
from gaitkit.io._manifest import MANIFEST_VERSION, Recipe
from gaitkit.simulation._artifacts import MAINS_HZ, Artifacts
from gaitkit.simulation._brain import Brain, Traits
from gaitkit.simulation._gait import Gait, imu_table
from gaitkit.simulation._head import Head
from gaitkit.simulation._signals import Noise
from gaitkit.simulation._writing import write_brainvision

SFREQ = 500.0
# The paper does not list its 31 electrodes. These are its lab's in Costa-García et al. (2019).
ELECTRODES = (
    *("Fz", "FC5", "FC1", "FC3", "FCz", "FC2", "FC4", "FC6", "C5", "C3", "C1", "Cz", "C2", "C4"),
    *("C6", "CP5", "CP3", "CP1", "CPz", "CP2", "CP4", "CP6", "P3", "P1", "Pz", "P2", "P4"),
    *("PO7", "PO3", "PO4", "PO8"),
)
_CYCLES = 4
_AMPLIFIER_NOISE_UV = 0.5
_SUBJECTS = {"demo": 8, "paper": 16}
_DEMO_TRIALS, _HEALTHY_TRIALS, _PATIENT_TRIALS = 5, 10, (10, 7, 6, 7, 8, 9, 10, 9)
_TRUTH_NAME = "truth.json"


@dataclass(frozen=True)
class _Person:
    id: str
    group: str
    n_trials: int
    stride_hz: float
    muscle_tone: float
    brain: Traits


def simulate_transitions(
    out: str | os.PathLike[str],
    *,
    progress: Callable[[int, int], None] = lambda done, total: None,
    **recipe: Any,
) -> Path:
    """Write BrainVision recordings, IMU tables, `truth.json` and a manifest; return the manifest.

    Parameters
    ----------
    out : path
        A new or empty folder, or one that holds an earlier simulation.
    progress : callable
        Told how many people are written, and of how many.
    **recipe
        `subjects`, `effect`, `artifacts`, `seed` and `size`, as for `gaitkit simulate`.
    """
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

    subjects, n_subjects = {}, asked.subjects or _SUBJECTS[asked.size]
    for index in range(n_subjects):
        person = _draw_person(index, asked)
        trials, gaits = _record(person, index, asked, folder)
        subjects[person.id] = {"group": person.group, "trials": trials}
        truth["subjects"][person.id] = asdict(person) | {
            "trials": [{"start": g.starts.tolist(), "stop": g.stops.tolist()} for g in gaits]
        }
        progress(index + 1, n_subjects)

    dataset = {
        "study": "transitions",
        "kind": "simulated",
        # The paper's amplifier did this filtering; the simulated one does not.
        "settings": {"lowpass_hz": 100, "notch_hz": MAINS_HZ},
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


def _draw_person(index: int, recipe: Recipe) -> _Person:
    """Patients walk more slowly, tense more, and have weaker, later and more varied responses."""
    rng = _stream(recipe, index, 0, "person")
    number, is_patient = divmod(index, 2)
    paper_trials = _PATIENT_TRIALS[number % 8] if is_patient else _HEALTHY_TRIALS
    return _Person(
        id=f"{'P' if is_patient else 'H'}{number + 1}",
        group="patient" if is_patient else "healthy",
        n_trials=paper_trials if recipe.size == "paper" else _DEMO_TRIALS,
        stride_hz=rng.uniform(0.45, 0.7) if is_patient else rng.uniform(0.8, 1.0),
        muscle_tone=rng.lognormal(np.log(1.5 if is_patient else 1.0), 0.25),
        brain=Traits(
            alpha_hz=rng.uniform(9.0, 11.0),
            beta_hz=rng.uniform(18.0, 26.0),
            aperiodic_exponent=rng.uniform(1.3, 1.8),
            rhythm_strength=rng.lognormal(0, 0.25),
            reactivity=rng.lognormal(np.log(0.75), 0.3) if is_patient else rng.lognormal(0, 0.2),
            lead_s=rng.uniform(1.2, 1.9) if is_patient else rng.uniform(1.5, 2.2),
        ),
    )


def _draw_gait(person: _Person, rng: np.random.Generator) -> Gait:
    """Standing and walking each last long enough for an idle window between two active ones."""
    onsets = np.cumsum(rng.uniform(9.0, 12.0, 2 * _CYCLES)).round(2)
    return Gait(onsets[0::2], onsets[1::2], float(np.ceil(onsets[-1] + 4)), person.stride_hz)


def _record(
    person: _Person, index: int, recipe: Recipe, folder: Path
) -> tuple[list[dict[str, str]], list[Gait]]:
    """Write a person's trials; return their manifest entries and their truth."""
    anatomy = _stream(recipe, index, 0, "anatomy")
    head = Head.wearing(ELECTRODES, anatomy)
    brain = Brain(head, person.brain, anatomy)
    artifacts = Artifacts(head, person.muscle_tone, anatomy)
    make_folder(folder / person.id)

    entries, gaits = [], []
    for trial in range(1, person.n_trials + 1):
        rng = {part: _stream(recipe, index, trial, part) for part in ("gait", "brain", "other")}
        gait = _draw_gait(person, rng["gait"])
        n_times = round(gait.duration * SFREQ)
        eeg = brain.during(gait, Noise(rng["brain"], n_times, SFREQ), recipe.effect)
        eeg += rng["other"].normal(0, _AMPLIFIER_NOISE_UV, eeg.shape)
        if recipe.artifacts:
            eeg += recipe.artifacts * artifacts.during(gait, Noise(rng["other"], n_times, SFREQ))

        stem = f"{person.id}/{person.id}_trial{trial:02d}"
        entry = {"eeg": f"{stem}.vhdr", "motion": f"{stem}_imu.csv"}
        markers = {"start": gait.starts, "stop": gait.stops}
        write_brainvision(folder / entry["eeg"], eeg, SFREQ, ELECTRODES, markers)
        table = imu_table(gait, rng["gait"])
        header = ",".join(table.columns)
        np.savetxt(folder / entry["motion"], table, "%.4f", ",", header=header, comments="")
        entries.append(entry)
        gaits.append(gait)
    return entries, gaits
