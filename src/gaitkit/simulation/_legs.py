"""What pressure insoles and an electrode on the right tibialis anterior record of a gait."""

import numpy as np
import pandas as pd
from scipy.special import expit

from gaitkit._arrays import Array
from gaitkit.simulation._gait import Gait
from gaitkit.simulation._signals import Noise, bump, plateau

INSOLE_SFREQ, EMG_SFREQ = 100.0, 1000.0


def insole_table(gait: Gait, rng: np.random.Generator) -> pd.DataFrame:
    """A time column, then the force in newtons under the heel and the toes of each foot."""
    noise = Noise(rng, round(gait.duration * INSOLE_SFREQ), INSOLE_SFREQ)
    times, weight = noise.times, rng.uniform(600, 950)
    walking, sway = gait.walking(times), 0.01 * noise.slow(0.3, 2)
    columns = {"time": times}
    for side, sign in (("left", 1), ("right", -1)):
        phase = gait.phase(times) + (np.pi if side == "right" else 0)
        # In each stance, the load rolls from the heel to the toes.
        load = 0.5 + sign * sway[0] + walking * (expit(5 * np.sin(phase)) - 0.5)
        on_heel = 0.55 + sway[1] + 0.4 * walking * np.cos(phase)
        for part, share in (("heel", on_heel), ("toes", 1 - on_heel)):
            force = weight * load * share * rng.uniform(0.8, 1.2)
            columns[f"{side}_{part}"] = (force + rng.normal(0, 2, len(times))).clip(0)
    return pd.DataFrame(columns)


def tibialis_emg(gait: Gait, strength: float, rng: np.random.Generator) -> Array:
    """Microvolts: a burst just before each start, in each swing and at each stop, and the heart."""
    noise = Noise(rng, round(gait.duration * EMG_SFREQ), EMG_SFREQ)
    times = noise.times
    drive = gait.walking(times) * expit(8 * (np.sin(gait.phase(times)) - 0.1))
    for start, stop in zip(gait.starts, gait.stops, strict=True):
        lead = rng.uniform(0.05, 0.2)  # it tips the body forward before the foot moves
        drive += plateau(times, start - lead, start + 0.35, 0.08)
        drive += 0.6 * plateau(times, stop - 0.45, stop, 0.1)
    firing = noise.shaped(lambda f: f**2 / (f**2 + 50**2) / (1 + (f / 160) ** 2))[0]
    since_beat = times % rng.uniform(0.65, 0.9)
    heart = 60 * (bump(since_beat, 0.1, 0.008, 0.008) - 0.4 * bump(since_beat, 0.125, 0.01, 0.01))
    return (4 + 150 * strength * drive) * firing + heart + 50 * noise.slow(0.5)[0]
