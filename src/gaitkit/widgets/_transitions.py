"""The start/stop study's explorers: epochs, EMD modes and Stockwell spectra."""

from functools import cache
from typing import Any

import numpy as np

from gaitkit import transforms
from gaitkit.features import FFTFeatures
from gaitkit.features._bands import in_band
from gaitkit.plots._style import (
    ENERGY_RANGE_DB,
    GREY,
    decibels,
    labelled,
    method_colour,
    name_of,
)
from gaitkit.plots.transitions._epoch import mode_names
from gaitkit.studies import imagery
from gaitkit.studies.transitions import Settings, Subject, make_features
from gaitkit.widgets._excerpts import Excerpt, excerpt_controls
from gaitkit.widgets._explorer import Control, Explorer
from gaitkit.widgets._imagery import whole_trial_explorer
from gaitkit.widgets._scene import Dot, Image, Line, Panel, Scene, Shade

_IMAGE_COLUMNS = 80


def epoch_explorer(subject: Subject, electrode: str | None = None) -> Explorer:
    """Slide an epoch through an event's windows, and change its length and spatial filter.

    Parameters
    ----------
    subject : gaitkit.studies.transitions.Subject
        One person's trials, from `Cohort.load`.
    electrode : str, optional
        The electrode that is shown first. By default Cz, or else the first that is analysed.

    Returns
    -------
    Explorer
        A widget, which a notebook shows as a cell's value. Its `choice` holds the present option of
        each control. In a page with no Python, it offers fewer options.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> from gaitkit.studies import Cohort
    >>> from gaitkit.widgets import epoch_explorer
    >>> noise = 1e-5 * np.random.default_rng(0).normal(size=(2, 3, 7000))
    >>> info = mne.create_info(["C3", "Cz", "C4"], 200, "eeg")
    >>> raws = [mne.io.RawArray(each, info, verbose=False) for each in noise]
    >>> trials = {"S1": [{"eeg": raw, "markers": {"go": [10, 20, 30]}} for raw in raws]}
    >>> settings = {"electrodes": ["C3", "Cz"]}
    >>> subject = Cohort.from_raws(trials, "transitions", {"start": "go"}, settings).load()
    >>> choice = epoch_explorer(subject, "C3").choice
    >>> choice["row"], choice["spatial_filter"], choice["epoch_s"]
    ('C3', 'Laplacian', '1 s')
    """
    settings = subject.settings

    @cache
    def variant(spatial_filter: str, epoch_s: float) -> Subject:
        # Nothing is decoded here, so the pseudo-online rule need not fit the epoch.
        return subject.with_settings(
            spatial_filter=spatial_filter, epoch_s=epoch_s, scenarios="offline"
        )

    def draw(spatial_filter: str, epoch_s: float, **where: Any) -> Scene:
        changed = variant(spatial_filter, epoch_s)
        excerpt = Excerpt.of(changed, "fft", **where)
        overview, samples = excerpt.overview(), excerpt.epoch
        x = (0.0, epoch_s)
        line = Line(samples - samples.mean(), x)
        close_up = Panel(x, overview.y, "Time in the epoch (s)", "µV", 80, [line])
        spectrum, features = _spectrum(excerpt, "fft", changed.settings)
        return Scene(f"{excerpt.verdict} Band powers: {features}.", [overview, close_up, spectrum])

    filters = {name_of(name): name for name in ("laplacian", "car", "none")}
    lengths = {f"{s:g} s": s for s in settings.epoch_s * np.array([0.5, 1, 2])}
    controls = excerpt_controls(subject, electrode, n_lags=13) | {
        "spatial_filter": Control("Spatial filter", filters, name_of(settings.spatial_filter)),
        "epoch_s": Control("Epoch length", lengths, f"{settings.epoch_s:g} s"),
    }
    return Explorer(labelled(f"Epochs of {subject.id}", subject.kind), controls, draw)


