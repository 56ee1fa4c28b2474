"""What a file may fail to say about itself: `read_recording`'s hints, a manifest's `read`."""

from collections import Counter
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator

from gaitkit._validation import OneOrMore, Strict, Text
from gaitkit.io._channels._units import voltage_unit


def _names(value: Any) -> tuple[str, ...] | dict[str, str]:
    if isinstance(value, dict):
        return {str(old): str(new) for old, new in value.items()}
    names = [name.strip() for name in value.split(",")] if isinstance(value, str) else value
    if not hasattr(names, "__iter__") or not all(isinstance(n, str) and n for n in names):
        raise ValueError("give a list of names, such as [C3, Cz], or pairs, such as {Ch1: C3}.")
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"{twice[0]} is listed twice. Give each channel its own name.")
    return tuple(map(str, names))


def _joined(value: Any) -> Any:
    return " ".join(map(str, value)) if isinstance(value, list | tuple) else value


# No MATLAB name holds a space, so one text can list several.
Variables = Annotated[Text, BeforeValidator(_joined)]
Unit = Annotated[
    Literal["V", "mV", "uV", "nV"], BeforeValidator(lambda unit: voltage_unit(str(unit)) or unit)
]
Kind = Annotated[
    Literal["eeg", "eog", "emg", "ecg", "misc"], BeforeValidator(lambda kind: str(kind).lower())
]


class Hints(Strict):
    sfreq: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """The sampling rate in hertz. If the file gives a different rate, it is refused."""
    units: Unit | None = None
    """The unit of the file's numbers: V, mV, uV or nV. It replaces the file's own unit."""
    ch_names: Annotated[Any, PlainValidator(_names)] = ()
    """A name for each channel or column, in order; or some new names, as in `{Ch1: Cz}`."""
    ch_types: dict[Text, Kind] = {}
    """Which channels are eeg, eog, emg, ecg or misc, where their names do not show it."""
    montage: Text | None = None
    """The cap, if its channels are numbered: one of MNE's layouts, such as `biosemi128` or
    `GSN-HydroCel-129`, or a file of positions. Each channel gets the name of its place."""
    reference: Text | None = None
    """The electrode that was the reference, if it is flat or absent. It is restored by
    re-referencing to the average."""
    marker_channel: OneOrMore[Text] = ()
    """The column or channel of labels or triggers. Each run of one value becomes a marker."""
    marker_column: Text | None = None
    """The column of the marker files that names the markers."""
    variables: dict[Literal["eeg", "sfreq", "ch_names", "seconds", "samples"], Variables] = {}
    """Which MATLAB variables hold `eeg`, `sfreq` and `ch_names`, and which are markers in `seconds`
    or `samples`, as in `{eeg: run.data, seconds: [starts, stops]}`."""
    stream: Text | None = None
    """The name of the EEG's stream in an XDF file; `name@computer` if two streams share it."""
    sheet: Text | None = None
    """The name of the EEG's sheet in a workbook."""
    cut_short: bool = False
    """Do not refuse a file that is shorter than its header says, but use its readable part."""
