"""From IMU files to starts and stops: the one path for the manifest and the command line."""

import os
from collections.abc import Sequence

from gaitkit._errors import InputError, blaming, listing, suggest
from gaitkit.io import read_imus
from gaitkit.motion import Activity, Walks, angular_speed, combine, detect_walks


def walks_in_files(
    files: Sequence[str | os.PathLike[str]], sfreq: float | None, unit: str | None = None
) -> tuple[Activity, Walks]:
    """Detect walks in units worn at the same time; `unit` picks those with it in their name."""
    imus = [imu for file in files for imu in read_imus(file, sfreq=sfreq)]
    with blaming(listing(files)):
        chosen = [imu for imu in imus if unit is None or unit.casefold() in imu.name.casefold()]
        if not chosen:
            raise InputError(f"no unit is named '{unit}'. {suggest(unit, (i.name for i in imus))}")
        if max(imu.times[0] for imu in chosen) > min(imu.times[-1] for imu in chosen):
            raise InputError("these do not overlap in time. Give the units of one trial.")
        activity = combine([angular_speed(i.times, i.rotation, i.gyroscope) for i in chosen])
        return activity, detect_walks(activity)
