"""From a manifest's entry to a checked `Subject`."""

import hashlib
import warnings

import mne
import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError, listing
from gaitkit.io import marker_onsets, read_recording, standard_name
from gaitkit.io._manifest import TrialEntry
from gaitkit.studies._cohort import Cohort
from gaitkit.studies._walking import walks_in_files
from gaitkit.studies.transitions._epochs import splits
from gaitkit.studies.transitions._subject import Subject, Trial


def load_subject(cohort: Cohort, subject_id: str) -> Subject:
    """Read every trial, and refuse now whatever would fail or mislead later."""
    entry = cohort._entry.subjects[subject_id]
    # Readers warn of a truncated file and the like. That belongs in the report.
    trials, notes = [], []
    for trial_entry in entry.trials:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            warnings.simplefilter("always", UserWarning)
            trial = _read_trial(cohort, trial_entry, entry.bad_channels)
        trials.append(trial)
        notes += [f"{trial.file.name}: {warning.message}" for warning in caught]
    notes += _cap_notes(trials)

    subject = Subject(subject_id, entry.group, cohort.name, cohort.kind, tuple(trials), (*notes,))
    for trial in trials:
        for method in subject.settings.methods:
            trial.signal(method)
    _require_distinct(trials)
    if not subject.events:
        raise InputError(
            f"{cohort._manifest.place(cohort.name, 'events')}: event_types asks for "
            f"{listing(subject.settings.event_types)}, which has no marker. Add it under 'events'."
        )
    for scenario in subject.settings.scenarios:
        for event in subject.events:
            splits(subject, event, scenario)
    return subject


def _read_trial(cohort: Cohort, entry: TrialEntry, bad_channels: tuple[str, ...]) -> Trial:
    manifest, markers = cohort._manifest, cohort._entry.events
    file = manifest.file(entry.eeg)
    raw = read_recording(file, bad_channels=(*bad_channels, *entry.bad_channels))
    if markers:
        onsets = {event: marker_onsets(raw, names) for event, names in markers.items()}
        _check_markers(raw, str(file), markers, onsets, cohort.settings.event_types)
        return Trial(file, raw, onsets, None, cohort.settings)
    if not entry.motion:
        raise InputError(
            f"{file}: there are no events. Give the dataset 'events: {{start: MARKER}}' or the "
            f"trial a 'motion' file. This recording's markers: {_markers_in(raw)}."
        )
    activity, walks = walks_in_files([manifest.file(m) for m in entry.motion], entry.motion_sfreq)
    trial = Trial(
        file, raw, {"start": walks.starts, "stop": walks.stops}, activity, cohort.settings
    )
    notes = list(walks.notes)
    if abs(activity.times[-1] - trial.duration) > max(2.0, 0.02 * trial.duration):
        notes.append(
            f"The EEG ends at {trial.duration:.0f} s and the motion at {activity.times[-1]:.0f} s. "
            "They are taken to begin together: check that they do, and the sensors' rate."
        )
    for note in notes:
        warnings.warn(note, stacklevel=1)
    return trial


def _check_markers(
    raw: mne.io.BaseRaw,
    file: str,
    markers: dict[str, tuple[str, ...]],
    onsets: dict[str, Array],
    wanted: tuple[str, ...],
) -> None:
    for event, names in markers.items():
        if event in wanted and not onsets[event].size:
            raise InputError(
                f"{file}: no {event} events, since no marker is named {listing(names)}. "
                f"Correct 'events' in the manifest. This recording's markers: {_markers_in(raw)}."
            )
        if absent := [name for name in names if not marker_onsets(raw, [name]).size]:
            warnings.warn(f"No marker is named {listing(absent)}.", stacklevel=1)
    if len(onsets) == 2 and np.intersect1d(onsets["start"], onsets["stop"]).size:
        raise InputError(
            f"{file}: a start and a stop fall at the same time. Give each its own markers."
        )


def _markers_in(raw: mne.io.BaseRaw) -> str:
    return listing(sorted(set(raw.annotations.description)))


def _cap_notes(trials: list[Trial]) -> list[str]:
    if trials[0].settings.spatial_filter == "none":
        return []
    notes = []
    others = {name: None for t in trials for name in t.raw.ch_names if not standard_name(name)}
    if others:
        notes.append(f"Not 10-05 electrodes, so not in the spatial filter: {listing(others)}.")
    caps = [set(trial.cap) for trial in trials]
    if uneven := sorted(set.union(*caps) - set.intersection(*caps)):
        notes.append(f"In the spatial filter of some trials only: {listing(uneven)}.")
    return notes


def _require_distinct(trials: list[Trial]) -> None:
    seen: dict[bytes, Trial] = {}
    for trial in trials:
        first = seen.setdefault(hashlib.sha256(trial.signal().tobytes()).digest(), trial)
        if first is not trial:
            raise InputError(
                f"{trial.file}: the same signal as an earlier trial, {first.file.name}, so a model "
                "would be tested on its training data. List each recording once."
            )
