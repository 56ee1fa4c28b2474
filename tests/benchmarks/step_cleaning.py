"""How much step artefact each remedy leaves, and how much of the brain's signal it keeps.

Semi-simulated: real seated EEG (eegmmidb), a planted modulation, and a planted artefact that is
driven by a real walker's lower-back accelerometer (walk_imu). Both are read from the folder that
GAITKIT_DATA names. `--design` uses the people on whom the remedies' defaults were chosen.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import butter, hilbert, lfilter, resample_poly, sosfiltfilt

from gaitkit.io import electrode_positions, microvolts, read_recording
from gaitkit.motion import steps_from_imus
from gaitkit.preprocessing import remove_sensor_correlates, subtract_stride_template

SFREQ = 160
CAP = [
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "FC5", "FC1", "FCz", "FC2", "FC6", "T7", "C3"),
    *("C1", "Cz", "C2", "C4", "T8", "CP5", "CP1", "CPz", "CP2", "CP6", "P7", "P3", "Pz", "P4"),
    *("P8", "O1", "Oz", "O2"),
]
CZ = CAP.index("Cz")
BETA_HZ = (18, 30)
MOST_LEFT, LEAST_KEPT, MOST_HARM = 0.7, 0.8, 0.05


def band(x, edges):
    return sosfiltfilt(butter(4, edges, "bandpass", fs=SFREQ, output="sos"), x)


def units_of(stem):
    """Each unit's accelerations and angular velocities, with dropped packets filled in."""
    tables = {place: np.loadtxt(f"{stem}_{place}.txt", skiprows=2) for place in ("lb", "lf", "rf")}
    packets = np.arange(min(table[-1, 0] for table in tables.values()))
    return {
        place: np.column_stack([np.interp(packets, table[:, 0], own) for own in table.T[1:7]])
        for place, table in tables.items()
    }


class Walker:
    """Both trials of one person, end to end: about a minute, and 35 strides."""

    def __init__(self, data, number):
        trials = [units_of(data / "walk_imu" / f"{number}-{trial}") for trial in (1, 2)]
        joined = {place: np.vstack([units[place] for units in trials]) for place in trials[0]}
        times = np.arange(len(joined["lb"])) / 100
        steps = steps_from_imus(*((times, joined[foot][:, 3:]) for foot in ("lf", "rf")))
        strikes = steps[steps.trial_type == "heel_strike"]
        self.left, self.right = (
            strikes.onset[strikes.side == s].to_numpy() for s in ("left", "right")
        )
        fast = {
            k: resample_poly(v.T, SFREQ, 100, axis=1, padtype="line") for k, v in joined.items()
        }
        self.back, self.feet = fast["lb"], np.vstack([fast["lf"], fast["rf"]])

        times, onsets = np.arange(self.back.shape[1]) / SFREQ, strikes.onset.to_numpy()
        self.phase = 2 * np.pi * np.interp(times, onsets, np.arange(len(onsets)))  # of the step
        step = np.searchsorted(onsets, times)
        self.walks = np.r_[np.inf, np.diff(onsets), np.inf][step] < 1.2


