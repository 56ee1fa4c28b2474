"""Choosing among the streams, channels or files that could give a draft its events."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from gaitkit._arrays import Array
from gaitkit.project._inventory import Recording

Events = dict[str, list[str]]
_SAME_EVENT_S = 0.1


def source_of(marker: str) -> str:
    return marker.rpartition(":")[0]


def by_source(markers: Iterable[str], find: Callable[[list[str]], Events]) -> dict[str, Events]:
    """The events that each source would give alone, if it would give any."""
    own: dict[str, list[str]] = {}
    for marker in markers:
        own.setdefault(source_of(marker), []).append(marker)
    return {source: events for source, names in own.items() if (events := find(names))}


def plain_choice(offers: dict[str, Events], recordings: Sequence[Recording]) -> Events:
    """The one source that is fuller than the rest, or any if they agree. Else nothing."""

    def fullness(events: Events) -> tuple[bool, int]:
        # A recorder's own start and stop come once in a file.
        first = next(iter(events.values()))
        return any(len(_times(each, first)) > 1 for each in recordings), len(events)

    def agree(one: Events, other: Events) -> bool:
        pairs = (
            (_times(each, names), _times(each, other.get(event, [])))
            for each in recordings
            for event, names in one.items()
        )
        return all(len(a) == len(b) and np.allclose(a, b, 0, _SAME_EVENT_S) for a, b in pairs)

    fullest = max(map(fullness, offers.values()), default=None)
    best = [events for events in offers.values() if fullness(events) == fullest]
    return best[0] if best and all(agree(best[0], other) for other in best[1:]) else {}


def _times(recording: Recording, markers: list[str]) -> Array:
    return np.sort(np.concatenate([[], *(recording.markers.get(name, []) for name in markers)]))
