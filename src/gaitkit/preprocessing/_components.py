"""Independent components, and what ICLabel takes each to be."""

import warnings
from typing import Literal, NamedTuple, get_args

import mne
import numpy as np
from scipy.signal import welch

from gaitkit._arrays import Array

Method = Literal["amica", "infomax"]
# In the order of ICLabel's outputs.
Label = Literal["brain", "muscle", "eye", "heart", "line_noise", "channel_noise", "other"]
LABELS = get_args(Label)

# AMICA's time grows with the samples. The usual advice is 20 to 30 for each weight.
_FEWEST_SAMPLES, _SAMPLES_A_WEIGHT = 10_000, 30
_NEGLIGIBLE = 1e-8  # of the strongest direction's variance
_DENSE_CAP = 32
_SEGMENT_S, _MOST_SURVEYED_S = 8, 240


class Components(NamedTuple):
    """A decomposition of the electrodes into independent components.

    Attributes
    ----------
    maps : ndarray, shape (electrodes, components)
        How much of each component each electrode has.
    unmixing : ndarray, shape (components, electrodes)
        The weights that give the components from the electrodes.
    probabilities : ndarray, shape (components, 7)
        ICLabel's, in the order of `LABELS`.
    converged : bool
        False if the fit was stopped by the limit on its iterations.
    """

    maps: Array
    unmixing: Array
    probabilities: Array
    converged: bool


def decompose(raw: mne.io.BaseRaw, method: Method, max_iter: int, seed: int) -> Components | None:
    """As many components as the data have independent directions; None if that is one."""
    from mne_icalabel.iclabel import iclabel_label_components  # slow to import

    # A common average costs one direction, and so does each electrode that copies another.
    variances = np.linalg.eigvalsh(np.cov(raw.get_data()))
    rank = int(np.sum(variances > _NEGLIGIBLE * variances[-1]))
    if rank < 2:
        return None
    # When MNE's Infomax converges, it reports its limit as its number of steps. With a limit half
    # a step lower it takes the same steps, and reports the whole number only if it ran out.
    infomax = {"extended": True, "max_iter": max_iter - 0.5}
    ica = mne.preprocessing.ICA(
        rank,
        method="jamica" if method == "amica" else "infomax",
        fit_params={"min_dll": 1e-5} if method == "amica" else infomax,
        max_iter=max_iter,
        rng=seed,
        verbose="error",
    )
    stride = max(1, raw.n_times // max(_FEWEST_SAMPLES, _SAMPLES_A_WEIGHT * rank**2))
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("error"):
        warnings.simplefilter("always")
        ica.fit(raw, decim=stride)
        converged = not any("converge" in str(warning.message) for warning in caught)
        converged &= method == "amica" or ica.n_iter_ < max_iter
        # It judges its requirements by what `info` says; `unmet_requirements`, by the signal.
        probabilities = iclabel_label_components(raw, ica, inplace=False, backend="onnx")
    unmixing = ica.unmixing_matrix_ @ ica.pca_components_[:rank]
    return Components(ica.get_components(), unmixing, probabilities, converged)


def unmet_requirements(signal: Array, sfreq: float, method: Method) -> list[str]:
    """A note for each way in which a signal, shape (electrodes, times), is unlike ICLabel's."""
    notes = []
    if signal.mean(axis=0).std() > 1e-3 * signal.std():
        notes.append(
            "ICLabel learnt from EEG with a common average reference, which this lacks, so it may "
            "miss artefacts such as blinks. Set common_average to true, or check its labels."
        )
    if faults := _unlike_in_band(signal[:, : round(_MOST_SURVEYED_S * sfreq)], sfreq):
        notes.append(
            f"ICLabel learnt from EEG filtered from 1 to 100 Hz, and this {' and '.join(faults)}, "
            "so check its labels."
        )
    if method != "infomax":
        notes.append(
            "ICLabel was designed for extended Infomax, and these components are AMICA's. Set ica "
            "to infomax, or check its labels."
        )
    if len(signal) < _DENSE_CAP:
        notes.append(
            f"ICLabel learnt from denser caps than these {len(signal)} electrodes, so check its "
            "labels."
        )
    return notes


def _unlike_in_band(signal: Array, sfreq: float) -> list[str]:
    """Unfiltered EEG has more power the lower the frequency, and falls slowly."""
    freqs, density = welch(signal, sfreq, nperseg=round(_SEGMENT_S * sfreq), average="median")

    def power(low: float, high: float) -> float:
        return float(np.median(density[:, (freqs >= low) & (freqs <= high)].mean(axis=0)))

    faults = []
    if power(0.2, 0.4) > 0.25 * power(1.2, 2):
        faults.append("is not high-passed at 1 Hz")
    elif power(1.2, 1.6) < 0.1 * power(4, 7):
        faults.append("is high-passed above 1 Hz")
    if sfreq < 200:
        faults.append(f"ends at {sfreq / 2:g} Hz")
    elif power(80, 90) < 1e-3 * power(15, 30):
        faults.append("is low-passed below 100 Hz")
    elif sfreq >= 250 and power(115, 125) > 0.5 * power(80, 90):
        faults.append("is not low-passed at 100 Hz")
    return faults
