"""The kinds of artefact that were kept out of sight while the controls were designed.

Each gives the microvolts to add, shape (channels, times). The ranges are the orders of magnitude
that are usual in EEG. None was fitted to a recording, or chosen by what the controls make of it.
"""

import numpy as np

from gaitkit._arrays import Array
from gaitkit.simulation._head import unit
from gaitkit.simulation._scene import Kind, Scene
from gaitkit.simulation._signals import bump


def motor_interference(scene: Scene) -> Array:
    """The motor of a treadmill or exoskeleton runs in the task: a narrow line and its harmonics."""
    person = scene.person
    heights = person.rng("harmonics").uniform(0.1, 0.6) ** np.arange(4)
    tone = _harmonics(scene, person.between("hz", 12, 45), 0.005, heights)
    toward = unit(person.rng("side").normal(size=3))
    gains = scene.cap.field(lambda at: 1 + 0.5 * at @ toward) * person.gains("impedance", 0.5)
    return np.outer(scene.microvolts(2, 20) * gains, tone * scene.task())


def stimulation(scene: Scene) -> Array:
    """A stimulator lifts one foot at every stride: bursts of pulses at 20 to 50 Hz."""
    person = scene.person
    pulses = _harmonics(scene, person.between("hz", 20, 50), 0.0002, np.ones(30))
    burst_s = person.between("burst", 0.3, 0.6)
    bursts = scene.at(scene.steps()[::2], np.ones_like, burst_s) * scene.task()
    gains = _from_the_body(scene) + person.by_channel("mismatch", lambda rng: rng.normal(0, 0.15))
    return np.outer(scene.microvolts(10, 100) * gains, pulses / np.abs(pulses).max() * bursts)


def heartbeat(scene: Scene) -> Array:
    """The heart beats faster and harder in the task: ECG, and a pulse under a few electrodes."""
    person, noise, effort = scene.person, scene.noise, scene.task(edge_s=2.0)
    rate = person.between("rest", 1.0, 1.3) * (1 + person.between("rise", 0.2, 0.6) * effort)
    cycles = np.cumsum(rate * np.exp(0.04 * noise.slow(0.2)[0])) / noise.sfreq + noise.rng.random()
    beats = noise.times[1:][np.diff(np.floor(cycles)) > 0]

    def ecg(t: Array) -> Array:
        r, s = bump(t, 0.04, 0.01, 0.01), bump(t, 0.07, 0.01, 0.012)
        return r - 0.3 * s + 0.25 * bump(t, 0.28, 0.05, 0.04)

    electric = scene.at(beats, ecg, 0.5)
    pulse = scene.at(beats, lambda t: bump(t, 0.27, 0.04, 0.12) - 0.4 * bump(t, 0.5, 0.2, 0.2), 1.2)
    on_artery = person.by_channel("artery", lambda rng: (rng.random() < 0.15) * rng.normal(0, 1.5))
    harder = 1 + person.between("force", 0.5, 1.5) * effort
    parts = np.outer(_from_the_body(scene), electric) + np.outer(on_artery, pulse * harder)
    return scene.microvolts(5, 30) * parts


def tongue(scene: Scene) -> Array:
    """The person counts or talks in the task, and the charged tongue makes waves of 2 to 6 Hz."""
    person = scene.person
    syllable_hz = person.between("hz", 2.5, 5)
    phrases = 1 / (1 + np.exp(-4 * (scene.noise.slow(0.4)[0] + 0.7)))
    waves = scene.band(0.6 * syllable_hz, 1.3 * syllable_hz)[0] * phrases * scene.task()
    mouth = np.array([0, 0.7, -0.7]) + person.rng("place").normal(0, 0.08, 3)
    pattern = scene.cap.spread(mouth, person.between("reach", 0.06, 0.1))
    return np.outer(scene.microvolts(20, 100) * pattern, waves)


