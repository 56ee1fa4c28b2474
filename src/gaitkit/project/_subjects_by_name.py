"""Whose each recording is, on which day it was made, and which files go with it: by their names."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from string import digits
from typing import NamedTuple

from gaitkit._errors import InputError
from gaitkit.io._formats import _bids

_DAY = re.compile(
    r"(?<![a-z])(?:ses(?:sion)?|day|visit|week)[\W_]?(\d+)"
    r"|(?<!\d)((?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d)(?!\d)",
    re.IGNORECASE,
)
_PERSON = re.compile(
    r"(?<![a-z])(?:sub(?:j|ject)?|participant|patient|vp)[\W_]?\d+|^(?![rt]\d)[a-z]\d+",
    re.IGNORECASE,
)
_NOBODY = re.compile(
    r"(?:eeg|raw|(?:raw[\W_]?)?data|csv|edf|xdf|mat|export|rec(?:ording)?s?|trials?|runs?|blocks?"
    r"|walk|test|task|openbci|[rt](?=\d)|ses(?:sion)?|day|visit|week)[\W_]*\d*",
    re.IGNORECASE,
)
_OF_ANY_FILE = re.compile(r"^(?:eeg|raw|imu|motion|emg|insoles?|events?|markers?)(?=\d|$)")


class Place(NamedTuple):
    dataset: str
    subject: str
    group: str | None
    session: str | None


def places(folder: Path, files: Sequence[Path]) -> dict[Path, Place]:
    name = folder.resolve().name or "recordings"
    plain = [file for file in files if not _bids.datatype(file)]
    found = {file: _in_bids(file, name) for file in files if _bids.datatype(file)}
    parts = {file: file.relative_to(folder).parts for file in plain}
    people = _people(parts, name)
    for file in plain:
        days = [match[1] or match[2] for part in parts[file] if (match := _DAY.search(part))]
        found[file] = Place(name, *people[file], days[0] if days else None)
    return {file: found[file] for file in files}


def _in_bids(file: Path, name: str) -> Place:
    """Each task is a dataset; numbered ones, such as trial01 and trial02, are one."""
    said, group = _bids.entities(file), None
    with suppress(InputError):
        rows = _bids.rows_of(_bids.root_of(file) / "participants.tsv", "participant_id")
        groups = {row["participant_id"]: row.get("group") for row in rows}
        group = groups.get(f"sub-{said['subject']}") or None
    task = said.get("task", "").rstrip("0123456789")
    return Place(task or name, said["subject"], group, said.get("session"))


def _people(parts: dict[Path, tuple[str, ...]], name: str) -> dict[Path, tuple[str, str | None]]:
    """Each file's subject and group."""
    folders = {
        file: [p for p in own[:-1] if not _NOBODY.fullmatch(p) and not _DAY.fullmatch(p)]
        for file, own in parts.items()
    }
    # A name that recurs under different folders, as anna/slow and ben/slow, is no person's.
    parents = defaultdict(set)
    for names in folders.values():
        for depth, each in enumerate(names):
            parents[each].add(tuple(names[:depth]))
    prefixes = [_prefix(file) for file in parts]

    found = {}
    for file, names in folders.items():
        numbered = [i for i, each in enumerate(names) if _PERSON.search(each) or each.isdigit()]
        single = [i for i, each in enumerate(names) if len(parents[each]) == 1]
        in_name = _PERSON.search(file.stem)
        if numbered or (single and not in_name):
            at = numbered[0] if numbered else single[-1]
            found[file] = _DAY.sub("", names[at]).strip("_- ") or names[at], names[:at]
        elif in_name:
            found[file] = in_name[0], names
        else:
            shared = prefixes.count(prefix := _prefix(file)) > 1
            found[file] = prefix if prefix and shared else name, []
    groups = {file: above[-1] if above else None for file, (_, above) in found.items()}
    n_groups, homes = len(set(groups.values())), defaultdict(set)
    for file, (person, _) in found.items():
        homes[person].add(groups[file])
    return {
        # Two groups may each have a subject 01.
        file: (
            f"{groups[file]}_{person}" if len(homes[person]) > 1 and groups[file] else person,
            groups[file] if 1 < n_groups < len(homes) or len(homes[person]) > 1 else None,
        )
        for file, (person, _) in found.items()
    }


def _prefix(file: Path) -> str | None:
    first, *rest = re.split(r"[-_ ]+", file.stem)
    return first if rest and not _NOBODY.fullmatch(first) and not _DAY.match(file.stem) else None


def owner(companion: Path, recordings: Sequence[Path], folder: Path) -> Path | None:
    """The recording that a sensor's or an events file goes with, if the names or folders show it.

    Best is one all of whose words come, in order, in the companion's path. Else it is the one with
    the same numbers in its path; else the only one in the nearest folder that holds both.
    """
    words, fits = _words(companion, folder), []
    for recording in recordings:
        own, rest = _words(recording, folder), iter(words)
        if all(word in rest for word in own):
            fits.append((len(own), len(list(rest)), recording))
    fits.sort(reverse=True)
    if fits:
        return fits[0][2] if len(fits) == 1 or fits[0][:2] != fits[1][:2] else None
    near, numbers = neighbours(companion, recordings), _numbers(companion, folder)
    same = [file for file in near if numbers and _numbers(file, folder) == numbers]
    if len(same) == 1:
        return same[0]
    if len(near) != 1:
        return None
    # Beside walk1.edf, imu2.csv or imu.csv may be another trial's. A date or a serial is no count.
    is_one_of_many = re.search("[0-9]", _PERSON.sub("", near[0].stem))
    return None if is_one_of_many and max(numbers, default=0) < 100 else near[0]


def neighbours(companion: Path, recordings: Sequence[Path]) -> list[Path]:
    """The recordings under a file's folder, or else under the one above, of the same person."""
    person = _person_in(companion)
    for folder in companion.parents[:2]:
        if near := [file for file in recordings if file.is_relative_to(folder)]:
            return [file for file in near if not _are_others(person, _person_in(file))]
    return []


def _are_others(one: str | None, other: str | None) -> bool:
    """S01 and S02 are two people. Beside S01, M0 may be a device."""
    return bool(one and other and one != other and one.rstrip(digits) == other.rstrip(digits))


def _person_in(file: Path) -> str | None:
    found = _PERSON.search(file.stem) or _PERSON.search(file.parent.name)
    return found[0].casefold() if found else None


def _numbers(file: Path, folder: Path) -> list[int]:
    return [int(n) for n in re.findall("[0-9]+", str(file.relative_to(folder).with_suffix("")))]


def _words(file: Path, folder: Path) -> list[str]:
    path = str(file.relative_to(folder)).casefold().removesuffix(".gz").rpartition(".")[0]
    words = (_OF_ANY_FILE.sub("", word) for word in re.findall(r"[^\W_]+", path))
    return [word for word in words if word]
