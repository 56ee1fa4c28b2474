"""From a manifest's entry to a checked `Subject`."""

from itertools import combinations

import numpy as np

from gaitkit._errors import InputError, listing
from gaitkit.io._markers._annotations import is_named
from gaitkit.studies._core._cohort import Cohort
from gaitkit.studies._loading._recordings import event_onsets, require_distinct
from gaitkit.studies._loading._trials import Opened, read_trials
from gaitkit.studies.imagery._blocks import PHASES
from gaitkit.studies.imagery._subject import Subject, Trial

_NEEDED = ("rest", "imagery")


def load_subject(cohort: Cohort, subject_id: str) -> Subject:
    """Read every trial, and refuse now whatever would fail or mislead later."""
    trials, notes = read_trials(cohort, subject_id, _make_trial)
    who = (subject_id, cohort.groups[subject_id], cohort.name, cohort.kind)
    subject = Subject(*who, tuple(trials), tuple(notes))
    require_distinct((trial.file, trial.signal) for trial in subject._used)
    return subject


def _make_trial(cohort: Cohort, opened: Opened) -> Trial:
    file, raw, markers = opened.file, opened.raw, cohort._entry.events
    present = f"This recording's markers: {listing(sorted(set(raw.annotations.description)))}."
    if not set(_NEEDED) <= set(markers):
        raise InputError(
            f"{cohort._manifest.place(cohort.name, 'events')}: this study needs "
            f"'events: {{rest: MARKER, imagery: MARKER}}'. {file.name}: {present}"
        )
    onsets = event_onsets(cohort, raw, file, _NEEDED)
    for a, b in combinations([task for task in PHASES if task in onsets], 2):
        if np.intersect1d(onsets[a], onsets[b]).size:
            raise InputError(f"{file}: {a} and {b} begin together. Give each its own markers.")
    tasks = raw.annotations[is_named(raw, [name for t in PHASES for name in markers.get(t, ())])]
    lengths = dict(zip(tasks.onset - raw.first_time, tasks.duration, strict=True))
    return Trial(file, raw, onsets, opened.entry.session, lengths, cohort.settings)
