"""The studies that can run live, and training a subject's decoder."""

import warnings
from collections.abc import Sequence
from typing import Any, Protocol

from gaitkit._errors import InputError, listing
from gaitkit.io import microvolts, standard_name
from gaitkit.preprocessing._stream import RATE_TOLERANCE, Gap, StreamDecoder, pieces
from gaitkit.studies import BaseSubject, LiveDecoding
from gaitkit.studies._core._registry import STUDIES
from gaitkit.studies._loading._recordings import bad_spans
from gaitkit.studies._loading._subject import BaseTrial

Decoder = StreamDecoder

_OFTEN = 0.05


class Decision(Protocol):
    """What every study's decisions have."""

    @property
    def time_s(self) -> float: ...
    @property
    def status(self) -> str: ...
    def record(self) -> dict[str, Any]: ...
    def marker(self) -> str | None: ...


def live_studies() -> dict[str, LiveDecoding[Any]]:
    return {name: study.live for name, study in STUDIES.usable().items() if study.live}


def train(
    subject: BaseSubject, method: str | None = None, *, all_trials: bool = False
) -> Decoder[Decision]:
    """A decoder for one person.

    Parameters
    ----------
    subject : BaseSubject
        From `Cohort.load`, of a study that can run live: `transitions` or `attention`.
    method : str, optional
        By default `stockwell` or `standardised`; or, if the settings leave that out, their first.
    all_trials : bool
        Learn from every trial. By default, only from those that train the evaluation's model,
        so that its scores are this decoder's.

    Returns
    -------
    Decoder

    Examples
    --------
    >>> from gaitkit import live
    >>> from gaitkit.studies import open_cohort
    >>> decoder = live.train(open_cohort(study="transitions").load("H1"), "fft")
    >>> decoder.sfreq, decoder.trained_on["subject"]
    (500.0, 'H1')
    """
    studies = live_studies()
    if (study := studies.get(getattr(subject, "study", ""))) is None:
        raise InputError(f"Only these studies can run live: {listing(studies)}.")
    if subject.settings.step_cleaning:
        raise InputError(
            "step_cleaning looks ahead in time, so a live decoder cannot do it, and would meet "
            "other signal than it learnt from. Train with --set step_cleaning=off."
        )
    model, trials = study.train(subject, method, all_trials)
    decoder = study.decoder(model)
    decoder.trained_on = {
        "dataset": subject.dataset,
        "subject": subject.id,
        "kind": subject.kind,
        "files": [trial.file.name for trial in trials],
    }
    _learn_signal(decoder, trials)
    return decoder


def _learn_signal(decoder: Decoder[Any], trials: Sequence[BaseTrial]) -> None:
    """Record what the training signal looked like, outside the spans that are marked bad."""
    counts = decoder._monitor.learn(
        piece
        for t in trials
        for piece in pieces(
            microvolts(t.raw, decoder.channels), t.sfreq, bad_spans(t.raw), t.raw.n_times
        )
        if not isinstance(piece, Gap)
    )
    for fault, count in counts.items():
        if fault and count > _OFTEN * counts.total():
            warnings.warn(
                f"{count / counts.total():.0%} of the training signal is {fault}, and the decoder "
                "will not decode such signal. List the faulty electrodes under bad_channels, and "
                "train again.",
                stacklevel=3,
            )


def channel_rows(decoder: Decoder[Any], labels: Sequence[str], sfreq: float) -> list[int]:
    """Where the decoder's channels are among a source's, which is checked to suit it."""
    if abs(sfreq / decoder.sfreq - 1) > RATE_TOLERANCE:
        raise InputError(
            f"its rate is {sfreq:g} Hz, and the decoder was trained at {decoder.sfreq:g} Hz. "
            "Record at that rate, or train again at this one."
        )
    names = [standard_name(label) or label for label in labels]
    if missing := [name for name in decoder.channels if name not in names]:
        raise InputError(
            f"the decoder needs {listing(missing)}, missing here or marked bad. There are: "
            f"{listing(labels)}. Use the cap that it was trained with, or train again with "
            "those electrodes under bad_channels."
        )
    if doubled := [name for name in decoder.channels if names.count(name) > 1]:
        raise InputError(f"two channels are named {listing(doubled)}. Rename one of them.")
    return [names.index(name) for name in decoder.channels]
