"""From sensors' files to starts and stops: the one path for a manifest and the command line."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gaitkit import motion
from gaitkit._arrays import Array
from gaitkit._errors import InputError, error_context, listing, suggest
from gaitkit.io._formats._bids import began_after
from gaitkit.io._hints import Hints
from gaitkit.io._sensors._imus import imus_in
from gaitkit.io._sensors._signals import only_sensor, sensors_in
from gaitkit.motion import Activity, Walks

INSOLE_WORDS = "insole|pressure|fsr|heel|force"


class EegClock(NamedTuple):
    """The recording whose clock the sensors are put on, and how it is read."""

    eeg: Path
    hints: Hints
    offset_s: float | None


def _hints(file: Path, beside: EegClock | None) -> Hints | None:
    return beside.hints if beside and file == beside.eeg else None


def _on_clock(times: Array, file: Path, beside: EegClock | None) -> Array:
    if beside is None:
        return times
    return times + (began_after(file, beside.eeg) if beside.offset_s is None else beside.offset_s)


def walks_from_imus(
    files: Sequence[Path],
    sfreq: float | None,
    names: Sequence[str] = (),
    beside: EegClock | None = None,
) -> tuple[Activity, Walks]:
    """`names` picks the units that have one of them in their own."""
    imus = [
        replace(imu, times=_on_clock(imu.times, file, beside))
        for file in files
        for imu in imus_in(file, sfreq, _hints(file, beside))
    ]
    with error_context(listing(files)):
        chosen = [] if names else imus
        for name in names:
            named = [imu for imu in imus if name.casefold() in imu.name.casefold()]
            if not named:
                raise InputError(
                    f"no unit is named '{name}'. {suggest(name, (i.name for i in imus))}"
                )
            chosen += named
        return _walks([motion.angular_speed(i.times, i.rotation, i.gyroscope) for i in chosen])


def walks_from_insoles(
    files: Sequence[Path],
    sfreq: float | None,
    names: Sequence[str] = (),
    beside: EegClock | None = None,
) -> tuple[Activity, Walks]:
    changes = []
    for file in files:
        for each in sensors_in(file, names, sfreq, _hints(file, beside), INSOLE_WORDS):
            changes.append(motion.pressure_change(_on_clock(each.times, file, beside), each.values))
    with error_context(listing(files)):
        return _walks(changes)


def walks_from_emg(
    files: Sequence[Path],
    sfreq: float | None,
    names: Sequence[str] = (),
    beside: EegClock | None = None,
) -> tuple[Activity, Walks]:
    if len(files) > 1:
        raise InputError(f"{listing(files)}: EMG events come from one muscle. Give one file.")
    sensor = only_sensor(
        files[0], sensors_in(files[0], names, sfreq, _hints(files[0], beside), "emg")
    )
    rows = [i for i, name in enumerate(sensor.names) if "emg" in name.casefold()]
    with error_context(files[0]):
        if len(sensor.names) > 1 and (names or len(rows) != 1):
            raise InputError(
                f"which of {listing(sensor.names)} is the EMG? Name one: --channel, or "
                "emg_channel in a manifest."
            )
        times = _on_clock(sensor.times, files[0], beside)
        envelope = motion.emg_envelope(times, sensor.values[rows[0] if rows else 0])
        return envelope, motion.detect_contractions(envelope)


DETECTORS = {"imu": walks_from_imus, "insole": walks_from_insoles, "emg": walks_from_emg}


def _walks(sensors: list[Activity]) -> tuple[Activity, Walks]:
    if max(each.times[0] for each in sensors) > min(each.times[-1] for each in sensors):
        raise InputError("these do not overlap in time. Give the sensors of one trial.")
    activity = motion.combine(sensors)
    return activity, motion.detect_walks(activity)
