"""Electrodes seen from above, nose up."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from gaitkit import preprocessing
from gaitkit._arrays import Array
from gaitkit.io import electrode_positions
from gaitkit.plots._style import GREY, INK, ORANGE, legend_below, new_figure
from gaitkit.studies.transitions import Subject


def cap(subject: Subject) -> Figure:
    """The recorded electrodes, with those that give features filled (the paper's Figure 3)."""
    names = subject.trials[0].cap
    figure, axes = new_figure(f"{subject.id}'s {len(names)} electrodes", subject.kind, 6.2)
    ax = axes[0, 0]
    places = _draw_head(ax, names)
    chosen = np.isin(names, subject.settings.electrodes)
    ax.scatter(*places[chosen].T, 480, ORANGE, edgecolors=INK, label="gives features")
    ax.scatter(*places[~chosen].T, 480, "white", edgecolors=GREY, label="spatial filter only")
    legend_below(figure, ax)
    for handle in figure.legends[0].legend_handles:
        handle.set_sizes([80])  # type: ignore[union-attr]
    return figure


def laplacian_weights(subject: Subject, electrode: str | None = None) -> Figure:
    """How much of each other electrode the Laplacian subtracts from one."""
    names, settings = subject.trials[0].cap, subject.settings
    target = settings.electrodes[settings.electrode_row(electrode)]
    weights = preprocessing.laplacian_weights(electrode_positions(names))[names.index(target)]
    figure, axes = new_figure(f"What the Laplacian subtracts from {target}", None, 5.8)
    ax = axes[0, 0]
    places = _draw_head(ax, names)
    dots = ax.scatter(
        *places.T, 480, 100 * weights, cmap="Blues", vmin=0, vmax=170 * weights.max(), ec=GREY
    )
    ax.scatter(*places[names.index(target)], 480, ORANGE, edgecolors=INK)
    figure.colorbar(dots, label="Weight (%)", shrink=0.6)
    return figure


def _draw_head(ax: Axes, names: Sequence[str]) -> Array:
    """Draw the outline and the names; return the electrodes' places, with the equator at 1."""
    x, y, z = electrode_positions(names).T
    radius, azimuth = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
    places = np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth)])
    ax.add_patch(Circle((0, 0), 1, fill=False, color=INK, zorder=0))
    ax.plot([-0.1, 0, 0.1], [0.995, 1.12, 0.995], color=INK, lw=1)
    for side, label in ((-1, "left"), (1, "right")):
        ax.text(1.2 * side, 0, label, ha="center", va="center", color=GREY)
    for name, place in zip(names, places, strict=True):
        ax.text(place[0], place[1], name, ha="center", va="center", fontsize=7.5)
    ax.set(aspect="equal", xlim=(-1.3, 1.3), ylim=(-1.1, 1.15))
    ax.set_axis_off()
    return places
