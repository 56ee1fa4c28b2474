"""Saying where a subject's recordings allow less than the paper's protocol."""

from typing import TYPE_CHECKING

from gaitkit._errors import listing
from gaitkit.studies._loading._dropouts import dropout_notes

if TYPE_CHECKING:
    from gaitkit.studies.imagery._subject import Subject


def protocol_notes(subject: "Subject") -> list[str]:
    settings, blocks, notes = subject.settings, [block for _, block in subject.blocks], []
    for trial in subject.trials:
        notes += dropout_notes(trial, trial._dropouts)
        explained = [*(block.cue for block in trial.blocks), *(s.begin for s in trial.doubtful)]
        if unused := set(trial.onsets["imagery"]).difference(explained):
            notes.append(
                f"{trial.file.name}: left out the imagery at "
                f"{listing(f'{cue:.1f}' for cue in sorted(unused))} s. It needs a rest before it, "
                f"and {settings.shortest_s:g} steady seconds of each that are past the warm-up "
                "and neither marked bad nor left out."
            )

    def lacking(part: str, what: str, consequence: str) -> None:
        if n := sum(getattr(block, part) is None for block in blocks):
            notes.append(f"{n} of {len(blocks)} trials have no {what}, so {consequence}.")

    lacking("count", "reverse count", "they have no control for artefact")
    lacking("move", "movement onset", "their peaks are timed from the cue alone")
    guessed = [
        f"{trial.file.name} at {block.cue:.1f} s"
        for trial, block in subject.blocks
        if not any(block.rest.end <= t <= block.imagery.begin for t in trial.onsets.get("walk", ()))
    ]
    if 0 < len(guessed) < len(blocks):
        notes.append(
            f"No walk marker, unlike the others, for the imagery in {listing(guessed)}. Its "
            "steady part is timed from its other markers."
        )
    shortest = min(block.intention.duration for block in blocks)
    if shortest < settings.intention_s - 0.01:
        notes.append(
            f"The imagery is too short to seek the peak for {settings.intention_s:g} s: "
            f"the shortest window is {shortest:.1f} s."
        )
    if (slowest := min(trial.sfreq for trial in subject.trials)) < 0.99 * settings.resample_hz:
        notes.append(
            f"Resampled up from {slowest:g} Hz, so there is nothing above {slowest / 2:g} Hz, "
            "and the modes may be slower than the paper's."
        )
    return notes
