"""An explorer of one epoch's maximum entropy spectrum."""

import numpy as np

from gaitkit.evaluation import cut_epochs, epoch_times
from gaitkit.plots._style import BLUE, GREEN, GREY, ORANGE, decibels, labelled
from gaitkit.studies.attention import Subject
from gaitkit.studies.attention._reading import in_bands
from gaitkit.transforms import burg, burg_spectrum, power_spectrum
from gaitkit.widgets._explorer import Control, Explorer
from gaitkit.widgets._scene import Line, Panel, Scene, Shade

_ORDERS = (1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 96)


def burg_explorer(subject: Subject) -> Explorer:
    """Explore how the order of a Burg model changes an epoch's spectrum.

    The epochs are those of the first recording.

    Parameters
    ----------
    subject : gaitkit.studies.attention.Subject
        One person's recordings, from `Cohort.load`.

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
    >>> from gaitkit.widgets import burg_explorer
    >>> noise = 1e-6 * np.random.default_rng(0).normal(size=(2, 3, 5000)).cumsum(axis=-1)
    >>> info = mne.create_info(["C3", "Cz", "C4"], 250, "eeg")
    >>> raws = [mne.io.RawArray(run, info, verbose=False) for run in noise]
    >>> runs = [{"eeg": raw, "markers": {"L": [0], "H": [10]}} for raw in raws]
    >>> subject = Cohort.from_raws({"S1": runs}, "attention", {"low": "L", "high": "H"}).load()
    >>> burg_explorer(subject).choice
    {'begin': '4.5 s, low', 'row': 'Cz', 'order': '16'}
    """
    settings, sfreq, signal = subject.settings, subject.sfreq, subject.signal()
    top = max(min(100, sfreq // 2), *(high for _, high in settings.bands_hz))

    def draw(begin: float, row: int, order: int) -> Scene:
        epoch = cut_epochs(signal[[row]], sfreq, [begin], settings.epoch_s)[0, 0]
        epoch, x = epoch - epoch.mean(), (begin, begin + settings.epoch_s)
        density, freqs = burg_spectrum(epoch, sfreq, 1, top, order)
        power, bins = power_spectrum(epoch, sfreq, 1, top)
        errors = np.convolve(epoch, [1, *-burg(epoch, order).coefficients], "valid")
        spectra = [
            Line(decibels(power * settings.epoch_s), (bins[0], bins[-1]), GREY, "periodogram"),
            Line(decibels(density), (freqs[0], freqs[-1]), BLUE, f"Burg, order {order}"),
        ]
        bands = [
            Shade(band, GREEN, "" if i else "gamma") for i, band in enumerate(settings.bands_hz)
        ]
        peak, reach = spectra[0].values.max() + 5, 1.05 * np.abs(epoch).max()
        rest = 1.05 * np.abs(errors).max()
        left = Line(errors, (begin + order / sfreq, x[1]), ORANGE, "what it cannot predict")
        panels = [
            Panel(x, (-reach, reach), "Time (s)", "µV", 90, [Line(epoch, x, label="the epoch")]),
            Panel((0, top), (peak - 55, peak), "Frequency (Hz)", "dB µV²/Hz", 170, spectra, bands),
            Panel(x, (-rest, rest), "Time (s)", "µV", 90, [left]),
        ]
        caption = (
            f"Order {order} leaves {errors.var() / max(epoch.var(), 1e-30):.2%} of the variance "
            f"unpredicted. Its gamma power is {density[in_bands(freqs, settings)].sum():.3g} µV², "
            f"and the periodogram's {power[in_bands(bins, settings)].sum():.3g} µV²."
        )
        return Scene(caption, panels)

    begins: dict[str, float] = {}
    middles = []
    for level, span in subject.trials[0].blocks:
        times = epoch_times(span, settings.epoch_s, settings.step_s, origin=0.0)
        own = {f"{time:g} s, {level}": float(time) for time in times}
        begins |= own
        middles.append(list(own)[len(own) // 2])
    rows = {name: row for row, name in enumerate(subject.electrodes)}
    shown = "Cz" if "Cz" in rows else subject.electrodes[0]
    default = settings.order_at(sfreq)
    orders = {str(n): n for n in sorted({*_ORDERS, default}) if n <= settings.epoch_s * sfreq / 2}
    controls = {
        "begin": Control("Epoch from", begins, middles[0], [*middles[:3], list(begins)[-1]], True),
        "row": Control("Electrode", rows, shown, [subject.electrodes[0], subject.electrodes[-1]]),
        "order": Control("Order", orders, str(default), slider=True),
    }
    return Explorer(labelled(f"Burg spectra of {subject.id}", subject.kind), controls, draw)
