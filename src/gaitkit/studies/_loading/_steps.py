"""A trial's heel strikes and toe-offs on the EEG's clock, from its markers or its sensors."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from gaitkit import motion
from gaitkit._errors import InputError, error_context, listing
from gaitkit.io._markers._annotations import markers_of
from gaitkit.io._sensors._imus import imus_in
from gaitkit.io._sensors._signals import sensors_in
from gaitkit.motion._step_names import step_named
from gaitkit.motion._steps import KINDS, SIDES
from gaitkit.studies._loading._feet import imus_by_foot, insoles_by_foot
from gaitkit.studies._loading._opened import Recording, markers_present
from gaitkit.studies._loading._recordings import check_clocks
from gaitkit.studies._loading._sensors import EegClock, _hints, _on_one_clock

STEP_EVENTS = tuple(f"{side}_{kind}" for side in SIDES for kind in KINDS)
"""The keys under a manifest's `events` for markers whose own names do not tell the step."""


def trial_steps(recording: Recording) -> pd.DataFrame:
    """The columns `onset`, `trial_type` and `side`, in seconds from the trial's first sample.

    They come from the first of these that the trial has: the markers that the manifest's `events`
    names under `STEP_EVENTS`; markers, or rows of an events table, whose own names tell the step;
    insoles; IMUs on the feet.
    """
    named = [(t, event) for event in STEP_EVENTS for t in recording.onsets.get(event, ())]
    marked = [(m.onset, m.name) for m in markers_of(recording.raw) if step_named(m.name)]
    sensors = [sensor for sensor in ("insole", "motion") if sensor in recording.sensors]
    has_sides = any((step_named(name) or ("", None))[1] for _, name in marked)
    if named or has_sides or (marked and not sensors):
        with error_context(recording.file):
            return motion.steps_from_markers(*zip(*(named or marked), strict=True))
    if not sensors:
        raise InputError(
            f"{recording.file}: there are no steps. Give the trial an insole or motion file, or "
            "marker_files from gaitkit events --steps, or name its markers under 'events' as "
            f"{listing(STEP_EVENTS)}. {markers_present(recording)}"
        )
    return _from_sensor(recording, sensors[0])


def _from_sensor(recording: Recording, sensor: str) -> pd.DataFrame:
    files, span = recording._files, recording._span_s
    sfreq, offset = (getattr(files.entry, f"{sensor}_{key}") for key in ("sfreq", "offset_s"))
    beside = EegClock(recording.file, files.hints, offset)
    names = files.entry.insole_channels if sensor == "insole" else ()
    feet = _FEET[sensor](files.paths(sensor), sfreq, names, beside)
    if not span and offset is None:
        for foot in feet.values():
            check_clocks(recording.raw, sensor, foot.times, recording.file)
    steps = _detected(sensor, files.paths(sensor), feet)
    steps["onset"] -= span[0] if span else 0.0
    return steps[steps.onset.between(0, recording.raw.times[-1])].reset_index(drop=True)


def steps_from_files(
    sensor: str, files: Sequence[Path], sfreq: float | None, names: Sequence[str] = ()
) -> pd.DataFrame:
    """On the files' own clock. `sensor` is "imu" or "insole"."""
    sensor = "motion" if sensor == "imu" else sensor
    return _detected(sensor, files, _FEET[sensor](files, sfreq, names, None))


def _detected(sensor: str, files: Sequence[Path], feet: dict) -> pd.DataFrame:
    if len(feet) == 1:
        warnings.warn(f"Only the {next(iter(feet))} foot has a sensor, and so steps.", stacklevel=1)
    detect = motion.steps_from_insoles if sensor == "insole" else motion.steps_from_imus
    with error_context(listing(files)):
        return detect(*(feet.get(side) for side in SIDES))


def _imu_feet(
    files: Sequence[Path], sfreq: float | None, names: Sequence[str], beside: EegClock | None
) -> dict:
    found = [(file, imu) for file in files for imu in imus_in(file, sfreq, _hints(file, beside))]
    timed = zip(found, _on_one_clock(found, beside), strict=True)
    found = [(file, replace(imu, times=times)) for (file, imu), times in timed]
    chosen = [
        each for name in names for each in found if name.casefold() in each[1].name.casefold()
    ]
    with error_context(listing(files)):
        return imus_by_foot(chosen or found, are_chosen=bool(chosen))


def _insole_feet(
    files: Sequence[Path], sfreq: float | None, names: Sequence[str], beside: EegClock | None
) -> dict:
    found = [
        (file, sensor)
        for file in files
        for sensor in sensors_in(file, names, sfreq, _hints(file, beside), "insole")
    ]
    timed = zip(found, _on_one_clock(found, beside), strict=True)
    with error_context(listing(files)):
        return insoles_by_foot([(file, replace(s, times=times)) for (file, s), times in timed])


_FEET = {"motion": _imu_feet, "insole": _insole_feet}
