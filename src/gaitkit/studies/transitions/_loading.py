"""From a manifest's entry to a checked `Subject`."""

from dataclasses import replace

from gaitkit._errors import Problems, listing
from gaitkit.io import standard_name
from gaitkit.studies._core._cohort import Cohort
from gaitkit.studies._loading._recordings import (
    days_note,
    marked_events,
    require_distinct,
    shared_cap,
)
from gaitkit.studies._loading._trial_sensors import trial_walks
from gaitkit.studies._loading._trials import Opened, read_trials
from gaitkit.studies.transitions._epochs import epoch_table, splits
from gaitkit.studies.transitions._subject import Subject, Trial


def load_subject(cohort: Cohort, subject_id: str) -> Subject:
    """Read every trial, and refuse now whatever would fail or mislead later."""
    entry = cohort._entry.subjects[subject_id]
    trials, notes = read_trials(cohort, subject_id, _make_trial)
    cap = shared_cap(trials)
    trials = [replace(trial, shared_cap=cap) for trial in trials]
    notes += _cap_notes(trials)
    notes += days_note((t.session for t in trials), "a model learns from trials of any of them")

    subject = Subject(subject_id, entry.group, cohort.name, cohort.kind, tuple(trials), (*notes,))
    problems = Problems()
    for trial in trials:
        with problems:
            for method in subject.settings.methods:
                trial.signal(method)
        for event in subject.events:
            with problems:
                epoch_table(trial, event, subject.settings.scenarios[0])
    problems.raise_any()
    require_distinct((trial.file, trial.signal()) for trial in trials)
    for scenario in subject.settings.scenarios:
        for event in subject.events:
            splits(subject, event, scenario)
    return subject


def _make_trial(cohort: Cohort, opened: Opened) -> Trial:
    file, raw, entry = opened
    if cohort._entry.events or not entry.motion:
        onsets = marked_events(cohort, raw, file, "a 'motion'")
        return Trial(file, raw, onsets, None, cohort.settings, entry.session)
    activity, walks = trial_walks(cohort, opened, "imu")
    onsets = {"start": walks.starts, "stop": walks.stops}
    return Trial(file, raw, onsets, activity, cohort.settings, entry.session)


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
