"""Starts and stops of walking, from motion sensors, insoles and muscles."""

from gaitkit.motion._emg import detect_contractions, emg_envelope
from gaitkit.motion._matching import match_events
from gaitkit.motion._speed import Activity, angular_speed, combine, pressure_change
from gaitkit.motion._walks import Walks, detect_walks

__all__ = [
    "Activity",
    "Walks",
    "angular_speed",
    "combine",
    "detect_contractions",
    "detect_walks",
    "emg_envelope",
    "match_events",
    "pressure_change",
]
