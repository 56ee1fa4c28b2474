"""The whole cap in any window: each channel's power in each band, and its slow potential.

None of this depends on a decoder or on the labels, so every score is judged on the same features.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfftfreq
from scipy.signal.windows import hann

from gaitkit._arrays import Array
from gaitkit.io import electrode_positions, microvolts
from gaitkit.io._channels._labels import channel_kinds
from gaitkit.preprocessing import laplacian_weights
from gaitkit.studies._controls._artifacts import live_channels
from gaitkit.studies._loading._recordings import shared_cap
from gaitkit.studies._loading._subject import BaseTrial
from gaitkit.studies._loading._unprocessed import slow_filter
from gaitkit.transforms._blocks import blocks

REFERENCES = ("as recorded", "Laplacian")
MAINS_BANDS = ((48, 52), (58, 62))
_EDGES_HZ = (1, 4, 8, 13, 20, 30, 48, 52, 58, 62, 95)
_HIGHPASS_HZ = 0.1
_PIECE_S = 1.0
_NEIGHBOURS = 3
_PIECES_AT_ONCE, _SAMPLES_AT_ONCE = 16, 200_000  # few enough to stay in the processor's cache
_NO_LINKS = np.empty(0)

# A trial, from zero, and the seconds in it at which a window begins and ends.
Window = tuple[int, float, float]


class Windowed(NamedTuple):
    """Both have the axes (windows, references, channels, features) first.

    The features are the bands, and then the potential's mean and its rise within a piece.
    """

    values: Array
    """Decibels, and microvolts."""
    links: Array
    """A further axis of three: the feature at the channel itself, at its nearest neighbours, and
    in the far half of the cap. For a band these are covariances with the channel."""


class Scalp:
    """A subject's live electrodes, followed by its EOG channels. `eyes` names further EOG."""

    def __init__(
        self, trials: Sequence[BaseTrial], window_s: float, eyes: Sequence[str] = ()
    ) -> None:
        raws, self._trials = [trial.raw for trial in trials], trials
        typed = [name for name, kind in channel_kinds(raws[0]).items() if kind == "eog"]
        eog = [
            name
            for name in dict.fromkeys([*typed, *eyes])
            if all(name in raw.ch_names and name not in raw.info["bads"] for raw in raws)
        ]
        self.electrodes = live_channels(trials, [n for n in shared_cap(raws) if n not in eog])
        self.channels = [*self.electrodes, *live_channels(trials, eog)]
        self.piece_s = min(window_s, _PIECE_S)
        top = np.floor(0.47 * min(trial.sfreq for trial in trials))
        edges = zip(_EDGES_HZ, np.minimum(_EDGES_HZ[1:], top), strict=False)
        self.bands = [(low, float(high)) for low, high in edges if (high - low) * self.piece_s >= 1]

        n, identity = len(self.electrodes), np.eye(len(self.channels), dtype=np.float32)
        self.positions = electrode_positions(self.electrodes).reshape(-1, 3)
        self._laplacian, self._links = identity, np.stack([identity] * 2)
        self._measured: dict[Window, Windowed] = {}
        self.spacing_degrees = np.full(len(self.channels), 180.0)
        if n > _NEIGHBOURS:
            unit = self.positions / np.linalg.norm(self.positions, axis=1, keepdims=True)
            apart = np.degrees(np.arccos(np.clip(unit @ unit.T, -1, 1)))
            rank = apart.round(3).argsort(axis=1, kind="stable").argsort(axis=1)
            near, far = (rank > 0) & (rank <= _NEIGHBOURS), rank >= n / 2
            self._laplacian[:n, :n] -= laplacian_weights(self.positions)
            self._links[:, :n, :n] = [
                each / each.sum(axis=1, keepdims=True) for each in (near, far)
            ]
            self.spacing_degrees[:n] = (apart * near).sum(axis=1) / _NEIGHBOURS

    def signal(self, trial: int) -> Array:
        """Microvolts, (channels, times). The filter is causal, so a window holds nothing later."""
        own = self._trials[trial]
        signal = np.empty((len(self.channels), own.raw.n_times), np.float32)
        highpass = slow_filter(own.sfreq, _HIGHPASS_HZ)
        for rows in blocks(len(signal), own.raw.n_times, _SAMPLES_AT_ONCE):
            highpass.reset()
            signal[rows] = highpass(microvolts(own.raw, self.channels[rows]))
        return signal

    def local(self, signal: Array) -> Array:
        return self._laplacian @ signal

    def recorded(self, window: Window) -> tuple[Array, float]:
        """The electrodes' microvolts in a window, with no filter; and their rate."""
        trial = self._trials[window[0]]
        first, end = (max(int(edge * trial.sfreq + 1e-6), 0) for edge in window[1:])
        rows = [trial.raw.ch_names.index(name) for name in self.electrodes]
        return 1e6 * trial.raw.get_data(rows, first, end), trial.sfreq

    def above_neighbours(self, patterns: Array) -> Array:
        """Each electrode's row less the mean of its neighbours' rows, if the cap has enough."""
        n = len(self.electrodes)
        return patterns - (n > _NEIGHBOURS) * self._links[0, :n, :n] @ patterns

    def measure(self, windows: Sequence[Window], *, links: bool = False) -> Windowed:
        """Each window, as the mean over half-overlapping pieces of it."""
        self.prepare(*(([], windows) if links else (windows, [])))
        found = [self._measured[window] for window in windows]
        linked = np.array([each.links for each in found] if links else [], float)
        return Windowed(np.array([each.values for each in found]), linked)

    def prepare(self, plain: Iterable[Window], linked: Iterable[Window]) -> None:
        """Measure now all that will be asked for, so that each trial is filtered only once."""
        known, by_trial = self._measured, defaultdict[int, dict[Window, bool]](dict)
        for window in plain:
            if window not in known:
                by_trial[window[0]][window] = False
        for window in linked:
            if window not in known or not known[window].links.size:
                by_trial[window[0]][window] = True
        for trial, wanted in by_trial.items():
            spans, has_links = np.array(list(wanted))[:, 1:], np.array(list(wanted.values()))
            known |= zip(wanted, self._measure_in(trial, spans, has_links), strict=True)

    def _measure_in(self, trial: int, spans: Array, has_links: Array) -> Iterator[Windowed]:
        signal, sfreq = self.signal(trial), self._trials[trial].sfreq
        n_times = round(self.piece_s * sfreq)
        further = np.floor(2 * (np.diff(spans)[:, 0] / self.piece_s - 1) + 1e-6)
        counts = 1 + further.clip(0).astype(int)
        back = np.concatenate([np.arange(count) for count in counts])
        begins = spans[:, 1].repeat(counts) - self.piece_s * (1 + back / 2)
        firsts = np.clip(np.floor(begins * sfreq + 1e-6), 0, signal.shape[1] - n_times).astype(int)
        firsts, places = np.unique(firsts, return_inverse=True)
        is_linked = np.isin(np.arange(len(firsts)), places[has_links.repeat(counts)])

        shape = (len(firsts), len(REFERENCES), len(self.channels), len(self.bands) + 2)
        values, links = np.empty(shape, np.float32), np.empty((*shape, 3), np.float32)
        pieces, basis = sliding_window_view(signal, n_times, axis=1), self._basis(sfreq, n_times)
        for rows, with_links in ((is_linked, True), (~is_linked, False)):
            for block in blocks(rows.sum(), 1, _PIECES_AT_ONCE):
                part = np.flatnonzero(rows)[block]
                found = self._features(pieces[:, firsts[part]], basis, with_links)
                values[part] = np.moveaxis(found[0], 2, 0)
                if with_links:
                    links[part] = np.moveaxis(found, (0, 3), (-1, 0))[..., 1:]
        by_span = np.split(places, np.cumsum(counts)[:-1])
        for own, with_links in zip(by_span, has_links, strict=True):
            mean = values[own].mean(axis=0) if len(own) > 1 else values[own[0]]
            yield Windowed(mean, links[own].mean(axis=0) if with_links else _NO_LINKS)

    def _basis(self, sfreq: float, n_times: int) -> tuple[Array, Array]:
        """From a piece to its tapered spectrum, mean and rise; and from the spectrum to bands.

        Real and imaginary parts stand side by side, so a covariance is a sum of products.
        """
        freqs, samples = rfftfreq(n_times, 1 / sfreq), np.arange(n_times)[:, None]
        inside = np.array([(freqs >= low) & (freqs < high) for low, high in self.bands], float).T
        used = inside.any(axis=1)
        waves = np.exp(-2j * np.pi * samples * freqs[used] / sfreq) / n_times
        waves *= hann(n_times, sym=False)[:, None]
        waves -= waves.mean(axis=0)  # which takes the piece's own mean out
        level = np.full(samples.shape, 1 / n_times)
        early = (samples < n_times // 2) / (n_times // 2)
        columns = np.hstack([waves.real, waves.imag, level, 2 * (level - early)])
        return columns.astype(np.float32), np.vstack([inside[used]] * 2).astype(np.float32)

    def _features(self, pieces: Array, basis: tuple[Array, Array], with_links: bool) -> Array:
        """The values, and then any links: (1 or 4, references, channels, pieces, features)."""
        (columns, summing), (n_channels, n_pieces, n_times) = basis, pieces.shape
        recorded = (pieces.reshape(-1, n_times) @ columns).reshape(n_channels, -1)
        own = np.stack([recorded, self._laplacian @ recorded])
        found = []
        for other in [own, *(weights @ own for weights in self._links if with_links)]:
            bands = (own * other).reshape(-1, columns.shape[1])[:, :-2] @ summing
            found.append(np.hstack([bands, other.reshape(len(bands), -1)[:, -2:]]))
        values = found[0].copy()
        values[:, :-2] = 10 * np.log10(values[:, :-2] + np.float32(1e-12))
        shape = (-1, len(REFERENCES), n_channels, n_pieces, values.shape[1])
        return np.reshape([values, *found[: 3 * with_links]], shape)
