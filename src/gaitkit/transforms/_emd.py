"""Empirical mode decomposition (Huang et al. 1998)."""

from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import InputError, require_choice
from gaitkit._threads import threaded_map
from gaitkit.transforms._blocks import blocks
from gaitkit.transforms._ensemble import Ensemble, decompose_with_noise, pyemd

Engine = Literal["numba", "pyemd"]
MAX_SIFTS = 100


class Modes(NamedTuple):
    """The result of `emd`. The modes and the residue add up to the signal.

    Parameters
    ----------
    imfs : ndarray, shape (..., modes, times)
        The intrinsic mode functions, fastest first, in the unit of the signal. Modes that a signal
        does not have are zero.
    residue : ndarray, shape (..., times)
        What is left of the signal, including its mean.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.transforms import emd
    >>> found = emd(np.random.default_rng(0).normal(size=(9, 200)), max_modes=4)
    >>> found.imfs.shape, found.residue.shape
    ((9, 4, 200), (9, 200))
    """

    imfs: Array
    residue: Array


def emd(
    x: ArrayLike,
    *,
    max_modes: int | None = None,
    max_sifts: int = MAX_SIFTS,
    engine: Engine = "numba",
    ensemble: Ensemble | None = None,
    seed: int = 0,
) -> Modes:
    """Split signals into intrinsic mode functions, by empirical mode decomposition.

    The method is that of Huang et al. (1998), with the steps that Ortiz et al. (2017) list in
    section 2.2.4.2. The modes do not depend on the unit of `x`.

    Parameters
    ----------
    x : array_like, shape (..., times)
        The signals, in any unit, with time on the last axis.
    max_modes : int, optional
        The size of the modes axis. Slower content stays in the residue. By default it is log2 of
        the number of samples, rounded up.
    max_sifts : int, default 100
        A mode that has not met the stop rule after this many sifts is taken as it is.
    engine : {"numba", "pyemd"}, default "numba"
        "numba" is gaitkit's own sifter. It uses several threads, and stops when the rule of Rilling
        et al. (2003) is met three times in a row. "pyemd" is an independent, slower reference with
        its own stop rule.
    ensemble : {"eemd", "ceemdan"}, optional
        To reduce mode mixing, let PyEMD average 20 decompositions with noise added, each sifted by
        `engine`. The noise has half the standard deviation of the signal's first difference.
    seed : int, default 0
        The seed of that noise.

    Returns
    -------
    Modes
        `imfs` of shape (..., modes, times) and `residue` of shape (..., times), in the unit of `x`.

    Examples
    --------
    The first mode is the faster of two sines, and nothing is lost:

    >>> import numpy as np
    >>> from gaitkit.transforms import emd
    >>> times = np.arange(1000) / 500
    >>> fast, slow = np.sin(2 * np.pi * 40 * times), np.sin(2 * np.pi * 5 * times)
    >>> imfs, residue = emd(fast + slow)
    >>> print(np.corrcoef(imfs[0], fast)[0, 1].round(1))
    1.0
    >>> np.allclose(imfs.sum(axis=0) + residue, fast + slow)
    True
    """
    signal = as_signal(x)
    n_times = signal.shape[-1]
    n_modes = int(np.ceil(np.log2(n_times))) if max_modes is None else max_modes
    require_choice(engine, get_args(Engine), "EMD engine")
    if n_modes < 1 or max_sifts < 1:
        raise InputError("max_modes and max_sifts must be at least 1.")

    # Without its offset, a signal's rounding errors are in proportion to its range.
    rows = signal.reshape(-1, n_times)
    offset = rows.mean(axis=-1, keepdims=True)
    residue = np.ascontiguousarray(rows - offset)
    imfs = np.zeros((len(rows), n_modes, n_times))
    decompose = _decompose_with_numba if engine == "numba" else _decompose_with_pyemd
    if ensemble is None:
        decompose(residue, imfs, max_sifts)
    else:
        require_choice(ensemble, get_args(Ensemble), "EMD ensemble")
        decompose_with_noise(residue, imfs, max_sifts, decompose, ensemble, seed)
    residue += offset
    return Modes(imfs.reshape(*signal.shape[:-1], n_modes, n_times), residue.reshape(signal.shape))


def envelopes(x: ArrayLike) -> tuple[Array, Array]:
    """The upper and lower envelope that one sift of a signal would use.

    They are natural cubic splines through the maxima and through the minima (Ortiz et al. 2017,
    section 2.2.4.2).

    Parameters
    ----------
    x : array_like, shape (times,)
        One signal with at least three extrema, in any unit.

    Returns
    -------
    upper, lower : ndarray, shape (times,)
        The envelopes, in the unit of `x`.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit.transforms import envelopes
    >>> times = np.arange(200) / 200
    >>> x = 4 * np.sin(2 * np.pi * 10 * times)
    >>> upper, lower = envelopes(x + 1)
    >>> print(upper[100].round(1), lower[100].round(1))
    5.0 -3.0
    """
    from gaitkit.transforms._sifting import fit_envelopes

    signal = as_signal(x)
    if signal.ndim != 1:
        raise InputError(f"Pass one signal of shape (times,), not {signal.shape}.")
    both = fit_envelopes(signal)
    if both is None:
        raise InputError("A signal with fewer than three extrema is a trend and has no envelopes.")
    lower, upper = sorted(both, key=np.sum)
    return upper, lower


def _decompose_with_numba(residues: Array, imfs: Array, max_sifts: int) -> None:
    from gaitkit.transforms._sifting import decompose_rows  # numba is slow to import

    # numba's own parallel loops take seconds longer to compile, and their idle threads spin.
    threaded_map(
        lambda block: decompose_rows(residues[block], imfs[block], max_sifts),
        blocks(*residues.shape),
    )


def _decompose_with_pyemd(residues: Array, imfs: Array, max_sifts: int) -> None:
    # PyEMD counts the pass that finds the limit reached.
    sifter = pyemd().EMD(MAX_ITERATION=max_sifts + 1)
    for residue, modes in zip(residues, imfs, strict=True):
        if np.ptp(residue) == 0:
            continue
        scale = residue.std()  # PyEMD's thresholds are absolute
        sifter.emd(residue / scale, max_imf=len(modes))
        found = sifter.get_imfs_and_residue()[0] * scale
        modes[: len(found)] = found
        residue -= found.sum(axis=0)
