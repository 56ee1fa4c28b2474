"""The IMF explorer on whole trials, with the sampling rate and the ensembles."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.signal import welch

from gaitkit._arrays import Array
from gaitkit.evaluation import Span
from gaitkit.plots._style import GREY, ORANGE, decibels, labelled, mode_colour
from gaitkit.plots.imagery._trial import TASK_COLOURS, steady_parts
from gaitkit.plots.transitions._epoch import mode_names
from gaitkit.studies.imagery import Subject, Trial
from gaitkit.transforms._ensemble import MEMBERS
from gaitkit.widgets._explorer import Control, Explorer
from gaitkit.widgets._scene import Line, Panel, Scene, Shade

_ENSEMBLES = {"EMD": None, "EEMD": "eemd", "CEEMDAN": "ceemdan"}
_RATES_HZ = (100.0, 200.0, 500.0, 1000.0)
_CLOSE_UP_S = 3.0
_SHOWN_HZ = 80.0
_QUICK_SIFTS = 10  # with a hundred, an ensemble takes seconds
_MOST_WORK = 3_400_000  # samples × sifts × decompositions, so that an update keeps up with a hand


class _Method(NamedTuple):
    ensemble: str | None
    sifts: int

    @property
    def most_samples(self) -> int:
        return _MOST_WORK // (self.sifts * (MEMBERS if self.ensemble else 1))


def whole_trial_explorer(subject: Subject, electrode: str | None) -> Explorer:
    settings = subject.settings
    row = settings.electrode_row(electrode)

    @lru_cache(maxsize=4)
    def cleaned(number: int, rate: float) -> Trial:
        trial = subject.blocks[number][0]
        # Not validated: no band is analysed here, so none need fit the rate.
        changed = settings.model_copy(update={"resample_hz": rate})
        return replace(trial, settings=changed)

    @lru_cache(maxsize=16)
    def decomposed(number: int, rate: float, row: int, method: _Method, stretch: Span) -> Array:
        """The modes of one stretch, in their place among the trial's samples."""
        trial = cleaned(number, rate)
        changed = trial.settings.model_copy(
            update={"emd_ensemble": method.ensemble, "emd_max_sifts": method.sifts}
        )
        imfs, taken = np.zeros((settings.n_modes, len(trial.times))), trial.samples(stretch)
        piece = trial.signal[row, taken][: method.most_samples]
        # Mirrored out to one length, every piece finds the modes of its noise already made.
        spare = method.most_samples - len(piece) if method.ensemble == "ceemdan" else 0
        found = changed.decompose(np.pad(piece, (0, spare), "reflect")).imfs
        imfs[:, taken][:, : len(piece)] = found[:, : len(piece)]
        return imfs[imfs.any(axis=-1)]

    def draw(number: int, row: int, rate: float, method: _Method, part: str) -> Scene:
        trial, block = cleaned(number, rate), subject.blocks[number][1]
        whole, tasks = Span(0.0, trial.duration), Span(block.rest.begin, block.imagery.end)
        wanted = tasks if part == "whole" else block.steady[part].last(_CLOSE_UP_S)
        stretch = _around(wanted, method.most_samples / rate, whole)
        span = stretch if part == "whole" else _overlap(wanted, stretch)
        imfs = decomposed(number, rate, row, method, stretch)
        steady = trial.samples(_overlap(tasks, stretch))
        shades = [Shade(part, TASK_COLOURS[task]) for task, part in steady_parts(trial)]
        key = [Shade((0, 0), TASK_COLOURS[task], task) for task in block.steady]

        signal = trial.signal[row] - trial.signal[row, steady].mean()
        reach, shown = 1.5 * np.abs(signal[steady]).max(), trial.samples(span)
        lines = [Line(signal.clip(-reach, reach), whole)]
        if span != whole:
            lines.append(Line(signal[shown], span, ORANGE, "shown below"))
        overview = Panel(whole, (-reach, reach), "Time (s)", "µV", 70, lines, shades + key)

        scaled = imfs[:, shown] / (7 * imfs[:, steady].std(axis=-1, keepdims=True))
        modes = Panel(
            span,
            (0.3 - len(imfs), 0.7),
            "Time (s)",
            "Each to its own scale",
            height=50 * len(imfs),
            lines=[Line(mode.clip(-0.7, 0.7) - i, span) for i, mode in enumerate(scaled)],
            shades=shades,
            rows=mode_names(imfs[:, steady], rate),
        )
        shares, caption = _band_shares(imfs[:, steady], rate, settings.intention_band_hz)
        if stretch != whole:
            caption += f" To be quick, only {stretch.duration:.0f} s of the trial were decomposed."
        return Scene(caption, [overview, modes, shares])

    trials = {f"trial {i + 1}": i for i in range(len(subject.blocks))}
    rows = {name: i for i, name in enumerate(settings.electrodes)}
    fastest = max(settings.resample_hz, min(trial.sfreq for trial in subject.trials))
    offered = sorted({settings.resample_hz, *(rate for rate in _RATES_HZ if rate <= fastest)})
    rates = {f"{rate:g} Hz": rate for rate in offered}
    methods = {
        f"EMD, {settings.emd_max_sifts} sifts": _Method(None, settings.emd_max_sifts),
        **{
            f"{name}, {_QUICK_SIFTS} sifts": _Method(ensemble, _QUICK_SIFTS)
            for name, ensemble in _ENSEMBLES.items()
        },
    }
    parts = {"the whole trial": "whole", "3 s of rest": "rest", "3 s of imagery": "imagery"}
    method = next(name for name, each in methods.items() if each.ensemble == settings.emd_ensemble)
    controls = {
        "number": Control("Trial", trials, "trial 1", []),
        "row": Control("Electrode", rows, settings.electrodes[row], []),
        "rate": Control("Sampling rate", rates, f"{settings.resample_hz:g} Hz", list(rates)[:3]),
        "method": Control("Method", methods, method),
        "part": Control("Show", parts, "3 s of rest"),
    }
    return Explorer(labelled(f"Modes of {subject.id}'s trials", subject.kind), controls, draw)


