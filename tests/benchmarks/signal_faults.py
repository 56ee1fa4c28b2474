"""How often the live decoders' checks call sound signal faulty.

Each person's profile is learnt from some recordings, and the checks run on the others. The real
recordings are read from the folder that GAITKIT_DATA names.
"""

import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from gaitkit.io import electrode_positions, microvolts, read_recording
from gaitkit.preprocessing import laplacian_weights
from gaitkit.preprocessing._monitor import SignalMonitor
from gaitkit.simulation import simulate_attention, simulate_transitions
from gaitkit.studies._loading._recordings import good_electrodes
from gaitkit.studies._loading._unprocessed import SENSORIMOTOR
from gaitkit.studies.transitions import Settings

MOST_FALSE = 0.02


def read(file, central):
    raw = read_recording(file)
    names = [name for name in good_electrodes(raw) if name in SENSORIMOTOR or not central]
    sfreq = raw.info["sfreq"]
    return microvolts(raw, names)[:, : -round(2 * sfreq)], sfreq, names  # files end in padding


def statuses(train, test, central, every_channel):
    signals, rates, names = zip(*(read(file, central) for file in train), strict=True)
    names, weights = names[0], np.eye(len(names[0]))
    if every_channel and not central:  # the paper's Laplacian
        rows = [names.index(name) for name in Settings().electrodes if name in names]
        weights = (weights - laplacian_weights(electrode_positions(names)))[rows]
    monitor = SignalMonitor(weights, rates[0], every_channel)
    monitor.learn(signals)
    hop, found = round((0.2 if every_channel else 0.5) * rates[0]), Counter()
    for file in test:
        signal, *_ = read(file, central)
        monitor.reset()
        for block in np.split(signal, range(hop, signal.shape[1], hop), axis=1):
            found[monitor.fault_after(block) or monitor.suspected] += 1
    return found


def report(name, people, uses):
    """`people` are pairs of training and test files. Returns whether few faults were false."""
    within = True
    for use in uses:
        each = [statuses(*files, use == "central", use != "attention") for files in people]
        shares = [1 - own[None] / own.total() for own in each]
        total = sum(each, Counter())
        share, kinds = 1 - total[None] / total.total(), {k: n for k, n in total.items() if k}
        print(f"{name:>22} {use:>9} {total.total():6d} {share:7.2%} {max(shares):7.2%} {kinds}")
        within &= share <= MOST_FALSE
    return within


def main():
    print(f"{'signal':>22} {'decoder':>9} {'steps':>6} {'faults':>7} {'worst':>7}")
    within, uses = [], ("whole cap", "central", "attention")
    if folder := os.environ.get("GAITKIT_DATA"):
        people = []
        for person in sorted(Path(folder).glob("eegmmidb/S*")):
            runs = [person / f"{person.name}R{run:02d}.edf" for run in (5, 9, 13, 6, 10, 14)]
            people.append((runs[:2], runs[2:]))
        within.append(report("eegmmidb, first five", people[:5], uses))
        within.append(report("eegmmidb, the others", people[5:], uses))
        rests = sorted(Path(folder).glob("eegmat/*_1.edf"))
        people = [([file], [file.with_stem(file.stem[:-1] + "2")]) for file in rests]
        within.append(report("eegmat", people, uses))
    for simulate, own in ((simulate_transitions, uses[:2]), (simulate_attention, uses[2:])):
        with tempfile.TemporaryDirectory() as scratch:
            folders = [f for f in simulate(scratch, subjects=4).parent.iterdir() if f.is_dir()]
            files = [sorted(person.glob("*.vhdr")) for person in folders]
            people = [(every[:3], every[3:]) for every in files]
            within.append(report(simulate.__name__, people, own))
    if not all(within):
        sys.exit(f"Over {MOST_FALSE:.0%} of the steps of some sound signal were called faulty.")


if __name__ == "__main__":
    main()
