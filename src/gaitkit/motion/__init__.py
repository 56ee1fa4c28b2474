"""Starts, stops and steps of walking, from motion sensors, insoles, muscles and markers."""

from gaitkit.motion._emg import detect_contractions, emg_envelope
from gaitkit.motion._imu_steps import foot_pitch, steps_from_imus
from gaitkit.motion._insole_steps import steps_from_insoles
from gaitkit.motion._marked_steps import steps_from_c3d, steps_from_markers
from gaitkit.motion._matching import match_events
from gaitkit.motion._parameters import GaitParameters, gait_parameters
from gaitkit.motion._speed import Activity, angular_speed, combine, pressure_change
from gaitkit.motion._walks import Walks, detect_walks

__all__ = [
    "Activity",
    "GaitParameters",
    "Walks",
    "angular_speed",
    "combine",
    "detect_contractions",
    "detect_walks",
    "emg_envelope",
    "foot_pitch",
    "gait_parameters",
    "match_events",
    "pressure_change",
    "steps_from_c3d",
    "steps_from_imus",
    "steps_from_insoles",
    "steps_from_markers",
]
