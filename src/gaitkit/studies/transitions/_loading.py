"""From a manifest's entry to a checked `Subject`."""

from dataclasses import replace

from gaitkit._errors import Problems, listing
from gaitkit.io import standard_name
from gaitkit.studies._loading._opened import Recording, marked_starts_and_stops
from gaitkit.studies._loading._recordings import days_note, require_distinct, shared_cap
from gaitkit.studies._loading._source import SubjectSource
from gaitkit.studies.transitions._epochs import epoch_table, splits
from gaitkit.studies.transitions._settings import Settings
from gaitkit.studies.transitions._subject import Subject, Trial


def load_subject(source: SubjectSource[Settings]) -> Subject:
    """Read every trial, and refuse now whatever would fail or mislead later."""
    trials, notes = source.read_trials(lambda recording: _make_trial(recording, source.settings))
    cap = shared_cap(trial.raw for trial in trials)
    trials = [replace(trial, shared_cap=cap) for trial in trials]
    notes += _cap_notes(trials)
    notes += days_note((t.session for t in trials), "a model learns from trials of any of them")

    subject = Subject(*source.identity, tuple(trials), (*notes,))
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


def _make_trial(recording: Recording, settings: Settings) -> Trial:
    activity = None
    if recording.markers or "motion" not in recording.sensors:
        onsets = marked_starts_and_stops(recording, settings.event_types, "a 'motion'")
    else:
        activity, walks = recording.walks("motion")
        onsets = {"start": walks.starts, "stop": walks.stops}
    return Trial(recording.file, recording.raw, onsets, activity, settings, recording.session)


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
