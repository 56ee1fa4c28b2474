"""Opening a subject's recordings, as the manifest describes them."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import mne

from gaitkit._errors import InputError, Problems, error_context, listing
from gaitkit.io._channels._labels import eeg_amplitudes, implausible_channels, implausible_unit
from gaitkit.io._manifest._schema import TrialEntry
from gaitkit.io._markers._annotations import near_misses, replace_markers
from gaitkit.io._raw_file import Marker
from gaitkit.io._recording import read_signals
from gaitkit.studies._core._cohort import Cohort
from gaitkit.studies._loading._recordings import noting
from gaitkit.studies._loading._trial_splits import Part, cropped, parts_of

Trial = TypeVar("Trial")


class Opened(NamedTuple):
    """One trial's recording, and what the manifest says of it."""

    file: Path
    raw: mne.io.BaseRaw
    entry: TrialEntry
    """With every hint that applies. If the trial is a part of its file, `span_s` says which."""


def read_trials(
    cohort: Cohort, subject_id: str, make_trial: Callable[[Cohort, Opened], Trial]
) -> tuple[list[Trial], list[str]]:
    """A study's trials in the manifest's order, and the warnings that they raised, as notes.

    One error has a line for each trial that cannot be used.
    """
    trials: list[Trial] = []
    notes: list[str] = []
    opener, problems = Opener(cohort, subject_id), Problems()
    for entry in cohort._entry.subjects[subject_id].trials:
        file = cohort._manifest.file(entry.eeg)
        if entry.bad:
            notes.append(f"{file.name}: marked bad in the manifest, so left out.")
            continue
        with problems, noting(file, notes):
            for opened in opener.trials_of(entry):
                if span := opened.entry.span_s:
                    notes.append(
                        f"{file.name}: trial {len(trials) + 1} is its {span[0]:.1f} to "
                        f"{span[1]:.1f} s, and that trial's times count from there."
                    )
                with problems:
                    trials.append(make_trial(cohort, opened))
    problems.raise_any()
    if not trials:
        raise InputError(
            f"{cohort._manifest.place(cohort.name, 'subjects', subject_id)}: every trial of "
            f"{subject_id} is marked bad. Remove the subject."
        )
    return trials, list(dict.fromkeys(notes))


def add_listed_markers(raw: mne.io.BaseRaw, entry: TrialEntry, file: Path) -> None:
    """Those that the manifest gives, in place of the file's own of the same names."""
    added = [Marker(a, b - a, name) for name, spans in entry.markers.items() for a, b in spans]
    replace_markers(raw, added, file)


class Opener:
    """Opens one subject's entries in turn, reading a file once for a run of its parts."""

    def __init__(self, cohort: Cohort, subject_id: str) -> None:
        self._cohort, self._subject_id = cohort, subject_id
        self._last: tuple[Any, mne.io.BaseRaw] | None = None
        self._used: list[tuple[object, Part]] = []

    def trials_of(self, entry: TrialEntry) -> list[Opened]:
        file = self._cohort._manifest.file(entry.eeg)
        hints = self._cohort._entry.hints(self._subject_id, entry)
        entry = entry.model_copy(update={"read": hints})
        raw, events = self._read(file, entry), self._cohort._entry.events
        with error_context(file):
            if near := near_misses(raw, [name for names in events.values() for name in names]):
                message = f"The markers {listing(near)} are spelt unlike those in 'events': unused."
                warnings.warn(message, stacklevel=1)
            parts = parts_of(raw, entry, events)
            if beyond := [number for number in entry.bad_parts if number > len(parts)]:
                raise InputError(
                    f"bad_parts names {listing(beyond)}, and it is split into {len(parts)}. "
                    "Count them from 1."
                )
            if entry.bad_parts:
                warnings.warn(
                    f"Marked bad, so left out: part {listing(entry.bad_parts)}.", stacklevel=1
                )
            parts = [part for n, part in enumerate(parts, 1) if n not in entry.bad_parts]
            self._claim(
                (file.resolve(), hints.sheet, hints.stream, hints.variables.get("eeg")), parts
            )
        if not (entry.span_s or entry.split_at or entry.split_into):
            return [Opened(file, raw, entry)]
        return [
            Opened(file, cropped(raw, part, events), entry.model_copy(update={"span_s": part}))
            for part in parts
        ]

    def _read(self, file: Path, entry: TrialEntry) -> mne.io.BaseRaw:
        dataset, manifest = self._cohort._entry, self._cohort._manifest
        hints = entry.read
        bad = (*dataset.subjects[self._subject_id].bad_channels, *entry.bad_channels)
        key = (file, hints, bad, entry.marker_files, entry.markers)
        if self._last and self._last[0] == key:
            return self._last[1]
        self._last = None
        raw = read_signals(file, hints, bad, [manifest.file(name) for name in entry.marker_files])
        add_listed_markers(raw, entry, file)

        sizes = eeg_amplitudes(raw)
        problem = implausible_unit(sizes)
        if problem and not hints.units:  # whoever gave the unit has seen this, and means it
            raise InputError(f"{file}: {problem}")
        if problem := problem or implausible_channels(sizes):
            warnings.warn(problem, stacklevel=1)
        self._last = key, raw
        return raw

    def _claim(self, signal: object, parts: list[Part]) -> None:
        for begin, end in parts:
            for other, (first, last) in self._used:
                if other == signal and begin < last and first < end:
                    raise InputError(
                        f"its {max(begin, first):g} to {min(end, last):g} s are in two trials, so "
                        "a model would be tested on its training data. List each recording once, "
                        "or give spans that do not overlap."
                    )
            self._used.append((signal, (begin, end)))
