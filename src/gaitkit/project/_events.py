"""`gaitkit events`: starts and stops as a BIDS events table."""

from collections.abc import Sequence
from pathlib import Path

from gaitkit._console import tell
from gaitkit._errors import InputError, suggest
from gaitkit.studies._loading._sensors import DETECTORS


def events_table(
    files: Sequence[Path], sensor: str, channels: Sequence[str], sfreq: float | None
) -> str:
    if sensor not in DETECTORS:
        raise InputError(f"--sensor cannot be '{sensor}'. {suggest(sensor, DETECTORS)}")
    _, walks = DETECTORS[sensor](files, sfreq, channels)
    for note in walks.notes:
        tell(f"Note: {note}")
    events = [(t, "start") for t in walks.starts] + [(t, "stop") for t in walks.stops]
    rows = [f"{onset:.3f}\t0\t{name}" for onset, name in sorted(events)]
    return "\n".join(["onset\tduration\ttrial_type", *rows])
