"""For `gaitkit init`: giving each sensor's or events file to its recording."""

from collections import defaultdict
from pathlib import Path

from gaitkit.project._inventory import Recording, has_markers
from gaitkit.project._sensor_files import SENSOR_WORDS, keys_for, sensor_duration
from gaitkit.project._subjects_by_name import neighbours, owner

_SAME_LENGTH = 0.1


def attach(
    recordings: dict[Path, Recording], roles: dict[Path, str | None], folder: Path
) -> list[Path]:
    """Fill in each recording's companions, and return the files that go with none."""
    unused, strays, files = [], defaultdict(list), list(recordings)
    for file, role in roles.items():
        if file in recordings:
            continue
        keys = [role] if role and role != "eeg" else []
        keys += ["marker_files"] * has_markers(file)
        if keys and (own := owner(file, files, folder)):
            for key in keys:
                recordings[own].companions.setdefault(key, []).append(file)
        elif role in SENSOR_WORDS:
            strays[role, tuple(neighbours(file, files))].append(file)
        else:
            unused.append(file)
    for (key, near), sensors in strays.items():
        lacking = [recordings[file] for file in near if key not in recordings[file].companions]
        if key and _fit_in_order(key, sensors, lacking):
            for recording, file in zip(lacking, sensors, strict=True):
                recording.companions[key], recording.paired_by_order = [file], True
        else:
            unused += sensors
    for recording in recordings.values():
        for key in SENSOR_WORDS.keys() & recording.companions.keys():
            if recording.duration:
                keys_found = keys_for(key, recording.companions[key], recording.duration)
                recording.sensor_keys[key] = keys_found
    return [*filter(set(unused).__contains__, roles)]


def _fit_in_order(key: str, sensors: list[Path], recordings: list[Recording]) -> bool:
    """Devices name their files by the hour. Then their order and their lengths must both fit."""
    return len(sensors) == len(recordings) and all(
        abs((sensor_duration(key, file) or 0) - each.duration) < _SAME_LENGTH * each.duration
        for file, each in zip(sensors, recordings, strict=True)
    )
