"""Markers: finding them by name, making them from a channel of labels, and adding them."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import mne
import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError, listing
from gaitkit.io._limits import MARKERS, require_at_most
from gaitkit.io._raw_file import Marker

# BrainVision puts a marker's type in front of its name. EEGLAB calls a cut a boundary.
BAD = re.compile(r"(?:[^/]*/)?(?:bad|boundary|new segment)", re.IGNORECASE)
LABELS = re.compile(
    r"(?:marker|mark|trigger|trig|event|label|task|stim|stimulus|sti|annotation|class|condition"
    r"|status|state|cue|trial.?type)s?(?:[\W_]*(?:channel|code|id|name|value(?:int)?|type|label|\d+))?",
    re.IGNORECASE,
)
_LONGEST_PULSE_S = 0.5
_MOST_A_SECOND = 20


def marker_onsets(raw: mne.io.BaseRaw, markers: Sequence[str]) -> Array:
    """Seconds from the first sample to each annotation that has one of these names.

    BrainVision's `Stimulus/S  1` also answers to `S 1` and `S1`. Of several files or columns of
    markers, `cues:go` also answers to `go`, unless another of them has a `go` too.
    """
    return np.unique(raw.annotations.onset[is_named(raw, markers)] - raw.first_time)


def is_named(raw: mne.io.BaseRaw, markers: Sequence[str]) -> Array:
    """Whether each annotation answers to one of these names."""
    names = {str(name): _comparable(name) for name in set(raw.annotations.description)}
    chosen: set[str] = set()
    for marker in markers:
        wanted = _comparable(marker)
        found = [full for full, name in names.items() if wanted in (name, name.partition("/")[2])]
        if not found:
            found = sorted(full for full, n in names.items() if n.partition(":")[2] == wanted)
            if len(found) > 1:
                raise InputError(f"the marker '{marker}' could be {listing(found)}. Name one.")
        chosen.update(found)
    return np.array([name in chosen for name in raw.annotations.description], dtype=bool)


def near_misses(raw: mne.io.BaseRaw, markers: Sequence[str]) -> list[str]:
    """The annotations that would answer to these names, but for their case or a full stop."""

    def loose(name: str) -> str:
        return unicodedata.normalize("NFKC", _comparable(name)).casefold().rstrip(".")

    wanted, others = set(map(loose, markers)), raw.annotations.description[~is_named(raw, markers)]
    return sorted(str(n) for n in set(others) if wanted & {loose(n), loose(n.partition("/")[2])})


def _comparable(name: str) -> str:
    return unicodedata.normalize("NFC", "".join(label_text(name).split()))


def label_text(value: object) -> str:
    """A marker's name. The code 402 is the same whether it was saved as 402, 402.0 or 402,0."""
    if isinstance(value, str):
        return re.sub(r"^(-?\d+)[.,]0+$", r"\1", value.strip())
    return f"{value:z.15g}" if np.isfinite(value) else ""  # type: ignore[call-overload]


def label_runs(labels: Array, sfreq: float) -> list[Marker]:
    """A marker for each run of one value. Zero counts only between states, not between pulses."""
    if labels.dtype.kind == "f":
        labels = np.where(np.isnan(labels), np.inf, labels)  # NaN differs even from itself
    edges = np.r_[0, np.flatnonzero(labels[1:] != labels[:-1]) + 1, len(labels)]
    runs = [
        Marker(first / sfreq, length / sfreq, name)
        for first, length in zip(edges[:-1], np.diff(edges), strict=True)
        if (name := label_text(labels[first]))
    ]
    others = [run for run in runs if run.name != "0"]
    are_states = others and np.median([run.duration for run in others]) > _LONGEST_PULSE_S
    return runs if are_states else others


def holds_labels(values: Array, sfreq: float) -> bool:
    """Whether a channel has whole numbers that seldom change, as no signal does."""
    known = np.nan_to_num(values)
    changes = int(np.count_nonzero(known[1:] != known[:-1]))
    return not (known % 1).any() and changes <= _MOST_A_SECOND * max(len(values) / sfreq, 1)


def merged(sources: Mapping[str, Sequence[Marker]]) -> list[Marker]:
    """The markers of one source as they are; those of several as `source:name`."""
    filled = {source: markers for source, markers in sources.items() if markers}
    return [
        each._replace(name=f"{source}:{each.name}")
        if len(filled) > 1 and not BAD.match(each.name)
        else each
        for source, markers in filled.items()
        for each in markers
    ]


def markers_of(raw: mne.io.BaseRaw) -> list[Marker]:
    marks = raw.annotations
    rows = zip(marks.onset - raw.first_time, marks.duration, marks.description, strict=True)
    return [Marker(float(onset), float(length), str(name)) for onset, length, name in rows]


def add_markers(raw: mne.io.BaseRaw, markers: Iterable[Marker], source: Path) -> None:
    """Add those that fall within the recording, and warn of the others."""
    every, end = list(markers), raw.n_times / raw.info["sfreq"]
    require_at_most(source, len(every), MARKERS, "markers")
    inside = [m for m in every if m.onset < end and m.onset + m.duration >= 0]
    if len(inside) < len(every):
        outside = dict.fromkeys(m.name[:40] for m in set(every) - set(inside))
        warnings.warn(
            f"Left out {len(every) - len(inside)} of {len(every)} markers, which fall outside "
            f"the {end:.1f} s of signal: {listing(sorted(outside))}.",
            stacklevel=3,
        )
    if inside:
        onsets, lengths, names = zip(*inside, strict=True)
        # One that began before the signal did is not moved, or it would pass for an event at 0 s.
        lengths = np.minimum(lengths, end - np.array(onsets))
        raw.annotations.append(np.array(onsets) + raw.first_time, lengths, list(names))


def replace_markers(raw: mne.io.BaseRaw, markers: Sequence[Marker], source: Path) -> None:
    """Add markers in place of the recording's own of the same names, which may be their copies."""
    names = {each.name for each in markers if not BAD.match(each.name)}
    names = {_comparable(part) for name in names for part in (name, name.rpartition(":")[2])}
    own = [_comparable(name) for name in raw.annotations.description]
    raw.annotations.delete([i for i, n in enumerate(own) if names & {n, n.partition("/")[2]}])
    add_markers(raw, markers, source)
