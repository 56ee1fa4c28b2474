"""Planting an artefact, or a source in the brain, of a known kind in any recording."""

import hashlib
import inspect
from collections.abc import Iterator
from numbers import Integral, Real

import mne
import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array
from gaitkit._errors import InputError, suggest
from gaitkit.simulation import _artifact_kinds, _brain_sources, _more_artifact_kinds
from gaitkit.simulation._cap import Cap
from gaitkit.simulation._scene import Person, Scene
from gaitkit.simulation._signals import Noise

_ARTIFACTS = (*_artifact_kinds.KINDS, *_more_artifact_kinds.KINDS)
_KINDS = {kind.__name__: kind for kind in (*_ARTIFACTS, *_brain_sources.KINDS)}
_SHORTEST_S = 1.0


def artifact_kinds() -> dict[str, str]:
    """The kinds of artefact that `plant_artifact` can plant.

    Returns
    -------
    dict of str to str
        Each kind's name, and a sentence that describes it.

    Examples
    --------
    >>> from gaitkit.simulation import artifact_kinds
    >>> artifact_kinds()["electrode_offsets"]
    "Each electrode's steady voltage moves to another level in the task, and back after it."
    """
    return {kind.__name__: inspect.getdoc(kind) or "" for kind in _ARTIFACTS}


def source_kinds() -> dict[str, str]:
    """The sources in the brain that `plant_artifact` can plant, through a spherical head.

    Two are motor. The others are responses to a cue, which begins each span.

    Returns
    -------
    dict of str to str
        Each kind's name, and a sentence that describes it.

    Examples
    --------
    >>> from gaitkit.simulation import source_kinds
    >>> source_kinds()["p300"]
    'The cue evokes a broad positive wave over the parietal midline.'
    """
    return {kind.__name__: inspect.getdoc(kind) or "" for kind in _brain_sources.KINDS}


def plant_artifact(
    raw: mne.io.BaseRaw, kind: str, spans: ArrayLike, *, size: float = 1.0, seed: int = 0
) -> mne.io.BaseRaw:
    """A copy of a recording, with an artefact that goes with the task.

    Use it to see whether an artefact alone can give a good score, and whether the controls
    notice. A result from real EEG with a planted artefact is semi-simulated.

    Parameters
    ----------
    raw : mne.io.Raw
        In volts. It is not changed. The artefact reaches its EEG and EOG channels. An electrode is
        placed by its name in the 10-05 system, or else by the montage. An EOG channel is placed by
        its name (VEOG, HEOG, "EOG left"), or else in turn above, below, right and left of the eyes.
    kind : str
        One of `artifact_kinds()`, or of `source_kinds()` for a source in the brain.
    spans : array-like, shape (spans, 2)
        When the task begins and ends, in seconds from the first sample, as in `raw.times`. Steps
        fall on the annotations named `heel_strike`. If there are none, a pace is drawn.
    size : float
        Scales the artefact. At 1 it has a size that is usual for its kind, and 0 plants nothing.
    seed : int
        The person. Give one seed to all of a person's recordings: the artefact then has the same
        size, place and band in each. Its noise is drawn from the seed and the recording's own
        samples, so it is new in each recording, and the same call always gives the same result.

    Returns
    -------
    mne.io.Raw
        With the same channels and annotations. To plant a second artefact, pass it in again.

    Examples
    --------
    >>> import mne, numpy as np
    >>> from gaitkit.simulation import plant_artifact
    >>> noise = 1e-6 * np.random.default_rng(0).normal(size=(3, 5000))
    >>> raw = mne.io.RawArray(noise, mne.create_info(["T7", "Cz", "T8"], 250, "eeg"), verbose=False)
    >>> tense = plant_artifact(raw, "muscle", [(10, 20)], seed=1)
    >>> standing, walking = tense.get_data(tmax=10), tense.get_data(tmin=10)
    >>> bool(walking.std() > 2 * standing.std())
    True
    """
    _check(raw, kind, size, seed)
    sfreq, cap = raw.info["sfreq"], Cap.of(raw.info)
    task = _merged(spans, raw.n_times / sfreq)
    marks = raw.annotations
    heel_strikes = marks.onset[marks.description == "heel_strike"] - raw.first_time

    def plant(volts: Array) -> Array:
        digest = hashlib.sha256(volts.tobytes() + task.tobytes()).digest()
        noise = Noise(np.random.default_rng([seed, *digest, *kind.encode()]), raw.n_times, sfreq)
        scene = Scene(Person(seed, kind, cap), noise, 1e6 * volts, task, heel_strikes, size)
        # A gap in the recording stays a gap, and does not spread.
        return volts + 1e-6 * np.nan_to_num(_KINDS[kind](scene), posinf=0, neginf=0)

    planted = raw.copy().load_data(verbose="error")
    return planted.apply_function(plant, cap.rows, channel_wise=False, verbose="error")


def _check(raw: object, kind: object, size: object, seed: object) -> None:
    if not isinstance(raw, mne.io.BaseRaw):
        raise InputError(
            f"plant_artifact: raw is a {type(raw).__name__}. Give a continuous recording, an "
            "mne.io.Raw."
        )
    if raw.n_times < _SHORTEST_S * raw.info["sfreq"]:
        raise InputError(f"plant_artifact: the recording must last at least {_SHORTEST_S:g} s.")
    if not isinstance(kind, str) or kind not in _KINDS:
        raise InputError(f"plant_artifact: there is no kind {kind!r}. {suggest(str(kind), _KINDS)}")
    if not isinstance(size, Real) or not 0 <= float(size) < np.inf:
        raise InputError(f"plant_artifact: size cannot be {size!r}. Give a number, 0 or more.")
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"plant_artifact: seed cannot be {seed!r}. Give an integer, 0 or more.")


def _merged(spans: ArrayLike, duration: float) -> Array:
    """In order, with those that touch or overlap joined."""
    form = "plant_artifact: spans must be pairs of seconds, as in [(10, 20), (30, 40)]."
    try:
        pairs = np.array(list(spans) if isinstance(spans, Iterator) else spans, float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError(form) from None
    if pairs.size and pairs.shape[1:] != (2,):
        raise InputError(form)
    merged: list[list[float]] = []
    for begin, end in sorted(pairs.reshape(-1, 2).tolist()):
        span = f"plant_artifact: the span ({begin:g}, {end:g})"
        if not begin < end:
            raise InputError(f"{span} does not end after it begins. Give (begin, end) in seconds.")
        if begin < 0 or end > duration + 1e-3:
            raise InputError(
                f"{span} is not inside the recording, which lasts {duration:g} s. Give seconds "
                "from its first sample."
            )
        if merged and begin <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([begin, end])
    return np.reshape(merged, (-1, 2))
