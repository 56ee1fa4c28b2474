"""What a trial's sensors saw, in the trial's own time."""

import warnings

import numpy as np

from gaitkit.motion import Activity, Walks
from gaitkit.studies._core._cohort import Cohort
from gaitkit.studies._loading._recordings import check_clocks
from gaitkit.studies._loading._sensors import DETECTORS, EegClock
from gaitkit.studies._loading._trials import Opened


def trial_walks(cohort: Cohort, opened: Opened, sensor: str) -> tuple[Activity, Walks]:
    """What a trial's "imu", "insole" or "emg" saw, in its own time. Remarks are warnings."""
    file, raw, entry = opened
    names, sfreq, offset, channels = {
        "imu": (entry.motion, entry.motion_sfreq, entry.motion_offset_s, ()),
        "insole": (entry.insole, entry.insole_sfreq, entry.insole_offset_s, entry.insole_channels),
        "emg": ([entry.emg or ""], entry.emg_sfreq, entry.emg_offset_s, [entry.emg_channel or ""]),
    }[sensor]
    files = [cohort._manifest.file(name) for name in names]
    beside = EegClock(file, entry.read, offset)
    activity, walks = DETECTORS[sensor](files, sfreq, list(filter(None, channels)), beside)
    for note in walks.notes:
        warnings.warn(note, stacklevel=1)

    # Walks are found in the whole file, so that a cut in mid-walk makes no false event.
    begin, duration = entry.span_s[0] if entry.span_s else 0.0, raw.times[-1]
    times = activity.times - begin
    inside = (times >= 0) & (times <= duration)
    if inside.sum() < 2 or not (entry.span_s or offset is not None):
        check_clocks(raw, "motion" if sensor == "imu" else sensor, times, file)
    if entry.span_s or offset is not None:
        activity = Activity(times[inside], activity.speed[inside])
    latest = duration if entry.span_s else np.inf
    starts, stops = (t[(t >= begin) & (t <= begin + latest)] - begin for t in walks[:2])
    return activity, walks._replace(starts=starts, stops=stops)
