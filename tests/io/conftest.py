import struct

import h5py
import mne
import numpy as np
import pytest


def _sized(count):
    return b"\x04" + struct.pack("<I", count)


def _texts(row):
    return b"".join(_sized(len(t)) + t.encode() for t in ([row] if isinstance(row, str) else row))


def _chunk(tag, content):
    return _sized(len(content) + 2) + struct.pack("<H", tag) + content


@pytest.fixture(scope="session")
def write_xdf():
    """Writes streams, each (name, type, nominal rate, labels, unit, time stamps, rows).

    An eighth item has more XML for the stream's `info`, its `desc` and each `channel`.
    """
    forms = {"float64": "double64"}

    def write(file, *streams, footers=True):
        parts = [b"XDF:", _chunk(1, b"<?xml version='1.0'?><info><version>1.0</version></info>")]
        ends = []
        for number, (name, kind, rate, labels, unit, stamps, rows, *more) in enumerate(streams, 1):
            key, is_text = struct.pack("<I", number), isinstance(rows, list)
            form = "string" if is_text else forms.get(rows.dtype.name, rows.dtype.name)
            more = {"info": "", "desc": "", "channel": ""} | (more[0] if more else {})
            listed = "".join(
                f"<channel><label>{n}</label><unit>{unit}</unit>{more['channel']}</channel>"
                for n in labels
            )
            header = (
                f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate}</nominal_srate>"
                f"<channel_count>{len(labels)}</channel_count><desc><channels>{listed}</channels>"
                f"{more['desc']}</desc><channel_format>{form}</channel_format>{more['info']}</info>"
            )
            values = (_texts(r) if is_text else r.tobytes() for r in rows)
            samples = (
                b"\x08" + struct.pack("<d", t) + v for t, v in zip(stamps, values, strict=True)
            )
            parts += [
                _chunk(2, key + header.encode()),
                _chunk(3, key + _sized(len(stamps)) + b"".join(samples)),
                _chunk(4, key + struct.pack("<dd", stamps[0], 0)),
            ]
            footer = f"<info><sample_count>{len(stamps)}</sample_count></info>"
            ends += [_chunk(6, key + footer.encode())] * footers
        parts += ends
        file.write_bytes(b"".join(parts))
        return file

    return write


@pytest.fixture
def walk(rng):
    """Thirty seconds of three electrodes at 100 Hz, with a date, and starts at 5 and 18 s."""
    info = mne.create_info(["C3", "Cz", "C4"], 100, "eeg")
    raw = mne.io.RawArray(rng.normal(0, 1e-5, (3, 3000)), info, verbose="error")
    raw.set_meas_date(1_709_287_200)  # 2024-03-01 10:00:00
    return raw.set_annotations(mne.Annotations([5, 18], 0, "start"))


@pytest.fixture(scope="session")
def write_mat73():
    """Writes numbers, lists of strings and structures as MATLAB's -v7.3 lays them out."""

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, inner in value.items():
                put(node, field, inner)
        elif isinstance(value, str):
            codes = np.array([[ord(c)] for c in value], "uint16")
            node, kind = group.create_dataset(name, data=codes), "char"
        elif isinstance(value, list):
            store = group.file.require_group("#refs#")
            cells = [[put(store, str(len(store)), cell).ref] for cell in value]
            node, kind = group.create_dataset(name, data=cells, dtype=h5py.ref_dtype), "cell"
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T * 1.0), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    def write(file, variables):
        with h5py.File(file, "w", userblock_size=512) as store:
            for name, value in variables.items():
                put(store, name, value)
        with file.open("r+b") as stream:
            stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
        return file

    return write
