"""Six kinds of artefact. Each gives the microvolts to add, shape (channels, times).

The ranges are the orders of magnitude that are usual in EEG. None was fitted to a recording.
"""

from functools import partial

import numpy as np
from scipy.signal import lfilter

from gaitkit._arrays import Array
from gaitkit.simulation._artifacts import _MUSCLES
from gaitkit.simulation._scene import Kind, Scene
from gaitkit.simulation._signals import plateau

_FOREHEAD = ((-0.35, 0.9, 0.25), (0.35, 0.9, 0.25))


def muscle(scene: Scene) -> Array:
    """Neck, jaw and forehead muscles tighten in the task: noise above 15 Hz, most at the rim."""
    person, places = scene.person, (*_MUSCLES, *_FOREHEAD)
    shares = person.rng("shares").lognormal(0, 0.8, len(places))
    shifted = places + person.rng("places").normal(0, 0.1, (len(places), 3))
    reach_m = person.between("reach", 0.025, 0.05)
    patterns = np.column_stack([scene.cap.spread(place, reach_m) for place in shifted])
    low, high = person.between("low", 15, 35), person.between("high", 80, 200)
    firing = scene.band(low, high, len(places), slope=0.3) * scene.waxing(len(places))
    return scene.microvolts(10, 50) * (patterns * shares / shares.max()) @ (firing * scene.task())


def cable_sway(scene: Scene) -> Array:
    """The cables swing in the task: noise within 1 to 20 Hz, shared by the cables of a bundle."""
    person, n_channels = scene.person, len(scene.signal)
    low, high = person.between("low", 1, 4), person.between("high", 8, 20)
    band = partial(scene.band, low, high, slope=person.rng("slope").uniform(0, 1))
    n_bundles, shared = int(person.rng("bundles").integers(1, 5)), person.between("tied", 0.3, 0.9)
    bundle = person.by_channel("bundle", lambda rng: int(rng.integers(n_bundles)))
    sway = np.sqrt(shared) * band(n_bundles)[bundle] + np.sqrt(1 - shared) * band(n_channels)
    gains = scene.microvolts(5, 30) * person.gains("slack", 0.6)
    return gains[:, None] * sway * scene.waxing() * scene.task()


def electrode_offsets(scene: Scene) -> Array:
    """Each electrode's steady voltage moves to another level in the task, and back after it."""
    person, noise = scene.person, scene.noise
    shifts = scene.microvolts(20, 200) * person.by_channel("shift", lambda rng: rng.normal())
    kept = np.exp(-1 / (person.between("settling", 0.1, 1.5) * noise.sfreq))
    level = lfilter([1 - kept], [1, -kept], scene.task())
    return shifts[:, None] * level * np.exp(0.15 * noise.slow(0.1, len(shifts)))


def eye_movement(scene: Scene) -> Array:
    """The eyes glance away and back, starting shortly before each span begins and ends."""
    person, rng, times = scene.person, scene.noise.rng, scene.noise.times
    lead_s, hold_s = person.between("lead", 0.4, 1.5), person.between("hold", 0.5, 1.5)
    heading = person.rng("heading").uniform(np.pi, 2 * np.pi)  # left, down to the feet, or right
    gaze = np.zeros((2, len(times)))
    for event in scene.spans[(scene.spans > 0) & (scene.spans < times[-1])]:
        begin = event - lead_s * rng.lognormal(0, 0.15)
        glance = plateau(times, begin, begin + hold_s * rng.lognormal(0, 0.15), 0.06)
        angle = heading + rng.normal(0, 0.15)
        gaze += rng.lognormal(0, 0.2) * np.outer([np.cos(angle), np.sin(angle)], glance)
    patterns = np.column_stack([scene.cap.eyes((1.0, 0.0, 0.0)), scene.cap.eyes((0.0, 0.0, 1.0))])
    # 10 to 30 degrees, at 5 to 10 microvolts a degree on one electrode beside the eye.
    return scene.microvolts(50, 300) * patterns @ gaze


def lost_contact(scene: Scene) -> Array:
    """Two to four electrodes lose contact in the task: less EEG, and more noise, pops and hum."""
    person, noise, task = scene.person, scene.noise, scene.task()
    order = np.argsort(person.by_channel("grip", lambda rng: rng.random()))
    on_scalp = order[scene.cap.on_scalp[order]]
    loose = on_scalp[: min(int(person.rng("count").integers(2, 5)), max(len(on_scalp) // 3, 1))]
    mains_hz, decay_s = person.rng("mains").choice([50, 60]), person.between("decay", 0.05, 0.4)
    hum_share = person.between("hum", 0.2, 1.5) * (mains_hz < noise.sfreq / 2)
    lost = min(scene.size * person.between("lost", 0.2, 0.8), 1.0)
    hiss = noise.aperiodic(person.between("exponent", 0.7, 1.6), len(loose))
    gains, duration = scene.microvolts(15, 80) * person.gains("noise", 0.3), noise.times[-1]

    added = np.zeros_like(scene.signal)
    for row, own in zip(loose, hiss, strict=True):
        moments = noise.rng.uniform(0, duration, noise.rng.poisson(0.4 * duration))
        pops = scene.at(moments, lambda t: 3 * np.exp(-t / decay_s), 8 * decay_s)
        hum = hum_share * np.sin(2 * np.pi * (mains_hz * noise.times + noise.rng.random()))
        eeg = scene.signal[row] - np.nanmedian(scene.signal[row])
        added[row] = task * (gains[row] * (own + pops + hum * scene.waxing()[0]) - lost * eeg)
    return added


def step_locked(scene: Scene) -> Array:
    """Each heel strike shakes the electrodes, which gives lines at multiples of the step rate."""
    person, steps = scene.person, scene.steps()
    ring_hz, decay_s = person.between("ring", 3, 15), person.between("decay", 0.06, 0.2)

    def ringing(t: Array, lag: float) -> Array:
        return (
            (1 - np.exp(-t / 0.01)) * np.exp(-t / decay_s) * np.sin(2 * np.pi * ring_hz * t + lag)
        )

    waves = [scene.at(steps, partial(ringing, lag=lag), 8 * decay_s) for lag in (0, np.pi / 2)]
    lags = person.by_channel("lag", lambda rng: rng.normal(0, 0.8))
    higher = np.abs(scene.cap.field(lambda at: 1 + 0.5 * at[:, 2]))  # the top moves most
    gains = scene.microvolts(10, 80) * person.gains("looseness", 0.5) * higher
    return (gains * [np.cos(lags), np.sin(lags)]).T @ np.array(waves)


KINDS: tuple[Kind, ...] = (
    muscle,
    cable_sway,
    electrode_offsets,
    eye_movement,
    lost_contact,
    step_locked,
)
