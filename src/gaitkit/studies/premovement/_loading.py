"""From a manifest's entry to a checked `Subject`."""

import warnings

import numpy as np

from gaitkit._errors import InputError, NoMovementError, error_context, suggest
from gaitkit.studies._core._cohort import Cohort
from gaitkit.studies._loading._recordings import days_note, marked_events, require_distinct
from gaitkit.studies._loading._trial_sensors import trial_walks
from gaitkit.studies._loading._trials import Opened, read_trials
from gaitkit.studies.premovement._subject import Subject
from gaitkit.studies.premovement._trial import Trial
from gaitkit.transforms import wavelet_details


def load_subject(cohort: Cohort, subject_id: str) -> Subject:
    """Read every run, and refuse now whatever can be seen to be wrong without cleaning it."""
    entry, settings = cohort._entry.subjects[subject_id], cohort.settings
    for name in settings.component_labels:
        if name not in cohort.groups:
            raise InputError(
                f"component_labels: there is no subject '{name}'. {suggest(name, cohort.groups)}"
            )
    trials, notes = read_trials(cohort, subject_id, _make_trial)
    notes += days_note((t.session for t in trials), "the cleaning and the folds run across them")

    who = (subject_id, entry.group, cohort.name, cohort.kind)
    subject = Subject(*who, tuple(trials), settings, tuple(notes))
    signals = subject.filtered(settings.scenarios[0])
    require_distinct(zip((trial.file for trial in trials), signals, strict=True))
    first = trials[subject.points.trial[0] - 1]
    with error_context(f"{first.file}, bands"):
        levels = settings.levels(subject.sfreq)
        wavelet_details(signals[subject.points.trial[0] - 1][0], levels, settings.wavelet)
        # Resampling upwards cannot bring back what the recording's own rate left out.
        top, lowest = subject.sfreq / 2 ** min(levels), np.min([trial.sfreq for trial in trials])
        if top > 1.05 * lowest / 2:
            raise InputError(
                f"a band reaches {top:g} Hz, above the Nyquist frequency of a recording at "
                f"{lowest:g} Hz. Leave it out."
            )
    return subject


def _make_trial(cohort: Cohort, opened: Opened) -> Trial:
    file, raw, entry = opened
    if cohort._entry.events or not (entry.insole or entry.emg):
        onsets = marked_events(cohort, raw, file, "an 'insole' or 'emg'")
        if entry.insole or entry.emg:
            warnings.warn("The markers give the events; no sensor is read.", stacklevel=1)
        onsets = {"start": np.empty(0), "stop": np.empty(0)} | onsets
        return Trial(file, raw, onsets, {}, entry.session)

    sensors = {}
    if entry.insole:
        sensors["insole"] = trial_walks(cohort, opened, "insole")
    if entry.emg:
        try:
            sensors["emg"] = trial_walks(cohort, opened, "emg")
        except NoMovementError:
            if not sensors:
                raise
            warnings.warn("The EMG shows no contraction, so it checks no event.", stacklevel=1)
    _, walks = next(iter(sensors.values()))
    return Trial(file, raw, {"start": walks.starts, "stop": walks.stops}, sensors, entry.session)
