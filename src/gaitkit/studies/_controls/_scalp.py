"""The whole cap in any window: each channel's power in each band, and its slow potential.

None of this depends on a decoder or on the labels, so every score is judged on the same features.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.fft import rfft, rfftfreq
from scipy.signal.windows import hann

from gaitkit._arrays import Array
from gaitkit.evaluation import cut_epochs
from gaitkit.io import electrode_positions, microvolts
from gaitkit.io._channels._labels import channel_kinds
from gaitkit.preprocessing import laplacian_weights
from gaitkit.studies._controls._artifacts import live_channels
from gaitkit.studies._loading._recordings import shared_cap
from gaitkit.studies._loading._subject import BaseTrial
from gaitkit.studies._loading._unprocessed import slow_filter

REFERENCES = ("as recorded", "Laplacian")
MAINS_BANDS = ((48, 52), (58, 62))
_EDGES_HZ = (1, 4, 8, 13, 20, 30, 48, 52, 58, 62, 95)
_HIGHPASS_HZ = 0.1
_PIECE_S = 1.0
_NEIGHBOURS = 3
_PIECES_AT_ONCE = 64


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

        n, identity = len(self.electrodes), np.eye(len(self.channels))
        self.positions = electrode_positions(self.electrodes).reshape(-1, 3)
        self._references, self._links = np.stack([identity] * 2), np.stack([identity] * 3)
        self.spacing_degrees = np.full(len(self.channels), 180.0)
        if n > _NEIGHBOURS:
            unit = self.positions / np.linalg.norm(self.positions, axis=1, keepdims=True)
            apart = np.degrees(np.arccos(np.clip(unit @ unit.T, -1, 1)))
            rank = apart.round(3).argsort(axis=1, kind="stable").argsort(axis=1)
            near, far = (rank > 0) & (rank <= _NEIGHBOURS), rank >= n / 2
            self._references[1, :n, :n] -= laplacian_weights(self.positions)
            self._links[1:, :n, :n] = [
                each / each.sum(axis=1, keepdims=True) for each in (near, far)
            ]
            self.spacing_degrees[:n] = (apart * near).sum(axis=1) / _NEIGHBOURS

    def signal(self, trial: int) -> Array:
        """Microvolts, (channels, times). The filter is causal, so a window holds nothing later."""
        own = self._trials[trial]
        recorded = microvolts(own.raw, self.channels)
        return slow_filter(own.sfreq, _HIGHPASS_HZ)(recorded)

    def local(self, signal: Array) -> Array:
        return self._references[1] @ signal

    def measure(self, trials: Array, spans: Array, *, links: bool = False) -> Windowed:
        """Each span, (begin, end) in its trial, as the mean over half-overlapping pieces of it."""
        shape = (len(spans), len(REFERENCES), len(self.channels), len(self.bands) + 2)
        found = Windowed(np.zeros(shape), np.zeros((*shape, 3 * links)))
        counts = 1 + np.floor(2 * (np.diff(spans)[:, 0] / self.piece_s - 1) + 1e-6).clip(0).astype(
            int
        )
        for trial in np.unique(trials):
            rows = np.flatnonzero(trials == trial)
            owners = rows.repeat(counts[rows])
            back = np.concatenate([np.arange(count) for count in counts[rows]])
            begins = spans[owners, 1] - self.piece_s * (1 + back / 2)
            for part, piece in self._pieces(trial, begins, links):
                for total, own in zip(found, piece, strict=True):
                    np.add.at(total, owners[part], own)
        return Windowed(*((total.T / counts).T for total in found))

    def _pieces(self, trial: int, begins: Array, links: bool) -> Iterator[tuple[slice, Windowed]]:
        signal, sfreq = self.signal(trial), self._trials[trial].sfreq
        n_times = round(self.piece_s * sfreq)
        begins = np.clip(np.floor(begins * sfreq + 1e-6), 0, signal.shape[1] - n_times) / sfreq
        freqs, taper = rfftfreq(n_times, 1 / sfreq), hann(n_times, sym=False)
        inside = np.array([(freqs >= low) & (freqs < high) for low, high in self.bands], float).T
        used = inside.any(axis=1)
        for first in range(0, len(begins), _PIECES_AT_ONCE):
            part = slice(first, first + _PIECES_AT_ONCE)
            epochs = cut_epochs(signal, sfreq, begins[part], self.piece_s)
            level, early = epochs.mean(axis=-1), epochs[..., : n_times // 2].mean(axis=-1)
            spectra = rfft((epochs - level[..., None]) * taper)[..., used] / n_times
            # Real and imaginary parts side by side: a covariance is then a sum of products.
            columns = [spectra.real, spectra.imag, level[..., None], 2 * (level - early)[..., None]]
            own = self._references @ np.concatenate(columns, axis=-1)[:, None]
            summing = np.vstack([inside[used]] * 2)
            power = own[..., :-2] ** 2 @ summing
            values = np.concatenate([10 * np.log10(power + 1e-12), own[..., -2:]], axis=-1)
            linked = np.empty((*values.shape, 3 * links))
            for i in range(3 * links):
                other = self._links[i] @ own
                linked[..., :-2, i] = (own * other)[..., :-2] @ summing
                linked[..., -2:, i] = other[..., -2:]
            yield part, Windowed(values, linked)
