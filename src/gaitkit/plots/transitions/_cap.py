"""The study's electrodes, and the Laplacian over them."""

from matplotlib.figure import Figure

from gaitkit import preprocessing
from gaitkit.io import electrode_positions
from gaitkit.plots._cap import cap_figure, draw_head
from gaitkit.plots._style import GREY, INK, ORANGE, new_figure
from gaitkit.studies.transitions import Subject


def cap(subject: Subject) -> Figure:
    """Plot the recorded electrodes, with those that give features filled (the paper's Figure 3).

    Parameters
    ----------
    subject : gaitkit.studies.transitions.Subject
        One person's trials, from `Cohort.load`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it as a cell's value. Elsewhere, use its `savefig`.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> from gaitkit.plots.transitions import cap
    >>> from gaitkit.studies import Cohort
    >>> noise = 1e-5 * np.random.default_rng(0).normal(size=(2, 3, 7000))
    >>> info = mne.create_info(["C3", "Cz", "C4"], 200, "eeg")
    >>> raws = [mne.io.RawArray(each, info, verbose=False) for each in noise]
    >>> trials = {"S1": [{"eeg": raw, "markers": {"go": [10, 20, 30]}} for raw in raws]}
    >>> settings = {"electrodes": ["C3", "Cz"]}
    >>> subject = Cohort.from_raws(
    ...     trials, "transitions", {"start": "go"}, settings, kind="simulated"
    ... ).load()
    >>> print(cap(subject).get_suptitle())
    S1's 3 electrodes (simulated)
    """
    names = subject.trials[0].cap
    title = f"{subject.id}'s {len(names)} electrodes"
    return cap_figure(
        title, subject.kind, names, subject.settings.electrodes, "spatial filter only"
    )


def laplacian_weights(subject: Subject, electrode: str | None = None) -> Figure:
    """Plot how much of each other electrode the Laplacian subtracts from one, in percent.

    Parameters
    ----------
    subject : gaitkit.studies.transitions.Subject
        One person's trials, from `Cohort.load`.
    electrode : str, optional
        One of the electrodes that are analysed. By default Cz, or else the first.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it as a cell's value. Elsewhere, use its `savefig`.

    Examples
    --------
    Cz is about as far from C3 as from C4:

    >>> import mne
    >>> import numpy as np
    >>> from gaitkit.plots.transitions import laplacian_weights
    >>> from gaitkit.studies import Cohort
    >>> noise = 1e-5 * np.random.default_rng(0).normal(size=(2, 3, 7000))
    >>> info = mne.create_info(["C3", "Cz", "C4"], 200, "eeg")
    >>> raws = [mne.io.RawArray(each, info, verbose=False) for each in noise]
    >>> trials = {"S1": [{"eeg": raw, "markers": {"go": [10, 20, 30]}} for raw in raws]}
    >>> settings = {"electrodes": ["C3", "Cz"]}
    >>> subject = Cohort.from_raws(trials, "transitions", {"start": "go"}, settings).load()
    >>> weights = laplacian_weights(subject, "Cz").axes[0].collections[0].get_array()
    >>> weights.round(-1).tolist()
    [50.0, 0.0, 50.0]
    """
    names, settings = subject.trials[0].cap, subject.settings
    target = settings.electrodes[settings.electrode_row(electrode)]
    weights = preprocessing.laplacian_weights(electrode_positions(names))[names.index(target)]
    figure, axes = new_figure(f"What the Laplacian subtracts from {target}", None, 5.8)
    ax = axes[0, 0]
    places = draw_head(ax, names)
    dots = ax.scatter(
        *places.T, 480, 100 * weights, cmap="Blues", vmin=0, vmax=170 * weights.max(), ec=GREY
    )
    ax.scatter(*places[names.index(target)], 480, ORANGE, edgecolors=INK)
    figure.colorbar(dots, label="Weight (%)", shrink=0.6)
    return figure
