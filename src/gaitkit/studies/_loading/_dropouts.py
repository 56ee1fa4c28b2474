"""Stretches in which no channel changes, as when an amplifier fills in for lost samples."""

from collections.abc import Sequence

import numpy as np

from gaitkit._arrays import runs
from gaitkit._errors import listing
from gaitkit.evaluation import Span
from gaitkit.studies._loading._recordings import bad_spans, good_electrodes
from gaitkit.studies._loading._subject import BaseTrial

_STILL_S = 0.1
_FEW_CHANNELS, _FEW_STILL_S = 3, 0.5  # coarse quantisation may hold one or two still for longer
_PADDING_S = 1.0  # an EDF file is filled up to a whole second


def dropouts(trial: BaseTrial, electrodes: Sequence[str] | None) -> list[Span]:
    """Where all of these electrodes, by default the good ones, are flat and not marked bad."""
    raw, sfreq = trial.raw, trial.sfreq
    names = [name for name in electrodes or good_electrodes(raw) if name in raw.ch_names]
    shortest = (_STILL_S if len(names) >= _FEW_CHANNELS else _FEW_STILL_S) * sfreq
    still, found = np.ones(raw.n_times - 1, bool), np.empty((0, 2))
    for name in names:
        still &= np.diff(raw.get_data([raw.ch_names.index(name)])[0]) == 0
        found = runs(still)
        if not len(found := found[found[:, 1] - found[:, 0] >= shortest]):
            break
    marked, slack = bad_spans(raw), 2 / sfreq
    return [
        Span(begin, end)
        for begin, end in ((found + np.array([0, 1])) / sfreq).tolist()
        if (end < trial.duration - slack or end - begin >= _PADDING_S)
        and not any(bad.begin - slack <= begin and end <= bad.end + slack for bad in marked)
    ]


def dropout_notes(trial: BaseTrial, spans: Sequence[Span]) -> list[str]:
    places = listing(f"{span.begin:.1f} to {span.end:.1f}" for span in spans)
    note = (
        f"{trial.file.name}: every electrode is flat from {places} s. That signal is treated as "
        "marked bad."
    )
    return [note] if spans else []
