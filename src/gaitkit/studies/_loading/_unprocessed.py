"""The signal of a method that wants no preprocessing, in every study and on a stream."""

from collections.abc import Sequence

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import error_context
from gaitkit.io import microvolts
from gaitkit.preprocessing._filters import CausalFilter, filter_chain
from gaitkit.studies._loading._recordings import require_electrodes
from gaitkit.studies._loading._subject import BaseTrial

SENSORIMOTOR = tuple(row + place for row in ("FC", "C", "CP") for place in "31z24")


def slow_filter(sfreq: float, highpass_hz: float | None) -> CausalFilter:
    if not highpass_hz:
        return filter_chain(sfreq, None, None, None)
    # A steeper filter would ring for longer, and bend the slow potential more.
    return CausalFilter.highpass(sfreq, highpass_hz, 2)


def slow_signal(trial: BaseTrial, electrodes: Sequence[str], highpass_hz: float | None) -> Array:
    with error_context(trial.file):
        require_electrodes(trial.raw, electrodes)
        return slow_filter(trial.sfreq, highpass_hz)(as_signal(microvolts(trial.raw, electrodes)))
