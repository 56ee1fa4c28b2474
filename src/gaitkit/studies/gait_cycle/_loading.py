"""From a manifest's entry to a checked `Subject`."""

import warnings
from contextlib import suppress

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError, NoMovementError, listing
from gaitkit.io._markers._annotations import is_named
from gaitkit.studies._loading._opened import Recording, markers_present
from gaitkit.studies._loading._recordings import require_distinct
from gaitkit.studies._loading._source import SubjectSource
from gaitkit.studies._loading._step_cleaning import sensor_signals
from gaitkit.studies._loading._steps import STEP_EVENTS, trial_steps
from gaitkit.studies.gait_cycle._settings import Settings
from gaitkit.studies.gait_cycle._subject import Subject, Trial

STAND, STAND_END = "stand", "stand_end"
_UNMARKED = (
    "All the time without steps counts as standing. If the person did anything else, or if some "
    f"walks have no steps marked, give 'events' a marker for {STAND} and one for {STAND_END}."
)


def load_subject(source: SubjectSource[Settings]) -> Subject:
    """Read every trial, and refuse now whatever would fail or mislead later."""
    trials, notes = source.read_trials(_make_trial)
    if STAND not in source.markers:
        notes.append(_UNMARKED)
    elif not any(len(trial.standing) for trial in trials):
        raise InputError(
            f"{source.events_place / STAND}: no trial of {source.id} has a marker named "
            f"{listing(source.markers[STAND])}. Correct it, or remove it. "
            + markers_present(trials[0])
        )
    subject = Subject(*source.identity, tuple(trials), source.settings, tuple(notes))
    subject.strides  # noqa: B018  (too few are refused here)
    require_distinct((t.file, subject.signal(n)) for n, t in enumerate(trials, 1))
    return subject


def _make_trial(recording: Recording) -> Trial:
    onsets = _steps(recording)
    standing = _standing(recording, np.sort(np.concatenate([[np.inf], *onsets.values()])))
    motion = None
    with suppress(NoMovementError):  # it has no sensor, as the verdict will say
        motion = sensor_signals(recording).astype(np.float32)
    return Trial(recording.file, recording.raw, onsets, recording.session, standing, motion)


def _steps(recording: Recording) -> dict[str, Array]:
    """A recording of standing alone has none, and must then be marked as standing."""
    is_unmarked = not any(len(recording.onsets.get(event, ())) for event in STEP_EVENTS)
    may_only_stand = is_unmarked and len(recording.onsets.get(STAND, ())) > 0
    if not may_only_stand:
        recording.require_events(STEP_EVENTS)
    try:
        steps = trial_steps(recording)
    except InputError as error:
        if not may_only_stand or (recording.sensors and not isinstance(error, NoMovementError)):
            raise
        warnings.warn("It has no steps, so only its standing is used.", stacklevel=1)
        return {event: np.empty(0) for event in STEP_EVENTS}
    names = steps.side + "_" + steps.trial_type
    return {event: np.unique(steps.onset[names == event]) for event in STEP_EVENTS}


def _standing(recording: Recording, steps: Array) -> Array:
    """From each marker until its own end, the next end marker or the next step."""
    if STAND not in recording.markers:
        return np.array([[0.0, recording.duration]])
    raw, ends = recording.raw, np.r_[recording.onsets.get(STAND_END, ()), recording.duration]
    marks = raw.annotations[is_named(raw, recording.markers[STAND])]
    begins = marks.onset - raw.first_time
    # Many programs give every marker a length of one sample, or of one second.
    lasts = np.where(marks.duration > 1, begins + marks.duration, np.inf)
    for later in (np.r_[ends, np.inf], steps):
        lasts = np.minimum(lasts, later[np.searchsorted(later, begins + 1)])
    return np.column_stack([begins, lasts.clip(max=recording.duration)])
