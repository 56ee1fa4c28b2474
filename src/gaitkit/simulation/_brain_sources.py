"""Sources in the brain that go with a task. Each gives the microvolts to add, (channels, times).

Places are in head radii: right, front and up. Sizes are the orders of magnitude that are usual in
EEG. None was fitted to a recording, or chosen by what the controls make of it.
"""

import numpy as np

from gaitkit._arrays import Array
from gaitkit.simulation._head import Direction, unit
from gaitkit.simulation._scene import Kind, Scene
from gaitkit.simulation._signals import bump

_DEEPEST, _SHALLOWEST = 0.5, 0.8


def posterior_alpha(scene: Scene) -> Array:
    """The alpha rhythm of the visual cortex weakens while the person looks at the cue."""
    return _rhythm(scene, _both_sides(0.2, -0.62, 0.35), (9, 11.5), (8, 20))


def parietal_alpha(scene: Scene) -> Array:
    """The alpha rhythm of one parietal lobe weakens as attention turns to the cue."""
    side = scene.person.rng("side").choice([-1, 1])
    return _rhythm(scene, [(0.25 * side, -0.45, 0.55)], (9, 11.5), (8, 20))


def temporal_alpha(scene: Scene) -> Array:
    """The rhythm of the auditory cortex weakens while a sound plays."""
    return _rhythm(scene, _both_sides(0.68, -0.05, 0.2), (8, 10), (5, 15))


def frontal_theta(scene: Scene) -> Array:
    """The theta rhythm of the frontal midline grows with the effort of the task."""
    return _rhythm(scene, [(0.0, 0.42, 0.55)], (5, 7), (8, 20), falls=False)


def visual_potential(scene: Scene) -> Array:
    """A picture at the start of the task evokes waves over the visual cortex."""
    waves = [(0.1, 0.015, 0.6), (0.17, 0.025, -1.0), (0.28, 0.06, 0.7)]
    return _evoked(scene, _both_sides(0.2, -0.68, 0.2), waves, (10, 25))


def p300(scene: Scene) -> Array:
    """The cue evokes a broad positive wave over the parietal midline."""
    return _evoked(scene, [(0.0, -0.35, 0.5)], [(0.38, 0.1, 1.0)], (10, 25))


def sound_potential(scene: Scene) -> Array:
    """A sound at the start of the task evokes N1 and P2, which are largest near the vertex."""
    waves = [(0.1, 0.022, -1.0), (0.19, 0.04, 0.9)]
    return _evoked(scene, _both_sides(0.55, -0.05, 0.25), waves, (10, 25), (0.0, 0.3, 1.0))


def foot_rhythm(scene: Scene) -> Array:
    """The beta rhythm of the legs' motor cortex weakens in the task. This source is motor."""
    return _rhythm(scene, [(0.0, -0.04, 0.72)], (16, 26), (3, 10))


def hand_rhythm(scene: Scene) -> Array:
    """The mu rhythm of both hands' motor cortex weakens in the task. This source is motor."""
    return _rhythm(scene, _both_sides(0.45, -0.05, 0.6), (9.5, 12.5), (6, 15))


def _both_sides(right: float, front: float, up: float) -> list[Direction]:
    return [(-right, front, up), (right, front, up)]


def _patterns(scene: Scene, places: list[Direction], toward: Direction | None = None) -> Array:
    """Of the person's dipoles, which point outward unless told: (channels, dipoles), up to 1."""
    rng = scene.person.rng("anatomy")
    moved = places + rng.normal(0, 0.04, (len(places), 3))
    depths = np.linalg.norm(moved, axis=1, keepdims=True).clip(_DEEPEST, _SHALLOWEST)
    tilted = unit(moved if toward is None else toward) + rng.normal(0, 0.25, moved.shape)
    return scene.cap.dipoles(unit(moved) * depths, tilted)


def _rhythm(
    scene: Scene,
    places: list[Direction],
    hz: tuple[float, float],
    microvolts: tuple[float, float],
    falls: bool = True,
) -> Array:
    frequency = scene.person.between("hz", *hz)
    rhythms = [scene.noise.rhythm(frequency, frequency / 8, 6 / frequency) for _ in places]
    is_weak = scene.task() if falls else 1 - scene.task()
    level = 1 - scene.person.between("weakening", 0.5, 0.8) * is_weak
    return scene.microvolts(*microvolts) * _patterns(scene, places) @ (rhythms * level)


def _evoked(
    scene: Scene,
    places: list[Direction],
    waves: list[tuple[float, float, float]],
    microvolts: tuple[float, float],
    toward: Direction | None = None,
) -> Array:
    """Each wave has a latency and a width in seconds, and a height."""
    slowness = scene.person.between("slowness", 0.9, 1.15)

    def shape(t: Array) -> Array:
        return np.sum([size * bump(t / slowness, at, s, s) for at, s, size in waves], axis=0)

    pattern = _patterns(scene, places, toward).mean(axis=1)
    return scene.microvolts(*microvolts) * np.outer(pattern, scene.at(scene.spans[:, 0], shape, 1))


KINDS: tuple[Kind, ...] = (
    *(posterior_alpha, parietal_alpha, temporal_alpha, frontal_theta),
    *(visual_potential, p300, sound_potential, foot_rhythm, hand_rhythm),
)
