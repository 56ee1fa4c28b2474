"""How soon a file past a limit is refused, and how the time grows below one.

Each kind is read at a sixteenth and at a quarter of its limit; with `--full`, just under it too.
It fails if a refusal takes over five seconds, or a marker's cost more than doubles.
"""

import struct
import sys
import tempfile
import time
import warnings
from pathlib import Path

import mne
import numpy as np

from gaitkit import InputError
from gaitkit.io import read_manifest, read_recording
from gaitkit.io._limits import MANIFEST_VALUES, MARKERS, SAMPLES

SECONDS, SFREQ = 1100, 100
REFUSAL_S = 5


def signal():
    volts = np.random.default_rng(0).normal(0, 1e-5, (1, SECONDS * SFREQ))
    return mne.io.RawArray(volts, mne.create_info(["Cz"], SFREQ, "eeg"), verbose="error")


def onsets(count):
    return np.linspace(0, SECONDS - 1, count)


def edf(folder, count):
    notes = [
        f"+{second}\x14\x14\0".encode() + b"".join(b"+%.4f\x14go\x14\0" % onset for onset in own)
        for second, own in enumerate(np.array_split(onsets(count), SECONDS))
    ]
    size = max(map(len, notes)) // 2 + 1
    fixed = {"0": 168, "01.01.2400.00.00": 16, "768": 8, "EDF+C": 44, SECONDS: 8, 1: 8, 2: 4}
    fields = [("Cz", "EDF Annotations", 16), ("", "", 80), ("uV", "", 8)]
    fields += [(end, end, 8) for end in (-32768, 32767) * 2]
    fields += [("", "", 80), (SFREQ, size, 8), ("", "", 32)]
    header = "".join(f"{text:<{width}}" for text, width in fixed.items())
    header += "".join(f"{first:<{width}}{second:<{width}}" for first, second, width in fields)
    rows = (signal()[:][0] * 1e6).astype("<i2").reshape(SECONDS, SFREQ)
    records = (row.tobytes() + n.ljust(2 * size, b"\0") for row, n in zip(rows, notes, strict=True))
    (folder / "a.edf").write_bytes(header.encode() + b"".join(records))
    return lambda: read_recording(folder / "a.edf")


def fif(folder, count):
    raw = signal()
    raw.annotations.append(onsets(count), 0, "go")
    raw.save(folder / "a_raw.fif", verbose="error")
    return lambda: read_recording(folder / "a_raw.fif")


def brainvision(folder, count):
    signal().export(folder / "a.vhdr", verbose="error")
    samples = (onsets(count) * SFREQ).astype(int) + 1
    with (folder / "a.vmrk").open("a") as markers:
        markers.writelines(f"Mk{n}=Stimulus,S  1,{at},1,0\n" for n, at in enumerate(samples, 2))
    return lambda: read_recording(folder / "a.vhdr")


def table(folder, count):
    signal().save(folder / "a_raw.fif", verbose="error")
    (folder / "a.csv").write_text("onset,event\n" + "".join(f"{t:.4f},go\n" for t in onsets(count)))
    return lambda: read_recording(folder / "a_raw.fif", marker_files=[folder / "a.csv"])


def chunk(tag, key, content, more=0):
    return struct.pack("<BIHI", 4, len(content) + more + 6, tag, key) + content


def stream(key, kind, width, rate, form):
    info = (
        f"<info><name>{kind}</name><type>{kind}</type><channel_count>{width}</channel_count>"
        f"<nominal_srate>{rate}</nominal_srate><channel_format>{form}</channel_format></info>"
    )
    return chunk(2, key, info.encode())


def xdf(folder, count):
    """A chunk for each marker, which is the slowest way."""
    samples = b"".join(struct.pack("<Bf", 0, value) for value in signal()[0][0][0] * 1e6)
    parts = [b"XDF:", stream(1, "EEG", 1, SFREQ, "float32"), stream(2, "Markers", 1, 0, "string")]
    parts += [chunk(3, 1, struct.pack("<BI", 4, SECONDS * SFREQ) + samples)]
    parts += [chunk(3, 2, b"\1\1\x08" + struct.pack("<d", t) + b"\1\2go") for t in onsets(count)]
    (folder / "a.xdf").write_bytes(b"".join(parts))
    return lambda: read_recording(folder / "a.xdf")


def xdf_samples(folder, count):
    """Chunks of 500 samples of 256 channels. The samples are holes, which take no disk."""
    with (folder / "a.xdf").open("wb") as file:
        file.write(b"XDF:" + stream(1, "EEG", 256, 1000, "int16"))
        for _ in range(count // (500 * 256) + 1):
            file.write(chunk(3, 1, struct.pack("<BI", 4, 500), more=500 * 513))
            file.seek(500 * 513, 1)
        file.truncate()
    return lambda: read_recording(folder / "a.xdf")


def manifest(folder, count):
    trial = f"{{eeg: a.edf, markers: {{go: [{', '.join('1' * (count - 11))}]}}}}"
    dataset = f"{{study: transitions, subjects: {{a: {{trials: [{trial}]}}}}}}"
    (folder / "a.yaml").write_text(f"version: 1\ndatasets: {{walks: {dataset}}}\n")
    return lambda: read_manifest(folder / "a.yaml")


def timed(write, count):
    """The seconds, and the refusal if there is one."""
    with tempfile.TemporaryDirectory() as folder:
        read, refusal = write(Path(folder), count), ""
        began = time.perf_counter()
        try:
            read()
        except InputError as error:
            refusal = str(error)
        return time.perf_counter() - began, refusal


def main():
    warnings.simplefilter("ignore")
    timed(table, 10)  # the imports
    limits = dict.fromkeys((edf, fif, brainvision, xdf, table), MARKERS)
    limits |= {manifest: MANIFEST_VALUES, xdf_samples: SAMPLES}
    shares, is_sound = [1 / 16, 1 / 4, *([0.999] if "--full" in sys.argv else [])], True
    for write, limit in limits.items():
        seconds, refusal = timed(write, limit + 1)
        is_sound &= seconds < REFUSAL_S and f"limit of {limit:,}" in refusal
        line = f"{write.__name__:12} refused in {seconds:.2f} s"
        if write is not xdf_samples:  # which would fill the memory
            times, refusals = zip(*(timed(write, int(s * limit)) for s in shares), strict=True)
            growth = times[-1] / shares[-1] / (times[0] / shares[0])
            is_sound &= growth < 2 and not any(refusals)
            read = (f"{t:.1f} s at {share:.1%}" for t, share in zip(times, shares, strict=True))
            line += f"; read in {', '.join(read)}; the cost of one grows {growth:.2f} times"
        print(line, flush=True)
    sys.exit(not is_sound)


if __name__ == "__main__":
    main()
