"""The signal that the `riemann` decoder sees, in every study and on a stream."""

from collections.abc import Sequence

from gaitkit._arrays import Array, as_signal
from gaitkit._errors import error_context
from gaitkit.io import microvolts
from gaitkit.preprocessing._filters import CausalFilter
from gaitkit.studies._loading._recordings import Recorded, require_electrodes

RIEMANN = "riemann"
SENSORIMOTOR = tuple(row + place for row in ("FC", "C", "CP") for place in "31z24")


def slow_filter(sfreq: float, highpass_hz: float) -> CausalFilter:
    # A steeper filter would ring for longer, and bend the slow potential more.
    return CausalFilter.highpass(sfreq, highpass_hz, 2)


def slow_signal(trial: Recorded, electrodes: Sequence[str], highpass_hz: float) -> Array:
    with error_context(trial.file):
        require_electrodes(trial.raw, electrodes)
        return slow_filter(trial.sfreq, highpass_hz)(as_signal(microvolts(trial.raw, electrodes)))
