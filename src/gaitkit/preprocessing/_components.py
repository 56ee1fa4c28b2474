"""Independent components, and what ICLabel takes each to be."""

import warnings
from typing import Literal, NamedTuple, get_args

import mne
import numpy as np

from gaitkit._arrays import Array

Method = Literal["amica", "infomax"]
# In the order of ICLabel's outputs.
Label = Literal["brain", "muscle", "eye", "heart", "line_noise", "channel_noise", "other"]
LABELS = get_args(Label)

# AMICA's time grows with the samples. The usual advice is 20 to 30 for each weight.
_FEWEST_SAMPLES, _SAMPLES_A_WEIGHT = 10_000, 30
_NEGLIGIBLE = 1e-8  # of the strongest direction's variance


class Components(NamedTuple):
    """`maps` (electrodes, components), `unmixing` (the reverse), `probabilities` of `LABELS`."""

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
    ica = mne.preprocessing.ICA(
        rank,
        method="jamica" if method == "amica" else "infomax",
        fit_params={"min_dll": 1e-5} if method == "amica" else {"extended": True},
        max_iter=max_iter,
        rng=seed,
        verbose="error",
    )
    stride = max(1, raw.n_times // max(_FEWEST_SAMPLES, _SAMPLES_A_WEIGHT * rank**2))
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("error"):
        warnings.simplefilter("always")
        ica.fit(raw, decim=stride)
        converged = not any("converge" in str(warning.message) for warning in caught)
        # It warns of every difference from its training data. The cleaner's notes say so once.
        probabilities = iclabel_label_components(raw, ica, inplace=False, backend="onnx")
    unmixing = ica.unmixing_matrix_ @ ica.pca_components_[:rank]
    return Components(ica.get_components(), unmixing, probabilities, converged)
