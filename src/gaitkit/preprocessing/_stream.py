"""From samples that arrive in chunks to filtered epochs, or to the reason why there is none."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gaitkit._arrays import Array, runs
from gaitkit._errors import InputError
from gaitkit.preprocessing._filters import CausalFilter, filter_chain
from gaitkit.preprocessing._monitor import SignalMonitor

Decision = TypeVar("Decision")

RATE_TOLERANCE = 1e-3  # a true rate of 1000.012 Hz is 1000 Hz
_STILL_S = 0.1  # every channel unchanged for this long: the amplifier is padding
_FLAT_S = 0.5  # one channel unchanged: coarse quantisation may hold a live one still for less
_PLAUSIBLE_UV = (0.5, 30_000.0)  # of the median channel's range; a wrong unit is 1000 times off
_LARGEST_UV = 1e9
_MOST_VALUES = 50_000_000


class Gap(NamedTuple):
    """Samples that never came, and why."""

    n_samples: int
    status: str = "gap"


class StreamDecoder(ABC, Generic[Decision]):
    """Push samples, get decisions.

    Samples wait until an epoch is complete, and are then filtered together. So the arithmetic
    is the same to the last bit, however they were chunked.

    Get one from `gaitkit.live.train` or `load_decoder`. A study that runs live subclasses it, and
    writes `decide`, `abstain` and `snapshot`. Its decisions have `time_s` and `status`, a method
    `record()` for the printed line, and a method `marker()` for the LSL marker, if there is one.

    Parameters
    ----------
    channels : sequence of str
        The electrode in each row that `push` is given.
    sfreq : float
        The sampling rate in hertz.
    epoch_s, step_s : float
        An epoch's length, and the time from one to the next.
    weights : ndarray, shape (outputs, channels)
        The spatial filter.
    filters : CausalFilter, optional
        The filters in time, which follow the spatial one.
    needs_every_channel : bool
        Whether one faulty channel stops the decoding. Otherwise it takes over half of them.

    Examples
    --------
    >>> import numpy as np
    >>> from gaitkit import live
    >>> from gaitkit.studies import open_cohort
    >>> decoder = live.train(open_cohort(study="transitions").load("H1"), "fft")
    >>> [(d.time_s, d.status) for d in decoder.push(np.zeros((len(decoder.channels), 600)))]
    [(1.0, 'flat'), (1.2, 'flat')]
    """

    channels: tuple[str, ...]
    """The rows that `push` expects."""
    sfreq: float
    trained_on: dict[str, Any]
    """The `dataset`, `subject`, `kind` of data and `files`."""
    _filtered: Array

    def __init__(
        self,
        channels: Sequence[str],
        sfreq: float,
        *,
        epoch_s: float,
        step_s: float,
        weights: Array,
        filters: CausalFilter | None = None,
        needs_every_channel: bool = True,
    ) -> None:
        self.channels, self.sfreq = tuple(channels), sfreq
        self.epoch_samples, self._step_s = round(epoch_s * sfreq), step_s
        if step_s * sfreq < 1 or not 2 <= self.epoch_samples <= _MOST_VALUES / len(channels):
            raise InputError(
                f"epochs of {epoch_s:g} s every {step_s:g} s cannot be cut at {sfreq:g} Hz. "
                "Change epoch_s or step_s."
            )
        self._weights, self._filters = weights, filters or filter_chain(sfreq, None, None, None)
        self._needs_every_channel = needs_every_channel
        self._monitor = SignalMonitor(weights, sfreq, needs_every_channel)
        self.restart()

    @abstractmethod
    def decide(self, time_s: float, epoch: Array, recorded: Array) -> Decision:
        """Decide one epoch. `push` calls this.

        Parameters
        ----------
        time_s : float
            When the epoch ends.
        epoch : ndarray, shape (outputs, times)
            After the filters, in microvolts.
        recorded : ndarray, shape (channels, times)
            The same samples as they came.
        """

    @abstractmethod
    def abstain(self, time_s: float, status: str) -> Decision:
        """Say why there is no decision, and forget any that was building up.

        Parameters
        ----------
        time_s : float
            When the epoch would have ended.
        status : str
            The reason, such as "flat" or "gap".
        """

    @abstractmethod
    def snapshot(self) -> Any:
        """The model as it now stands, from which an equal decoder can be made."""

    def restart(self) -> None:
        """Begin another recording, with the clock at zero."""
        self._n_samples = self._n_epochs = 0
        self.interrupt()

    def interrupt(self, n_samples: int = 0, status: str = "gap") -> Decision:
        """Tell the decoder that samples were lost. No epoch will span the place.

        Parameters
        ----------
        n_samples : int
            How many, if that is known.
        status : str
            The status of the decision that is returned.
        """
        self._waiting: list[Array] = []
        self._recorded = np.empty((len(self.channels), 0))
        self._recovering = False
        self._monitor.reset()
        self._empty_filters()
        before = self._n_samples
        self._n_samples += n_samples
        passed = int((self._n_samples - self.epoch_samples) / self.sfreq / self._step_s)
        self._n_epochs = max(self._n_epochs, passed - 1)
        while self._next_end() <= self._n_samples:
            self._n_epochs += 1
        return self.abstain(before / self.sfreq, status)

    def push(self, samples: ArrayLike) -> list[Decision]:
        """Take new samples, and decide each epoch that they complete.

        Parameters
        ----------
        samples : array, shape (channels, times)
            In microvolts.
        """
        chunk = np.asarray(samples, dtype=np.float64)
        if chunk.ndim != 2 or len(chunk) != len(self.channels):
            raise InputError(
                f"This decoder takes samples of shape ({len(self.channels)}, times), "
                f"not {chunk.shape}. Give a row for each of its channels, in their order."
            )
        decisions = []
        while chunk.size:
            wanted = self._next_end() - self._n_samples
            taken, chunk = chunk[:, :wanted].copy(), chunk[:, wanted:]
            self._waiting.append(taken)
            self._n_samples += taken.shape[1]
            if taken.shape[1] == wanted:
                block, self._waiting = np.hstack(self._waiting), []
                decisions.append(self._step(block))
                while self._next_end() <= self._n_samples:
                    self._n_epochs += 1
        return decisions

    def rehearsal(self) -> Array:
        """An epoch on which to load compiled code, which would hold up the first real one."""
        return np.random.default_rng(0).standard_normal((len(self._weights), self.epoch_samples))

    def feed(self, pieces: Iterable[Array | Gap]) -> Iterator[Decision]:
        """Push each piece in turn, and give the decisions.

        Parameters
        ----------
        pieces : iterable
            Each is samples as for `push`, or a gap with the arguments of `interrupt`.
        """
        for piece in pieces:
            yield from [self.interrupt(*piece)] if isinstance(piece, Gap) else self.push(piece)

    def _next_end(self) -> int:
        """The grid of `epoch_times` with its origin at zero, rounded as `cut_epochs` does."""
        return round(self._n_epochs * self._step_s * self.sfreq) + self.epoch_samples

    def _step(self, block: Array) -> Decision:
        time_s = self._n_samples / self.sfreq
        fault = self._fault(block)
        # The block after a fault holds the jump back to good signal.
        if fault or self._recovering:
            self._recovering = fault is not None
            self._empty_filters()
            return self.abstain(time_s, fault or "warming_up")
        filtered = self._filters(self._weights @ block)
        self._filtered = np.hstack([self._filtered, filtered])[:, -self.epoch_samples :]
        if self._filtered.shape[1] < self.epoch_samples:
            return self.abstain(time_s, "warming_up")
        return self.decide(time_s, self._filtered, self._recorded[:, -self.epoch_samples :])

    def _fault(self, block: Array) -> str | None:
        if not (np.abs(block) < _LARGEST_UV).all():
            self._recorded = self._recorded[:, :0]
            self._monitor.reset()
            return "invalid"
        subtle = self._monitor.fault_after(block)
        return self._gross_fault(block) or subtle

    def _gross_fault(self, block: Array) -> str | None:
        n_still, n_flat = max(round(_STILL_S * self.sfreq), 2), round(_FLAT_S * self.sfreq) + 1
        recent = np.hstack([self._recorded, block])
        self._recorded = recent[:, -max(self.epoch_samples, n_flat) :]

        new = recent[:, -block.shape[1] - n_still :]
        still = (new[:, 1:] == new[:, :-1]).all(axis=0)
        if still.sum() >= n_still and (np.diff(runs(still)) >= n_still).any():
            return "flat"
        if recent.shape[1] < min(n_flat, self.epoch_samples):
            return None
        ranges = np.ptp(self._recorded, axis=1)
        if self._needs_every_channel and not np.ptp(recent[:, -n_flat:], axis=1).all():
            return "flat"
        typical = np.sort(ranges)[len(ranges) // 2]
        largest = ranges.max() if self._needs_every_channel else typical
        return (
            None if _PLAUSIBLE_UV[0] <= typical and largest <= _PLAUSIBLE_UV[1] else "implausible"
        )

    def _empty_filters(self) -> None:
        self._filtered = np.empty((len(self._weights), 0))
        self._filters.reset()


def pieces(
    signal: Array, sfreq: float, bad: Iterable[tuple[float, float]], chunk: int
) -> Iterator[Array | Gap]:
    """A recording as a stream would bring it, with a gap for each bad span or cut."""
    n_times, at = signal.shape[1], 0
    spans = sorted(np.clip(np.rint(np.multiply(s, sfreq)), 0, n_times).tolist() for s in bad)
    for begin, end in np.array([*spans, (n_times, n_times)], dtype=int).tolist():
        for first in range(at, begin, chunk):
            yield signal[:, first : min(first + chunk, begin)]
        at = max(at, begin)
        if end > at or 0 < end == at < n_times:
            yield Gap(end - at)
            at = end
