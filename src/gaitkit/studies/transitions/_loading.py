"""From a manifest's entry to a checked `Subject`."""

from dataclasses import replace

from gaitkit._errors import InputError, Problems, listing
from gaitkit.io import standard_name
from gaitkit.studies._loading._event_order import doubted_onsets
from gaitkit.studies._loading._opened import Recording, marked_starts_and_stops
from gaitkit.studies._loading._recordings import citing, days_note, require_distinct, shared_cap
from gaitkit.studies._loading._source import SubjectSource
from gaitkit.studies.transitions._epochs import epoch_table, splits
from gaitkit.studies.transitions._settings import Settings
from gaitkit.studies.transitions._subject import Subject, Trial


def load_subject(source: SubjectSource[Settings]) -> Subject:
    """Read every trial, and refuse now whatever would fail or mislead later."""
    trials, notes = source.read_trials(lambda recording: _make_trial(recording, source.settings))
    doubts: list[str] = []
    if source.markers:
        trials = _without_doubtful(trials, doubts)
    notes += doubts
    cap = shared_cap(trial.raw for trial in trials)
    trials = [replace(trial, shared_cap=cap) for trial in trials]
    notes += _cap_notes(trials)
    notes += days_note((t.session for t in trials), "a model learns from trials of any of them")

    subject = Subject(*source.identity, tuple(trials), (*notes,))
    with citing(doubts):
        _require_usable(subject)
    return subject


def _without_doubtful(trials: list[Trial], notes: list[str]) -> list[Trial]:
    kept, marked = [], zip(trials, doubted_onsets(trials, notes), strict=True)
    for trial in (replace(trial, doubtful=onsets) for trial, onsets in marked):
        events = [event for event in trial.settings.event_types if event in trial.onsets]
        if trial.doubtful and (none := [event for event in events if not trial.windows(event)]):
            notes.append(
                f"{trial.file.name}: no {none[0]} remains, so this trial is left out, and later "
                "trials move up by one number."
            )
        else:
            kept.append(trial)
    if not kept:
        raise InputError("\n".join([*notes, "No trial remains. Correct the markers, or 'events'."]))
    return kept


def _require_usable(subject: Subject) -> None:
    problems, trials = Problems(), subject.trials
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
