"""The exports of particular devices, one file a maker's layout.

A layout is listed here only if the general reader in `_tables` cannot tell all from the file.
"""

import re
from pathlib import Path

from gaitkit.io._devices._actigraph import ACTIGRAPH
from gaitkit.io._devices._apdm import APDM, APDM_CSV
from gaitkit.io._devices._axivity import AXIVITY
from gaitkit.io._devices._biopac import BIOPAC
from gaitkit.io._devices._c3d import C3D
from gaitkit.io._devices._device import Device
from gaitkit.io._devices._emotiv import EMOTIV
from gaitkit.io._devices._gaitmap import GAITMAP
from gaitkit.io._devices._gaitpdb import GAITPDB
from gaitkit.io._devices._loadsol import LOADSOL
from gaitkit.io._devices._mind_monitor import MIND_MONITOR
from gaitkit.io._devices._neuroelectrics import NEUROELECTRICS
from gaitkit.io._devices._noraxon import NORAXON
from gaitkit.io._devices._openbci import OPENBCI
from gaitkit.io._devices._opensignals import OPENSIGNALS
from gaitkit.io._devices._openvibe import OPENVIBE
from gaitkit.io._devices._pedar import PEDAR
from gaitkit.io._devices._qualisys import QUALISYS
from gaitkit.io._devices._tekscan import TEKSCAN
from gaitkit.io._devices._trigno import TRIGNO
from gaitkit.io._devices._unicorn import UNICORN
from gaitkit.io._devices._vicon import VICON
from gaitkit.io._devices._xsens import XSENS

__all__: list[str] = []

DEVICES = (
    ACTIGRAPH,
    APDM,
    APDM_CSV,
    AXIVITY,
    BIOPAC,
    C3D,
    EMOTIV,
    GAITMAP,
    GAITPDB,
    LOADSOL,
    MIND_MONITOR,
    NEUROELECTRICS,
    NORAXON,
    OPENBCI,
    OPENSIGNALS,
    OPENVIBE,
    PEDAR,
    QUALISYS,
    TEKSCAN,
    TRIGNO,
    UNICORN,
    VICON,
    XSENS,
)
BINARY_SUFFIXES = (APDM.suffix, C3D.suffix)
_LINES_TO_SEARCH = 60


def device_of(file: Path, lines: list[str]) -> Device | None:
    # A spreadsheet that saves the file again may add quotes, and change the delimiter.
    head = "\n".join(line[:2000].strip() for line in lines[:_LINES_TO_SEARCH] if line.strip())
    head = re.sub(r" *[,;\t|] *", ",", head.replace('"', ""))
    for device in DEVICES:
        if device.suffix == file.suffix.lower() != "" or (
            device.signature and re.search(device.signature, head, re.MULTILINE | re.IGNORECASE)
        ):
            return device
    return None
