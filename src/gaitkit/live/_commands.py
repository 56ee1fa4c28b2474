"""`gaitkit train` and `gaitkit live`."""

import json
import signal
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from gaitkit import live
from gaitkit._console import Meter, tell
from gaitkit._errors import InputError, listing, suggest
from gaitkit.io import read_manifest, read_recording
from gaitkit.io._manifest._resolved import resolve
from gaitkit.live._decoders import Decision, Decoder, live_studies
from gaitkit.live._format import require_free
from gaitkit.live._lsl import Markers
from gaitkit.studies._core._cohort import AnyCohort, cohort_of, datasets_of
from gaitkit.studies._core._registry import METHODS, get_study, methods_in_use

_LISTENER_S = 10
_NOTICE = "gaitkit is a research tool, not a medical device."


def train(
    manifest: Path,
    out: Path,
    *,
    study: str | None,
    dataset: str | None,
    subject: str | None,
    method: str | None,
    overrides: Mapping[str, Any],
    all_trials: bool,
    like: Path | None = None,
) -> None:
    require_free(out)
    described, studies = read_manifest(manifest), live_studies()
    names = [n for n in datasets_of(described, study) if described.datasets[n].study in studies]
    if not names:
        raise InputError(f"{manifest}: only these studies can run live: {listing(studies)}.")
    name = _one(dataset, names, "dataset", manifest)
    with Meter() as meter:
        cohort = cohort_of(resolve(described, name), overrides, meter)
    if subject is None and (like or _all_learn_from_others(cohort, method)):
        decoder = live.train(cohort, method, like=like and read_recording(like))
    elif like:
        raise InputError("--like is for a decoder from a cohort alone. Leave out it, or --subject.")
    else:
        person = cohort.load(_one(subject, list(cohort.groups), "subject", manifest))
        for note in person.notes:
            tell(f"Note: {note}")
        decoder = live.train(person, method, all_trials=all_trials)
    live.save_decoder(decoder, out)
    tell(f"{_described(decoder)} It learnt from {listing(decoder.trained_on['files'])}.")
    print(out)


def _all_learn_from_others(cohort: AnyCohort, method: str | None) -> bool:
    study = get_study(cohort.study)
    names = [method] if method else methods_in_use(study, [cohort.settings])
    return study.uses_methods and all(
        getattr(METHODS.usable().get(n), "share", None) for n in names
    )


def _one(chosen: str | None, choices: list[str], what: str, manifest: Path) -> str:
    """A decoder is one person's, so the first of several is never assumed."""
    if chosen is None and len(choices) > 1:
        raise InputError(f"{manifest}: which {what}? Give --{what}, one of: {listing(choices)}.")
    if chosen is not None and chosen not in choices:
        raise InputError(f"{manifest}: no {what} '{chosen}' to train. {suggest(chosen, choices)}")
    return chosen or choices[0]


def _described(decoder: Decoder[Any]) -> str:
    origin = decoder.trained_on
    who = origin["subject"] or f"the cohort {origin['dataset']}"
    return (
        f"The {decoder.snapshot().method} decoder of {who} ({origin['kind']}) takes "
        f"{len(decoder.channels)} channels at {decoder.sfreq:g} Hz."
    )


def run_live(
    file: Path,
    recordings: Sequence[Path],
    stream: str | None,
    markers: str | None,
    options: Mapping[str, Any],
) -> None:
    """`options` are those of `live.replay` or `live.listen`."""
    decoder = live.load_decoder(file)
    tell(f"{_described(decoder)} {_NOTICE}")
    decisions: Iterable[Decision]
    if stream is None:
        for recording in recordings:
            if recording.name in decoder.trained_on["files"]:
                tell(f"Note: the decoder learnt from a file named {recording.name}.")
        decisions = chain(*(live.replay(decoder, each, **options) for each in recordings))
    else:
        decisions = live.listen(decoder, stream, **options)
        tell(f"Listening to '{stream}'. Ctrl-C ends it.")

    # Only now: on a computer with no network, the newest stream hides the others from a search.
    outlet = None if markers is None else Markers(markers)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if outlet and stream is None:  # or a replay could be over before anyone had found it
            tell(f"Waiting up to {_LISTENER_S} s for a listener to '{markers}'.")
            outlet.await_listener(_LISTENER_S)
        _announce(decisions, decoder, outlet)
    except (KeyboardInterrupt, BrokenPipeError):
        with suppress(BrokenPipeError):
            sys.stdout.close()  # or Python would complain of the pipe as it exits
    finally:
        if outlet:
            outlet.close()


def _announce(decisions: Iterable[Decision], decoder: Decoder[Any], outlet: Markers | None) -> None:
    """However it stops, the last word is `ended`, and `stand` if the last command was `walk`."""

    def say(decision: Decision) -> None:
        if outlet:
            outlet.send(decision)
        print(json.dumps(decision.record() | {"time_s": round(decision.time_s, 6)}), flush=True)

    ended = may_be_walking = False
    try:
        for decision in decisions:
            # Ctrl-C can come between any two lines, and the decoder may be ahead of what was said.
            walking = getattr(decision, "state", None) == "walking"
            may_be_walking |= walking
            say(decision)
            ended, may_be_walking = decision.status == "ended", walking
    finally:
        if not ended:
            ending: Any = decoder.interrupt(status="ended")
            say(ending._replace(command="stand") if may_be_walking else ending)
