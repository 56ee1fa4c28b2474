"""Markers from a recording's trigger channels."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gaitkit._errors import InputError
from gaitkit.io._channels._labels import channel_kinds
from gaitkit.io._markers._annotations import LABELS, holds_labels, label_runs
from gaitkit.io._raw_file import Marker, RawFile

_STATUS_BITS = 2**16  # above them, BioSemi's Status channel reports on the amplifier
_QUANTISATION = 0.05


def trigger_markers(
    raw_file: RawFile, chosen: Sequence[str], file: Path
) -> dict[str, list[Marker]]:
    """The markers of the chosen channels; by default, of each that is plainly a trigger's."""
    raw, sfreq, found = raw_file.raw, raw_file.raw.info["sfreq"], {}
    kinds = channel_kinds(raw)
    for name in chosen or [n for n, kind in kinds.items() if kind == "stim" or LABELS.fullmatch(n)]:
        row = raw.ch_names.index(name)
        # Unless MNE knew it for a trigger, it has scaled the codes as a voltage.
        values = raw.get_data([row])[0] / (1 if kinds[name] == "stim" else raw_file.scaled_by[row])
        codes = values.round() % _STATUS_BITS if name == "Status" else values.round()
        are_whole = not (np.abs(values - values.round()) > _QUANTISATION).any()
        if holds_labels(codes, sfreq) and (are_whole or chosen):
            found[name] = label_runs(codes, sfreq)
        elif chosen:
            raise InputError(
                f"{file}: marker_channel names {name}, which changes too often to hold markers. "
                "Name another, or give marker_files."
            )
        else:
            warnings.warn(
                f"The channel {name} gives no markers, for it does not hold whole numbers that "
                "seldom change. Name it in marker_channel to round them, or give marker_files.",
                stacklevel=5,
            )
    return found
