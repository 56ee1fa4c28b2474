"""Made-up signals whose content is known, through all five transforms."""

from functools import cache

import numpy as np

from gaitkit._arrays import Array
from gaitkit.plots._style import ENERGY_RANGE_DB, GREY, labelled, name_of
from gaitkit.plots._transforms import COLOURS, Views, five_views
from gaitkit.widgets._explorer import Control, Explorer
from gaitkit.widgets._scene import Image, Line, Panel, Scene

_SFREQ = 200
_TIMES = np.arange(2 * _SFREQ) / _SFREQ
_TRUTHS = {
    "two tones": "10 and 30 Hz, all the time",
    "one after the other": "10 Hz for a second, then 30 Hz",
    "two close tones": "20 and 23 Hz, all the time",
    "a glide": "one tone that rises from 8 to 40 Hz",
    "a burst": "10 Hz all the time, and 35 Hz for a moment at 1 s",
}


def _signal(name: str) -> Array:
    def tone(hertz: float | Array) -> Array:
        return 10 * np.sin(2 * np.pi * hertz * _TIMES)

    return {
        "two tones": tone(10) + tone(30),
        "one after the other": np.where(_TIMES < 1, tone(10), tone(30)),
        "two close tones": tone(20) + tone(23),
        "a glide": tone(8 + 8 * _TIMES),
        "a burst": tone(10) + tone(35) * np.exp(-(((_TIMES - 1) / 0.1) ** 2)),
    }[name]


def transform_explorer() -> Explorer:
    """Explore what five transforms show of tones, a glide and a burst, as the noise rises.

    Returns
    -------
    Explorer
        A widget, which a notebook shows as a cell's value. Its `choice` holds the present option of
        each control. In a page with no Python, it offers fewer options.

    Examples
    --------
    >>> from gaitkit.widgets import transform_explorer
    >>> transform_explorer().choice
    {'name': 'one after the other', 'method': 'Stockwell', 'noise': '0.1 µV'}
    """

    @cache
    def analysed(name: str, noise: float) -> tuple[Array, Views]:
        signal = _signal(name) + noise * np.random.default_rng(0).standard_normal(len(_TIMES))
        return signal, five_views(signal, _SFREQ)

    def draw(name: str, noise: float, method: str) -> Scene:
        signal, (freqs, spectra, planes) = analysed(name, noise)
        time, band, levels = (0.0, 2.0), (freqs[0], freqs[-1]), (-ENERGY_RANGE_DB, 0.0)
        reach = max(25.0, 1.05 * np.abs(signal).max())
        trace = Panel(time, (-reach, reach), "Time (s)", "µV", 70, [Line(signal, time)])
        # A spectrum with no time in it says the same of every moment.
        plane = planes[method] if method in planes else spectra[method][:, None].repeat(400, axis=1)
        image = Image(plane.reshape(len(freqs), 100, -1).max(axis=-1), levels, "dB")
        picture = Panel(time, band, "Time (s)", "Frequency (Hz)", 190, image=image)
        colours = {"fft": GREY} | {method: COLOURS[method]}
        lines = [Line(spectra[key], band, colour, name_of(key)) for key, colour in colours.items()]
        spectrum = Panel(band, (levels[0], 2), "Frequency (Hz)", "dB below peak", 110, lines)
        timeless = "" if method in planes else f" {name_of(method)} cannot say when."
        return Scene(f"The signal holds {_TRUTHS[name]}.{timeless}", [trace, picture, spectrum])

    methods = {name_of(key): key for key in ("fft", "stockwell", "hht", "wavelet", "Burg")}
    controls = {
        "name": Control("Signal", {name: name for name in _TRUTHS}, "one after the other"),
        "method": Control("Transform", methods, name_of("stockwell")),
        "noise": Control("Noise", {f"{n} µV": n for n in (0.1, 2, 10)}, "0.1 µV", slider=True),
    }
    return Explorer(labelled("Five transforms", "simulated"), controls, draw)