def blinking(scene: Scene) -> Array:
    """The person blinks two to five times as often in the task, or that much less often."""
    person, noise = scene.person, scene.noise
    often, ratio = person.between("a second", 0.4, 0.8), person.between("ratio", 2, 5)
    busy = scene.task() if person.rng("more").random() < 0.5 else 1 - scene.task()
    rate = often * (busy + (1 - busy) / ratio)
    thresholds = np.cumsum(noise.rng.gamma(3, 1 / 3, int(2 * noise.times[-1]) + 10))
    expected = np.cumsum(rate) / noise.sfreq
    moments = np.interp(thresholds[thresholds < expected[-1]], expected, noise.times)
    rise_s = person.between("closing", 0.035, 0.06)
    blinks = scene.at(moments - 0.2, lambda t: bump(t, 0.2, rise_s, 2 * rise_s), 0.8)
    return np.outer(scene.microvolts(100, 400) * scene.cap.eyes((0.0, 1.0, 0.6)), blinks)


def rest_tremor(scene: Scene) -> Array:
    """A tremor of 4 to 6 Hz shakes the head at rest, and fades in the task."""
    person = scene.person
    heights = person.rng("harmonics").uniform(0.2, 0.6) ** np.arange(3)
    shaking = _harmonics(scene, person.between("hz", 4, 6), 0.04, heights) * scene.waxing()[0]
    toward = unit(person.rng("axis").normal(size=3) * [1, 1, 0.3])
    gains = scene.cap.field(lambda at: at @ toward) * person.gains("looseness", 0.4)
    left = 1 - person.between("fading", 0.6, 0.95) * scene.task(edge_s=0.6)
    return np.outer(scene.microvolts(8, 50) * gains, shaking * left)


def rubbed_reference(scene: Scene) -> Array:
    """A collar or harness rubs the reference in the task: nearly one noise on every channel."""
    person = scene.person
    low, high = person.between("low", 0.5, 3), person.between("high", 15, 60)
    rubbing = scene.band(low, high, slope=person.between("slope", 0.4, 1))[0] * scene.waxing()[0]
    gains = scene.cap.field(lambda at: np.ones(len(at))) * person.gains("mismatch", 0.03)
    return np.outer(scene.microvolts(8, 60) * gains, rubbing * scene.task())


def radio_dropouts(scene: Scene) -> Array:
    """A wireless amplifier loses packets in the task, and the last sample is repeated instead."""
    person, noise = scene.person, scene.noise
    share = min(scene.size * person.between("share", 0.05, 0.3), 0.8)
    packet = max(round(person.between("packet", 0.02, 0.12) * noise.sfreq), 1)
    samples = np.arange(noise.n_times)
    luck = noise.rng.random(noise.n_times // packet + 1)[samples // packet]
    lost = (luck < share) & (scene.task() > 0.5)
    return scene.signal[:, np.maximum.accumulate(np.where(lost, 0, samples))] - scene.signal


def _harmonics(scene: Scene, hz: float, wander: float, heights: Array) -> Array:
    """A tone whose pitch wanders by a share of itself. The amplifier removes what would alias."""
    noise = scene.noise
    cycles = np.cumsum(hz * (1 + wander * noise.slow(0.3)[0])) / noise.sfreq + noise.rng.random()
    kept = heights[: max(int(0.48 * noise.sfreq / hz), 1)]
    return np.sum([h * np.cos(2 * np.pi * n * cycles) for n, h in enumerate(kept, 1)], axis=0)


def _from_the_body(scene: Scene) -> Array:
    """A distant source gives an even slope across the head."""
    toward = unit(np.array([-0.7, -0.3, -0.6]) + scene.person.rng("axis").normal(0, 0.3, 3))
    return scene.cap.field(lambda at: at @ toward)


KINDS: tuple[Kind, ...] = (
    motor_interference,
    stimulation,
    heartbeat,
    tongue,
    blinking,
    rest_tremor,
    rubbed_reference,
    radio_dropouts,
)
