"""From sensors' files to starts and stops: the one path for a manifest and the command line."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitkit import motion
from gaitkit._arrays import Array, runs
from gaitkit._errors import InputError, error_context, listing, suggest
from gaitkit.io._hints import Hints
from gaitkit.io._sensors import _channel_choice
from gaitkit.io._sensors._forces import upward_forces, vertical_forces
from gaitkit.io._sensors._imus import Imu, imus_of
from gaitkit.io._sensors._signals import Sensor, only_sensor, sensors_in
from gaitkit.io._sensors._tracks import LONGEST_GAP_S
from gaitkit.motion import Activity, Walks
from gaitkit.motion._stepping import is_stepping
from gaitkit.studies._loading._clocks import EegClock, on_one_clock
from gaitkit.studies._loading._feet import imu_steps_if_plain, insole_steps_if_plain

INSOLE_WORDS = _channel_choice.INSOLE_WORDS
Names = Collection[str]
"""A sensor's channels or units; or a mapping of each IMU to the columns of its gyroscope."""
_WEIGHT_SHIFT_S = 1.0  # insoles feel a walk begin this long before a foot is lifted


def _hints(file: Path, beside: EegClock | None) -> Hints | None:
    return beside.hints if beside and file == beside.eeg else None


def timed_imus(
    files: Sequence[Path], sfreq: float | None, names: Names, beside: EegClock | None
) -> list[tuple[Path, Imu]]:
    """Each unit with its file, on one clock. `names` picks those that have one in their own."""
    gyroscopes, names = (names, ()) if isinstance(names, Mapping) else ({}, names)
    found = imus_of([(file, _hints(file, beside)) for file in files], sfreq, gyroscopes)
    timed = zip(found, on_one_clock(found, beside), strict=True)
    found = [(file, replace(imu, times=times)) for (file, imu), times in timed]
    chosen = [] if names else found
    for name in names:
        named = [(file, imu) for file, imu in found if name.casefold() in imu.name.casefold()]
        if not named:
            raise InputError(
                f"{listing(files)}: no unit is named '{name}'. "
                + suggest(name, (imu.name for _, imu in found))
            )
        chosen += named
    return chosen


def timed_insoles(
    files: Sequence[Path], sfreq: float | None, names: Names, beside: EegClock | None
) -> list[tuple[Path, Sensor]]:
    found = [
        (file, upward_forces(file, sensor if names else vertical_forces(sensor)))
        for file in files
        for sensor in sensors_in(file, [*names], sfreq, _hints(file, beside), "insole")
    ]
    timed = zip(found, on_one_clock(found, beside), strict=True)
    found = [(file, replace(sensor, times=times)) for (file, sensor), times in timed]
    for file, sensor in found:
        _note_zeros(file, sensor.times, sensor.values)
    return found


def walks_from_imus(
    files: Sequence[Path],
    sfreq: float | None,
    names: Names = (),
    beside: EegClock | None = None,
) -> tuple[Activity, Walks]:
    found = timed_imus(files, sfreq, names, beside)
    with error_context(listing(files)):
        return walks_of_imus(found)


def walks_of_imus(found: Sequence[tuple[Path, Imu]]) -> tuple[Activity, Walks]:
    activity = _combined([motion.angular_speed(i.times, i.rotation, i.gyroscope) for _, i in found])
    return activity, motion.detect_walks(activity, imu_steps_if_plain(found))


def walks_from_insoles(
    files: Sequence[Path],
    sfreq: float | None,
    names: Names = (),
    beside: EegClock | None = None,
) -> tuple[Activity, Walks]:
    found = timed_insoles(files, sfreq, names, beside)
    loads = [(each.times, each.values) for _, each in found]
    with error_context(listing(files)):
        activity = _combined([motion.pressure_change(*each) for each in loads])
        try:
            steps = insole_steps_if_plain(found)
            return activity, motion.detect_walks(activity, steps, _WEIGHT_SHIFT_S)
        except InputError:
            if not all(is_stepping(*each) for each in loads):
                raise
    note = "The person walks through the whole recording, so that walk has no start or stop."
    return activity, Walks(np.empty(0), np.empty(0), 0.0, (note,))


def _note_zeros(file: Path, times: Array, loads: Array) -> None:
    """Some programs write zeros while the insoles are out of reach, which looks like standing."""
    for first, end in runs(np.count_nonzero(loads, axis=0) == 0):
        if first and end < len(times) and times[end] - times[first] > 2 * LONGEST_GAP_S:
            warnings.warn(
                f"{file.name}: every load is zero from {times[first]:.2f} to {times[end]:.2f} s. "
                "If samples were lost there, any stop and start found there are false.",
                stacklevel=3,
            )
            return


def walks_from_emg(
    files: Sequence[Path],
    sfreq: float | None,
    names: Names = (),
    beside: EegClock | None = None,
) -> tuple[Activity, Walks]:
    if len(files) > 1:
        raise InputError(f"{listing(files)}: EMG events come from one muscle. Give one file.")
    (file,) = files
    sensor = only_sensor(file, sensors_in(file, [*names], sfreq, _hints(file, beside), "emg"))
    with error_context(file):
        rows = [*range(len(sensor.names))] if names else likely_muscles(sensor)
        if len(rows) > 1:
            raise InputError(
                f"which of {listing(sensor.names[row] for row in rows)} is the EMG? Name one: "
                "--channel, or emg_channel in a manifest."
            )
        if len(sensor.names) > 1:
            message = f"{file.name}: the EMG is taken from {sensor.names[rows[0]]}."
            warnings.warn(message, stacklevel=2)
        (times,) = on_one_clock([(file, sensor)], beside)
        envelope = motion.emg_envelope(times, sensor.values[rows[0]])
        return envelope, motion.detect_contractions(envelope)


def likely_muscles(sensor: Sensor) -> list[int]:
    """The channels that are not flat; of those, the tibialis, if any is named so."""
    rows = np.flatnonzero(np.ptp(sensor.values, axis=1)).tolist() or [0]
    return [row for row in rows if _channel_choice.TIBIALIS.search(sensor.names[row])] or rows


DETECTORS = {"imu": walks_from_imus, "insole": walks_from_insoles, "emg": walks_from_emg}


def _combined(sensors: list[Activity]) -> Activity:
    if max(each.times[0] for each in sensors) > min(each.times[-1] for each in sensors):
        raise InputError(
            "these do not overlap in time. Give the sensors of one trial. If their clocks were "
            "set differently, make each file's times count from the same moment."
        )
    return motion.combine(sensors)
