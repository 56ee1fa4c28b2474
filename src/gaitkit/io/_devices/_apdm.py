"""APDM's Opal sensors, in HDF5: a group for each sensor, with a clock of its own."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitkit._errors import InputError
from gaitkit.io._devices._device import Device
from gaitkit.io._limits import require_shape
from gaitkit.io._tables._cells import Table, table_of_numbers

_QUANTITIES = {"Accelerometer": "m/s2", "Gyroscope": "rad/s"}


def _read(file: Path, _: list[str]) -> Table:
    import h5py  # slow to import

    names, columns = [], []
    try:
        with h5py.File(file) as store:
            for serial, sensor in store["Sensors"].items():
                require_shape(file, 7 * len(store["Sensors"]), len(sensor["Time"]))
                label = sensor["Configuration"].attrs.get("Label 0", "")
                label = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
                names.append("time (us)")
                columns.append(sensor["Time"][:].astype(float))
                for quantity, unit in _QUANTITIES.items():
                    prefix = label.strip("\0 ") or serial
                    names += [f"{prefix} {quantity} {axis} ({unit})" for axis in "XYZ"]
                    columns += [sensor[quantity][:, axis].astype(float) for axis in range(3)]
        longest = max(map(len, columns))
    except InputError:
        raise
    except (OSError, LookupError, ValueError, TypeError, AttributeError) as error:
        raise InputError(
            f"{file}: not an APDM recording with a group 'Sensors' ({error}). Export it as CSV."
        ) from None
    padded = [np.pad(c, (0, longest - len(c)), constant_values=np.nan) for c in columns]
    return replace(table_of_numbers(file, names, padded), holds="motion")


APDM = Device("APDM Opal", _read, suffix=".h5")
