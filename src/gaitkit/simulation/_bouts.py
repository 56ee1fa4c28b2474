"""Recording a person who stands and walks by turns."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gaitkit._arrays import Array
from gaitkit._files import make_folder
from gaitkit.io._manifest._schema import Recipe
from gaitkit.simulation._artifacts import Artifacts
from gaitkit.simulation._brain import Brain, Traits
from gaitkit.simulation._cohort import AMPLIFIER_NOISE_UV, Design, Written, stream
from gaitkit.simulation._gait import Gait
from gaitkit.simulation._head import Direction, Head
from gaitkit.simulation._signals import Noise
from gaitkit.simulation._writing import write_brainvision

_SFREQ = 500.0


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

    @property
    def design(self) -> Design:
        return Design(self.study, self.subjects, {"settings": self.settings}, self._write_person)

    def _write_person(self, index: int, recipe: Recipe, folder: Path) -> Written:
        person = self.draw_person(index, recipe.size, stream(recipe, index, 0, "person"))
        trials, gaits = _record(self, person, index, recipe, folder)
        events = [{"start": gait.starts.tolist(), "stop": gait.stops.tolist()} for gait in gaits]
        return Written(person.id, person.group, trials, asdict(person) | {"trials": events})


def _draw_gait(protocol: Protocol, person: Person, rng: np.random.Generator) -> Gait:
    onsets: Array = np.cumsum(rng.uniform(*protocol.bout_s, 2 * person.walks_a_trial)).round(2)
    return Gait(onsets[0::2], onsets[1::2], float(np.ceil(onsets[-1] + 4)), person.stride_hz)


def _record(
    protocol: Protocol, person: Person, index: int, recipe: Recipe, folder: Path
) -> tuple[list[dict[str, str]], list[Gait]]:
    """Write a person's trials; return their manifest entries and their truth."""
    anatomy = stream(recipe, index, 0, "anatomy")
    head = Head.wearing(protocol.electrodes, protocol.reference, anatomy)
    brain = Brain(head, person.brain, anatomy)
    artifacts = Artifacts(
        head, person.muscle_tone, protocol.mains_hz, protocol.jolts_a_minute, anatomy
    )
    make_folder(folder / person.id)

    entries, gaits = [], []
    for trial in range(1, person.n_trials + 1):
        rng = {part: stream(recipe, index, trial, part) for part in ("gait", "brain", "other")}
        gait = _draw_gait(protocol, person, rng["gait"])
        n_times = round(gait.duration * _SFREQ)
        eeg = brain.during(gait, Noise(rng["brain"], n_times, _SFREQ), recipe.effect)
        eeg += rng["other"].normal(0, AMPLIFIER_NOISE_UV, eeg.shape)
        if recipe.artifacts:
            eeg += recipe.artifacts * artifacts.during(gait, Noise(rng["other"], n_times, _SFREQ))

        stem = f"{person.id}/{person.id}_trial{trial:02d}"
        markers = {"start": gait.starts, "stop": gait.stops}
        write_brainvision(folder / f"{stem}.vhdr", eeg, _SFREQ, protocol.electrodes, markers)
        sensors = protocol.write_sensors(folder, stem, person, gait, rng["gait"])
        entries.append({"eeg": f"{stem}.vhdr"} | sensors)
        gaits.append(gait)
    return entries, gaits
