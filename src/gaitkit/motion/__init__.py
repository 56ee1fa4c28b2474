"""Starts and stops of walking, from motion sensors."""

from gaitkit.motion._speed import Activity, angular_speed, combine
from gaitkit.motion._walks import Walks, detect_walks

__all__ = ["Activity", "Walks", "angular_speed", "combine", "detect_walks"]