def imf_explorer(subject: Subject | imagery.Subject, electrode: str | None = None) -> Explorer:
    """Explore how the modes of EMD change with the signal and with the sifting.

    Parameters
    ----------
    subject : gaitkit.studies.transitions.Subject or gaitkit.studies.imagery.Subject
        With the first, it shows the modes and the marginal spectrum of single epochs. With the
        second, it decomposes whole trials, at several sampling rates, by EMD, EEMD or CEEMDAN.
    electrode : str, optional
        The electrode that is shown first. By default Cz, or else the first that is analysed.

    Returns
    -------
    Explorer
        A widget, which a notebook shows as a cell's value. Its `choice` holds the present option of
        each control. In a page with no Python, it offers fewer options.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> from gaitkit.studies import Cohort
    >>> from gaitkit.widgets import imf_explorer
    >>> noise = 1e-5 * np.random.default_rng(0).normal(size=(2, 3, 7000))
    >>> info = mne.create_info(["C3", "Cz", "C4"], 200, "eeg")
    >>> raws = [mne.io.RawArray(each, info, verbose=False) for each in noise]
    >>> trials = {"S1": [{"eeg": raw, "markers": {"go": [10, 20, 30]}} for raw in raws]}
    >>> settings = {"electrodes": ["C3", "Cz"]}
    >>> subject = Cohort.from_raws(trials, "transitions", {"start": "go"}, settings).load()
    >>> print(imf_explorer(subject).choice["sifting"])
    Rilling's rule
    """
    if isinstance(subject, imagery.Subject):
        return whole_trial_explorer(subject, electrode)
    return _epoch_imf_explorer(subject, electrode)


def _epoch_imf_explorer(subject: Subject, electrode: str | None) -> Explorer:
    @cache
    def variant(engine: str, max_sifts: int) -> Settings:
        return subject.with_settings(emd_engine=engine, emd_max_sifts=max_sifts).settings

    def draw(sifting: tuple[str, int], **where: Any) -> Scene:
        settings, excerpt = variant(*sifting), Excerpt.of(subject, "hht", **where)
        found = transforms.emd(
            excerpt.epoch, engine=settings.emd_engine, max_sifts=settings.emd_max_sifts
        )
        imfs = found.imfs[found.imfs.any(axis=-1)]
        signals = np.vstack([imfs, found.residue - found.residue.mean()])
        spacing, x = 0.8 * np.ptp(excerpt.epoch), (0.0, excerpt.epoch_s)
        modes = Panel(
            x,
            (0.3 - len(signals), 0.7),
            "Time in the epoch (s)",
            f"{spacing:.3g} µV between rows",
            height=260,
            lines=[Line(signal / spacing - i, x) for i, signal in enumerate(signals)],
            rows=[*mode_names(imfs, excerpt.sfreq), "residue"],
        )
        spectrum, features = _spectrum(excerpt, "hht", settings, with_idle=False)
        caption = f"{excerpt.verdict} It has {len(imfs)} modes. Band peaks: {features}."
        return Scene(caption, [excerpt.overview(), modes, spectrum])

    cap = subject.settings.emd_max_sifts
    siftings = {
        "Rilling's rule": ("numba", cap),
        "one sift a mode": ("numba", 1),
        "PyEMD's rule": ("pyemd", cap),
    }
    default = "Rilling's rule" if subject.settings.emd_engine == "numba" else "PyEMD's rule"
    controls = excerpt_controls(subject, electrode, n_lags=8) | {
        "sifting": Control("Stop sifting by", siftings, default)
    }
    return Explorer(labelled(f"Modes of {subject.id}", subject.kind), controls, draw)


