"""From sensors' files to starts and stops: the one path for a manifest and the command line."""

from collections.abc import Sequence
from pathlib import Path

from gaitkit import motion
from gaitkit._errors import InputError, blaming, listing, suggest
from gaitkit.io import read_imus, read_sensor
from gaitkit.motion import Activity, Walks


def walks_from_imus(
    files: Sequence[Path], sfreq: float | None, names: Sequence[str] = ()
) -> tuple[Activity, Walks]:
    """`names` picks the units that have one of them in their own."""
    imus = [imu for file in files for imu in read_imus(file, sfreq=sfreq)]
    with blaming(listing(files)):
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
    files: Sequence[Path], sfreq: float | None, names: Sequence[str] = ()
) -> tuple[Activity, Walks]:
    insoles = [read_sensor(file, names, sfreq=sfreq) for file in files]
    with blaming(listing(files)):
        return _walks([motion.pressure_change(each.times, each.values) for each in insoles])


def walks_from_emg(
    files: Sequence[Path], sfreq: float | None, names: Sequence[str] = ()
) -> tuple[Activity, Walks]:
    if len(files) > 1:
        raise InputError(f"{listing(files)}: EMG events come from one muscle. Give one file.")
    sensor = read_sensor(files[0], names, sfreq=sfreq)
    rows = [i for i, name in enumerate(sensor.names) if "emg" in name.casefold()]
    with blaming(files[0]):
        if len(sensor.names) > 1 and (names or len(rows) != 1):
            raise InputError(
                f"which of {listing(sensor.names)} is the EMG? Name one: --channel, or "
                "emg_channel in a manifest."
            )
        envelope = motion.emg_envelope(sensor.times, sensor.values[rows[0] if rows else 0])
        return envelope, motion.detect_contractions(envelope)


DETECTORS = {"imu": walks_from_imus, "insole": walks_from_insoles, "emg": walks_from_emg}


def _walks(sensors: list[Activity]) -> tuple[Activity, Walks]:
    if max(each.times[0] for each in sensors) > min(each.times[-1] for each in sensors):
        raise InputError("these do not overlap in time. Give the sensors of one trial.")
    activity = motion.combine(sensors)
    return activity, motion.detect_walks(activity)
