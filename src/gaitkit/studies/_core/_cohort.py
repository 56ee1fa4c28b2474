"""A manifest's dataset, with its settings resolved and its files in place."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import pandas as pd

from gaitkit._errors import InputError, error_context, listing, suggest
from gaitkit._files import MANIFEST_NAME, SOURCES, file_digest
from gaitkit._validation import Location, validate
from gaitkit.io._manifest._schema import DatasetEntry, Manifest, TrialEntry, read_manifest
from gaitkit.io._recording import recording_files
from gaitkit.studies._core._grid import grid_points
from gaitkit.studies._core._registry import Study, study_named
from gaitkit.studies._core._simulated import simulated_manifest

BOOK_MANIFEST = SOURCES / MANIFEST_NAME
# Given a label, the function that long work calls with how much is done, and of how much.
Progress = Callable[[str], Callable[[int, int], None]]


def silent(label: str) -> Callable[[int, int], None]:
    return lambda done, total: None


@dataclass(frozen=True)
class Cohort:
    """One dataset of a manifest. No recording has been opened yet."""

    name: str
    study: str
    kind: str
    """Either "measured" or "simulated"."""
    settings: Any
    """The study's `Settings`."""
    _entry: DatasetEntry
    _manifest: Manifest

    @property
    def groups(self) -> dict[str, str]:
        """Each subject's id, in the manifest's order, with its group."""
        return {subject: entry.group for subject, entry in self._entry.subjects.items()}

    def load(self, subject: str | int | None = None) -> Any:
        """Read and check a subject's recordings (by default the first's): the study's `Subject`."""
        return study_named(self.study).load_subject(self, self._resolve(subject))

    def evaluate(
        self, progress: Callable[[int, int], None] = lambda done, total: None
    ) -> pd.DataFrame:
        """The rows of `results.csv` for every subject, computed here and now."""
        tables = []
        for subject in self.groups:
            tables.append(study_named(self.study).evaluate(self.load(subject)).results)
            progress(len(tables), len(self.groups))
        return pd.concat(tables, ignore_index=True)

    def _resolve(self, subject: str | int | None) -> str:
        ids = list(self.groups)
        if subject is None:
            return ids[0]
        matches = [i for i in ids if _may_mean(subject, i)]
        if len(matches) > 1:
            raise InputError(
                f"The number {subject} could mean any of the subjects {listing(matches)}. "
                "Give the id as text: in quotes, or with papermill's -r."
            )
        if not matches:
            raise InputError(
                f"{self._manifest.path}: '{self.name}' has no subject '{subject}'. "
                + suggest(subject, ids)
            )
        return matches[0]

    def _named(self, trial: TrialEntry) -> list[str]:
        """A trial's files. Where markers give the events, a sensor's need not exist."""
        exists = [name for name in trial.sensor_files if self._manifest.file(name).is_file()]
        sensors = exists if self._entry.events else trial.sensor_files
        return [trial.eeg, *trial.marker_files, *sensors]

    def _description(self, subject: str) -> dict[str, Any]:
        """Everything but the code that a subject's results depend on."""
        entry, markers = self._entry.subjects[subject], self._entry.events
        digests = {}
        for name in dict.fromkeys(n for t in entry.trials if not t.bad for n in self._named(t)):
            named = self._manifest.file(name)
            for file in recording_files(named):
                beside = os.path.relpath(os.path.realpath(file.parent), named.parent.resolve())
                key = PurePath(os.path.normpath(PurePath(name).parent / beside / file.name))
                digests[key.as_posix()] = file_digest(file)
        return {
            "dataset": self.name,
            "study": self.study,
            "kind": self.kind,
            "subject": subject,
            **entry.model_dump(mode="json"),
            "hints": [
                self._entry.hints(subject, trial).model_dump(mode="json", exclude_defaults=True)
                for trial in entry.trials
            ],
            "events": {event: list(names) for event, names in markers.items()},
            "settings": self.settings.model_dump(mode="json"),
            "sha256": digests,
        }


def _may_mean(given: object, subject_id: str) -> bool:
    """papermill's -p turns the id 01 into the number 1, and its -y turns no into False."""
    if isinstance(given, bool):
        return subject_id.casefold() in (("yes", "true", "on") if given else ("no", "false", "off"))
    try:
        return given == subject_id or given == float(subject_id)
    except ValueError:
        return False


def open_cohort(
    manifest: str | os.PathLike[str] | None = None,
    dataset: str | None = None,
    settings: Mapping[str, Any] | None = None,
    *,
    study: str | None = None,
) -> Cohort:
    """Open one dataset of a manifest.

    Parameters
    ----------
    manifest : path, optional
        By default the book's, whose cohort is simulated on first use and then kept.
    dataset : str, optional
        By default the first.
    settings : mapping, optional
        These override the manifest's, which override the paper's.
    study : str, optional
        Consider only this study's datasets.
    """
    if not isinstance(settings, Mapping | None):
        raise InputError(
            f"settings cannot be {settings!r}. Give pairs, as in {{'epoch_s': 0.5}}; to papermill, "
            "as in -y 'settings: {epoch_s: 0.5}'."
        )
    described = read_manifest(BOOK_MANIFEST if manifest is None else manifest)
    names = datasets_of(described, study)
    name = names[0] if dataset is None else str(dataset)
    if name not in names:
        raise InputError(f"{described.path}: no dataset '{name}' to open. {suggest(name, names)}")
    return cohort_from(described, name, settings or {})


def datasets_of(manifest: Manifest, study: str | None) -> list[str]:
    """The names of one study's datasets, or of all."""
    if study is not None:
        study_named(study)
    names = [name for name, entry in manifest.datasets.items() if study in (None, entry.study)]
    if not names:
        raise InputError(f"{manifest.path}: no dataset has 'study: {study}'. Add one.")
    return names


def require_event(manifest: Manifest, name: str, event: str, study: Study) -> None:
    if event not in study.events:
        raise InputError(
            f"{manifest.place(name, 'events', event)}: '{event}' is not an event of this "
            f"study. Write our event first and your marker second, as in "
            f"{{{study.events[0]}: T2}}. {suggest(event, study.events)}"
        )


def cohort_from(
    manifest: Manifest, name: str, overrides: Mapping[str, Any], progress: Progress = silent
) -> Cohort:
    entry = manifest.datasets[name]
    with error_context(manifest.place(name, "study")):
        study = study_named(entry.study)
    for event in entry.events:
        require_event(manifest, name, event, study)

    def place(location: Location) -> str:
        if location[0] in overrides if location else overrides:
            return "Settings"
        return manifest.place(name, "settings", *location)

    chosen = entry.settings | dict(overrides)
    settings = validate(study.settings, chosen, place)  # an error should not wait for a simulation
    if not overrides:  # with them, it is another sweep, which whoever runs it checks
        grid_points(settings, entry.sweep, lambda key: manifest.place(name, "sweep", key))
    if entry.simulate is None:
        return Cohort(name, entry.study, entry.kind, settings, entry, manifest)

    files = read_manifest(simulated_manifest(study, entry.simulate, progress("Simulating")))
    (simulated,) = files.datasets.values()
    settings = validate(study.settings, simulated.settings | chosen, place)
    entry = simulated.model_copy(update={"events": entry.events or simulated.events})
    return Cohort(name, entry.study, entry.kind, settings, entry, files)
