"""The pool: the other people of a dataset, from whom a method may learn."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.studies._core._per_person import Arrays, Source, per_person
from gaitkit.studies._core._same_signal import have_same_signal, traces

POOL_NAME = "pool.csv"
ELECTRODES = "/electrodes"


@dataclass(frozen=True)
class Pool:
    """Each member's arrays are named `detector/name`, but for their `ELECTRODES`."""

    members: Mapping[str, Arrays]
    left_out: Mapping[str, str]
    """A note on each of the others."""

    def shares(self, detector: str) -> list[dict[str, Array]]:
        prefix = f"{detector}/"
        every = (
            {key.removeprefix(prefix): own[key] for key in own if key.startswith(prefix)}
            for own in self.members.values()
        )
        return [share for share in every if share]

    def without(self, people: Collection[str]) -> "Pool":
        return Pool({k: v for k, v in self.members.items() if k not in people}, self.left_out)

    def for_cap(self, electrodes: Sequence[str]) -> "Pool":
        """Those who have at least half of these electrodes."""
        notes = {}
        for person, own in self.members.items():
            if 2 * (n := len(set(electrodes) & set(own[ELECTRODES]))) < len(electrodes):
                why = f"they have only {n} of the {len(electrodes)} electrodes."
                notes[person] = _note(person, why)
        return Pool(self.without(notes).members, {**self.left_out, **notes})

    def require(self, n_members: int, method: str, who: str) -> None:
        if len(self.members) < n_members:
            raise InputError(
                f"{who}: the method {method} learns from other people, and needs at least "
                f"{n_members} whose recordings it can use. There are {len(self.members)}. Add "
                "people to the dataset, or choose another method."
                + "".join(f"\n{note}" for note in self.left_out.values())
            )


def gather(
    sources: Sequence[Source],
    what: object,
    share: Callable[[Source], Arrays],
    same_person: Collection[str] = (),
) -> Pool:
    """`same_person` are further ids of the person under test, whose files are never opened."""
    notes = {id_: _note(id_, "they are the person under test.") for id_ in same_person}
    found = per_person([each for each in sources if each.id not in notes], what, share)
    notes |= {id_: _note(id_, why) for id_, why in found.items() if isinstance(why, str)}
    return Pool({id_: own for id_, own in found.items() if not isinstance(own, str)}, notes)


def ids_of_person(source: Source, declared: Sequence[Sequence[str]]) -> list[str]:
    """This id, and each that is declared the same or has some of the same recordings."""
    everyone = {id_: source._sibling(id_) for id_ in source.cohort_ids}
    signals = per_person([*everyone.values()], "traces", _traces)
    files = {id_: _signals_named(each) for id_, each in everyone.items()}

    def is_same(a: str, b: str) -> bool:
        if files[a] & files[b] or any(a in group and b in group for group in declared):
            return True
        one, other = signals[a], signals[b]
        return not (isinstance(one, str) or isinstance(other, str)) and have_same_signal(one, other)

    found = [source.id]
    for known in found:  # it grows, since a second id may lead to a third
        found += [id_ for id_ in everyone if id_ not in found and is_same(known, id_)]
    return found


def _traces(source: Source) -> Arrays:
    source = replace(source, settings=source.settings.with_changes(step_cleaning=None))
    return traces(source.read_trials(lambda recording: recording)[0])


def _signals_named(source: Source) -> set[tuple[object, ...]]:
    return {
        (os.path.realpath(t.eeg), t.hints.sheet, t.hints.stream, t.hints.variables.get("eeg"))
        for t in source.files.trials
        if t.raw is None
    }


def _note(person: str, why: str) -> str:
    return f"Not learnt from: {person}, because {why}"
