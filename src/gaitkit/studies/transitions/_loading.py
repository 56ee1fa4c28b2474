"""From a manifest's entry to a checked `Subject`."""

from dataclasses import replace

from gaitkit._errors import InputError, Problems, listing
from gaitkit.studies._core._registry import get_method, methods_for
from gaitkit.studies._engine._tuning import inner_splits
from gaitkit.studies._loading._event_order import doubted_onsets
from gaitkit.studies._loading._opened import Recording, marked_starts_and_stops, markers_present
from gaitkit.studies._loading._recordings import citing, days_note, require_distinct, shared_cap
from gaitkit.studies._loading._source import SubjectSource
from gaitkit.studies.transitions._epochs import required_windows, splits
from gaitkit.studies.transitions._settings import DISTRACTOR, NAME, Settings
from gaitkit.studies.transitions._subject import Subject, Trial, scenarios_for, signal_of


def load_subject(source: SubjectSource[Settings]) -> Subject:
    """Read every trial, and refuse now whatever would fail or mislead later."""
    _require_methods_suit(source)
    trials, notes = source.read_trials(lambda recording: _make_trial(recording, source.settings))
    if DISTRACTOR in source.markers and not any(t.onsets[DISTRACTOR].size for t in trials):
        raise InputError(
            f"{source.events_place / DISTRACTOR}: no recording of {source.id} has the marker "
            f"{listing(source.markers[DISTRACTOR])}. Correct it, or remove the distractor. "
            + markers_present(trials[0])
        )
    settings = for_cap(source.settings, shared_cap(trial.raw for trial in trials))
    if lacking := [name for name in source.settings.electrodes if name not in settings.electrodes]:
        notes.append(f"Missing or marked bad, so not used: {listing(lacking)}.")
        trials = [replace(trial, settings=settings) for trial in trials]
    doubts: list[str] = []
    if set(source.markers) - {DISTRACTOR}:
        trials = _without_doubtful(trials, doubts)
    notes += doubts
    cap = shared_cap(trial.raw for trial in trials)
    trials = [replace(trial, shared_cap=cap) for trial in trials]
    notes += _cap_notes(trials)
    notes += days_note((t.session for t in trials), "a model learns from trials of any of them")

    subject = Subject(*source.identity, tuple(trials), (*notes,), _source=source)
    with citing(doubts):
        _require_usable(subject)
    return subject


def takes_any_cap(settings: Settings) -> bool:
    """A method that learns from other people must cope with their caps in any case."""
    return all(get_method(name).share for name in settings.methods)


def for_cap(settings: Settings, cap: list[str]) -> Settings:
    """Without the electrodes that a cap lacks, if the methods allow it and half of them remain."""
    kept = [name for name in settings.electrodes if name in cap]
    is_enough = takes_any_cap(settings) and 2 * len(kept) >= len(settings.electrodes)
    return settings.with_changes(electrodes=kept) if is_enough else settings


def _require_methods_suit(source: SubjectSource[Settings]) -> None:
    settings, ids = source.settings, source.cohort_ids
    methods = [get_method(name) for name in settings.methods]
    if not any(scenarios_for(method, settings) for method in methods):
        able = [name for name, each in methods_for(NAME).items() if scenarios_for(each, settings)]
        raise InputError(
            f"None of the methods {listing(settings.methods)} has the scenario "
            f"{listing(settings.scenarios)}. Set methods to one that has: {listing(able)}."
        )
    if len(ids) == 1 and (pooled := [method.name for method in methods if method.share]):
        raise InputError(
            f"The method {pooled[0]} learns from other people, and the dataset {source.dataset} "
            f"has only one person, {source.id}. Add people to it, or choose another method."
        )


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
                trial._signal(signal_of(get_method(method), subject.settings)).check()
        for event in subject.events:
            with problems:
                required_windows(trial, event, subject.settings.scenarios[0])
    problems.raise_any()
    require_distinct((trial.file, trial.signal()) for trial in trials)
    if "continuous" in subject.settings.scenarios:
        require_starts(subject)
    for scenario in subject.settings.scenarios:
        for event in subject.events:
            for split in splits(subject, event, scenario):
                if subject.settings.tune:
                    inner_splits(subject.id, scenario, split)


def require_starts(subject: Subject) -> None:
    if "start" not in subject.events:
        raise InputError(
            f"Subject {subject.id}: a live decoder begins standing, so it needs start events. "
            "Add them to the dataset's 'events' and to event_types."
        )


def _make_trial(recording: Recording, settings: Settings) -> Trial:
    activity = None
    if set(recording.markers) - {DISTRACTOR} or "motion" not in recording.sensors:
        onsets = marked_starts_and_stops(recording, settings.event_types, "a 'motion'")
    else:
        activity, walks = recording.walks("motion")
        onsets = {"start": walks.starts, "stop": walks.stops} | recording.onsets
    return Trial(recording.file, recording.raw, onsets, activity, settings, recording.session)


def _cap_notes(trials: list[Trial]) -> list[str]:
    if trials[0].settings.spatial_filter == "none":
        return []
    caps = [set(trial.cap) for trial in trials]
    uneven = sorted(set.union(*caps) - set.intersection(*caps))
    return [f"In the spatial filter of some trials only: {listing(uneven)}."] if uneven else []