def movement_artifact(walker, rng):
    """Each electrode swings on the skin with a resonance and a delay of its own.

    A part is not linear in the acceleration, and each electrode's share drifts by a fifth.
    """
    acceleration = band(walker.back[:3], (0.5, 40))
    drives = np.vstack([acceleration, band(np.abs(acceleration), (0.5, 40))])
    lags, times = np.arange(SFREQ // 2) / SFREQ, np.arange(drives.shape[1]) / SFREQ
    rows = []
    for _ in CAP:
        hz, delay = rng.uniform(3, 15), rng.uniform(0, 0.05)
        since = (lags - delay).clip(0)
        ringing = np.exp(-np.pi * hz * since) * np.sin(2 * np.pi * hz * since)
        row = lfilter(ringing, 1, (rng.normal(size=6) * [1, 1, 1, 0.5, 0.5, 0.5]) @ drives)
        drift = 1 + 0.2 * np.sin(2 * np.pi * (times / rng.uniform(30, 90) + rng.random()))
        rows.append(rng.lognormal(0, 0.4) * drift * row / row.std())
    return np.array(rows)


def muscle_artifact(walker, rng):
    """Broadband noise whose size follows the trunk's acceleration."""
    size = np.linalg.norm(band(walker.back[:3], (1, 10)), axis=0)
    return band(rng.normal(size=(len(CAP), len(size))), (20, 70)) * size


def brain_signals(walker, eeg, rng):
    """Around Cz: a beta rhythm whose power follows the step, and a potential locked to it."""
    places = np.asarray(electrode_positions(CAP))
    distance = np.linalg.norm(places - places[CZ], axis=1)
    spread = np.exp(-((distance / distance[CAP.index("C3")]) ** 2))[:, None]
    carrier = band(rng.normal(size=eeg.shape[1]), BETA_HZ)
    carrier *= 2 * band(eeg[CZ], BETA_HZ).std() / carrier.std()
    rhythm = carrier * (1 + 0.5 * walker.walks * np.cos(walker.phase - 1))
    potential = 5 * walker.walks * (np.sin(walker.phase) + 0.5 * np.sin(2 * walker.phase + 2))
    return spread * rhythm, spread * potential


def modulation(eeg, walker):
    """How much the beta power at Cz swings with the step, at the planted phase, in µV²."""
    power = np.abs(hilbert(band(eeg[CZ], BETA_HZ)))[walker.walks] ** 2
    return np.mean((power - power.mean()) * np.cos(walker.phase[walker.walks] - 1))


def remedies(walker):
    def template(x):
        return subtract_stride_template(x, SFREQ, walker.left, walker.right)

    return {
        "none": lambda x: x,
        "template": template,
        "sensors, lower back": lambda x: remove_sensor_correlates(x, SFREQ, walker.back),
        "sensors, feet": lambda x: remove_sensor_correlates(x, SFREQ, walker.feet),
    }


def judge(walker, eeg, rng):
    def power(x):
        return np.mean(x[:, walker.walks] ** 2)

    def share(part, of):
        return np.mean((part * of)[:, walker.walks]) / power(of)

    rhythm, potential = brain_signals(walker, eeg, rng)
    truth = eeg + rhythm + potential
    moved, muscle = (plant(walker, rng) for plant in (movement_artifact, muscle_artifact))
    moved *= np.sqrt(power(eeg) / power(moved))
    muscle *= np.sqrt(0.1 * power(eeg) / power(muscle))
    for name, clean in remedies(walker).items():
        cleaned = clean(truth + moved)
        kept = cleaned - clean(truth + moved - rhythm)
        yield {
            "remedy": name,
            "movement left": power(cleaned - truth) / power(moved),
            "muscle left": share(clean(truth + moved + muscle) - cleaned, muscle),
            "modulation kept": modulation(kept, walker) / modulation(rhythm, walker),
            "potential kept": share(cleaned - clean(truth + moved - potential), potential),
            "harm": power(clean(eeg) - eeg) / power(eeg),
        }


def cases(data, design):
    """Three walkers, each with the EEG of two people."""
    for n in range(3 if design else 6):
        walker = Walker(data, 1 + n if design else 4 + n % 3)
        person = sorted((data / "eegmmidb").glob("S*"))[n if design else 3 + n]
        raw = read_recording(person / f"{person.name}R06.edf")
        yield (
            walker,
            band(microvolts(raw, CAP), (0.5, 70))[:, : len(walker.phase)],
            np.random.default_rng(n),
        )


def main():
    if "GAITKIT_DATA" not in os.environ:
        print("Set GAITKIT_DATA to judge the removal of step artefact.")
        return
    found = cases(Path(os.environ["GAITKIT_DATA"]), "--design" in sys.argv)
    table = pd.DataFrame([row for case in found for row in judge(*case)])
    figures = table.groupby("remedy", sort=False).agg(
        lambda x: f"{x.median():.1%} ({x.min():.1%} to {x.max():.1%})"
    )
    print(f"Semi-simulated: the median and the range.\n{figures.T.to_string()}")
    typical = table.groupby("remedy").median().loc[["template", "sensors, lower back"]]
    if not (
        (typical["movement left"] < MOST_LEFT)
        & (typical["modulation kept"] > LEAST_KEPT)
        & (typical.harm < MOST_HARM)
    ).all():
        sys.exit("A remedy leaves too much artefact, or removes too much else.")


if __name__ == "__main__":
    main()