def _around(wanted: Span, seconds: float, whole: Span) -> Span:
    """So many seconds of `whole`, as nearly centred on `wanted` as they can be."""
    if seconds >= whole.duration:
        return whole
    begin = min(max((wanted.begin + wanted.end - seconds) / 2, whole.begin), whole.end - seconds)
    return Span(begin, begin + seconds)


def _overlap(first: Span, second: Span) -> Span:
    return Span(max(first.begin, second.begin), min(first.end, second.end))


def _band_shares(imfs: Array, rate: float, band: tuple[float, float]) -> tuple[Panel, str]:
    """Each mode's spectrum, and in words how the modes share one band: that is mode mixing."""
    freqs, power = welch(imfs, rate, nperseg=round(rate))
    in_band = power[:, (freqs >= band[0]) & (freqs <= band[1])].sum(axis=-1)
    shares = [f"{share:.0%} in IMF {i}" for i, share in enumerate(in_band / in_band.sum(), 1)]
    kept = freqs <= _SHOWN_HZ
    levels, x = decibels(power[:, kept]), (0.0, float(freqs[kept][-1]))
    y = (levels.max() - 45, levels.max() + 3)
    lines = [
        Line(level.clip(y[0]), x, mode_colour(i, len(imfs)), f"IMF {i + 1}")
        for i, level in enumerate(levels)
    ]
    panel = Panel(
        (0.0, _SHOWN_HZ), y, "Frequency (Hz)", "dB µV²/Hz", 150, lines, [Shade(band, GREY)]
    )
    return panel, f"Of the power from {band[0]:g} to {band[1]:g} Hz, there is {', '.join(shares)}."
