"""From a recording's markers to the steady parts of its rest, imagery and count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gaitkit._arrays import Array
from gaitkit.evaluation import Span
from gaitkit.evaluation._phases import Phase
from gaitkit.studies.imagery._settings import Settings

PHASES = ("rest", "imagery", "count")


@dataclass(frozen=True)
class Block:
    """One repetition of the task, which the paper calls a trial.

    Times are in seconds from the start of the recording.

    Parameters
    ----------
    cue : float
        When the imagery was asked for.
    move : float or None
        When the exoskeleton began to move, if that is marked.
    intention : gaitkit.evaluation.Span
        Where the peak of power is sought.
    rest, imagery : gaitkit.evaluation.Span
        The steady part of each task.
    count : gaitkit.evaluation.Span or None
        The steady part of the counting task, if there is one.

    Examples
    --------
    >>> from gaitkit.evaluation import Span
    >>> from gaitkit.studies.imagery import Block
    >>> block = Block(25, None, Span(25, 30), rest=Span(16, 25), imagery=Span(26, 45), count=None)
    >>> {task: span.duration for task, span in block.steady.items()}
    {'rest': 9, 'imagery': 19}
    """

    cue: float
    move: float | None
    intention: Span
    rest: Span
    imagery: Span
    count: Span | None

    @property
    def steady(self) -> dict[str, Span]:
        """The parts whose power is compared."""
        return {name: span for name in PHASES if (span := getattr(self, name))}


def find_blocks(
    tasks: list[Phase],
    onsets: Mapping[str, Array],
    duration: float,
    bad: Sequence[Span],
    settings: Settings,
) -> list[Block]:
    """A block for each imagery that follows a rest, if both have a clean steady part."""
    usable = Span(max(settings.warmup_s, settings.border_s), duration - settings.border_s)

    def steady(span: Span, earliest: float = 0.0) -> Span | None:
        begin = max(span.begin + settings.settle_s, earliest, usable.begin)
        part = Span(begin, min(span.end, usable.end))
        return part if part.duration >= settings.shortest_s - 1e-6 and is_clean(part) else None

    def is_clean(span: Span) -> bool:
        return not any(each.begin < span.end and each.end > span.begin for each in bad)

    def first(event: str, span: Span) -> float | None:
        times = np.asarray(onsets.get(event, ()))
        inside = times[(times >= span.begin) & (times < span.end)]
        return float(inside[0]) if inside.size else None

    blocks = []
    for i, (task, span) in enumerate(tasks):
        earlier = [each for each in tasks[:i] if each.task != "count"]
        if task != "imagery" or not earlier or earlier[-1].task != "rest":
            continue
        # The exoskeleton may have been started in an unmarked pause before the imagery.
        since_rest = Span(earlier[-1].span.end, span.end)
        move, walk = first("move", since_rest), first("walk", since_rest)
        if walk is None:
            walk = 0.0 if move is None else move + settings.first_step_s
        rest, imagery = steady(earlier[-1].span), steady(span, walk)
        intention = Span(span.begin, min(span.begin + settings.intention_s, span.end, usable.end))
        counts = [each for each in (tasks[i + 1 : i + 2] + tasks[i - 1 : i]) if each[0] == "count"]
        if rest and imagery and is_clean(intention):
            count = steady(counts[0].span, walk) if counts else None
            blocks.append(Block(span.begin, move, intention, rest, imagery, count))
    return blocks
