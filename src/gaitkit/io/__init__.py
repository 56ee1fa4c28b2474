"""Manifests, recordings and sensors' files, read from disk."""

from gaitkit.io._channels._electrodes import electrode_positions, standard_name
from gaitkit.io._manifest._schema import read_manifest
from gaitkit.io._markers._annotations import marker_onsets
from gaitkit.io._recording import microvolts, read_recording
from gaitkit.io._sensors._imus import Imu, read_imus
from gaitkit.io._sensors._signals import Sensor, read_sensor

__all__ = [
    "Imu",
    "Sensor",
    "electrode_positions",
    "marker_onsets",
    "microvolts",
    "read_imus",
    "read_manifest",
    "read_recording",
    "read_sensor",
    "standard_name",
]