def stockwell_explorer(subject: Subject, electrode: str | None = None) -> Explorer:
    """Explore how the window's width trades time against frequency in a Stockwell spectrum.

    Parameters
    ----------
    subject : gaitkit.studies.transitions.Subject
        One person's trials, from `Cohort.load`.
    electrode : str, optional
        The electrode that is shown first. By default Cz, or else the first that is analysed.

    Returns
    -------
    Explorer
        A widget, which a notebook shows as a cell's value. Its `choice` holds the present option of
        each control. In a page with no Python, it offers fewer options.

    Examples
    --------
    Set a control from Python: a window of two periods.

    >>> import mne
    >>> import numpy as np
    >>> from gaitkit.studies import Cohort
    >>> from gaitkit.widgets import stockwell_explorer
    >>> noise = 1e-5 * np.random.default_rng(0).normal(size=(2, 3, 7000))
    >>> info = mne.create_info(["C3", "Cz", "C4"], 200, "eeg")
    >>> raws = [mne.io.RawArray(each, info, verbose=False) for each in noise]
    >>> trials = {"S1": [{"eeg": raw, "markers": {"go": [10, 20, 30]}} for raw in raws]}
    >>> settings = {"electrodes": ["C3", "Cz"]}
    >>> subject = Cohort.from_raws(trials, "transitions", {"start": "go"}, settings).load()
    >>> explorer = stockwell_explorer(subject)
    >>> explorer.choice = explorer.choice | {"width": "2"}
    >>> print(explorer.frame["scene"]["caption"].partition(" Band")[0])
    This epoch is active.
    """

    @cache
    def variant(width: float) -> Settings:
        return subject.with_settings(stockwell_width=width).settings

    def draw(width: float, **where: Any) -> Scene:
        excerpt = Excerpt.of(subject, "stockwell", **where)
        low, high = _shown_band(subject.settings, excerpt.sfreq)
        centred = excerpt.epoch - excerpt.epoch.mean()
        plane = transforms.stockwell(centred, excerpt.sfreq, low, high, width=width)
        # One colour scale for all of an event's epochs, so that a fall in power looks like one.
        usual = transforms.stockwell_marginal(excerpt.idle_epochs, excerpt.sfreq, low, high)
        top = decibels(usual.values.mean(axis=0) / excerpt.epoch_s).max().round() + 5
        columns = np.linspace(0, plane.values.shape[1] - 1, _IMAGE_COLUMNS).astype(int)
        levels = decibels(np.abs(plane.values[:, columns]) ** 2)
        half = 0.5 / excerpt.epoch_s
        picture = Panel(
            (0.0, excerpt.epoch_s),
            (plane.freqs[0] - half, plane.freqs[-1] + half),
            "Time in the epoch (s)",
            "Frequency (Hz)",
            height=190,
            image=Image(levels, (top - ENERGY_RANGE_DB, top), "dB µV²"),
        )
        spectrum, features = _spectrum(excerpt, "stockwell", variant(width))
        caption = f"{excerpt.verdict} Band peaks: {features}."
        return Scene(caption, [excerpt.overview(), picture, spectrum])

    own = subject.settings.stockwell_width
    widths = {f"{width:g}": width for width in sorted({0.5, 0.75, 1, 1.5, 2, 3, 4, own})}
    controls = excerpt_controls(subject, electrode, n_lags=8) | {
        "width": Control("Window, in periods:", widths, f"{own:g}", ["0.5", "2", "4"], slider=True)
    }
    return Explorer(labelled(f"Stockwell spectra of {subject.id}", subject.kind), controls, draw)


def _shown_band(settings: Settings, sfreq: float) -> tuple[float, float]:
    edges = np.array(settings.bands_hz)
    return float(edges.min() / 2), float(min(1.1 * edges.max(), sfreq / 2))


def _spectrum(
    excerpt: Excerpt, method: str, settings: Settings, with_idle: bool = True
) -> tuple[Panel, str]:
    """A panel of the spectrum that a method's features come from, and the features in words."""
    extractor = make_features(method, excerpt.sfreq, settings)
    shown = _shown_band(settings, excerpt.sfreq)
    values, freqs = extractor.spectrum(excerpt.epoch, *shown)
    takes_peaks = not isinstance(extractor, FFTFeatures)
    x, levels, unit = (freqs[0], freqs[-1]), decibels(values), "µV² s" if takes_peaks else "µV²"
    lines, top = [], levels.max()
    if with_idle:
        usual = decibels(extractor.spectrum(excerpt.idle_epochs, *shown).values.mean(axis=0))
        lines, top = [Line(usual, x, GREY, "mean of the idle window")], usual.max()
    y = (top - ENERGY_RANGE_DB, max(top + 6, levels.max() + 4))
    lines.append(Line(levels.clip(y[0]), x, method_colour(method), "this epoch"))

    features, dots = extractor.features_of(values, freqs), []
    if takes_peaks:
        for band in settings.bands_hz:
            inside = in_band(freqs, *band)
            peak = levels[inside].argmax()
            dots.append(Dot(freqs[inside][peak], max(levels[inside][peak], y[0]), "peak"))
    shades = [Shade((low + 0.1, high - 0.1), f"{GREY}66") for low, high in settings.bands_hz]
    words = [
        f"{feature:.3g} {unit} from {low:g} to {high:g} Hz"
        for feature, (low, high) in zip(features, settings.bands_hz, strict=True)
    ]
    panel = Panel(shown, y, "Frequency (Hz)", f"dB {unit}", 150, lines, shades, dots)
    return panel, "; ".join(words)
