"""Which channels are a sensor's: those that the user names, or else the likely ones."""

import re
from collections.abc import Sequence
from pathlib import Path

from gaitkit._errors import InputError, listing, suggest
from gaitkit.io._channels._electrodes import standard_name
from gaitkit.io._channels._units import split_unit
from gaitkit.io._markers._annotations import LABELS
from gaitkit.io._tables._cells import without_unit

INSOLE_WORDS = "insole|pressure|fsr|heel|force"
WORDS = {"insole": INSOLE_WORDS, "emg": "emg"}
TIBIALIS = re.compile(r"(?i:tib(?:ialis)?[\W_]*ant|tibialis)|(?<![A-Za-z])[LR]?TA(?![A-Za-z])")
_MUSCLE = re.compile(
    r"gastroc|soleus|vastus|femoris|perone|semitend|glute|quadricep|hamstring", re.IGNORECASE
)
_LOAD = re.compile(
    r"[(\[](?:N|nt|newtons?|k?Pa|N/cm.{1,2}|psi)[)\]]|(?<![a-z])(?:toe|grf|f[xyz]\d*\b)", re.I
)
_OF_NO_LOAD = re.compile(
    r"acc(?!u)|gyr|angul|angle|quat|euler|magn|temp(?!o)|batt|emg|moment|torque|rssi|baro"
    r"|cent(?:er|re)[\W_]*of|(?<![a-z])(?:cop[xyz]?|mag|steps?|sync|ttl|[agmcpt][xyz]\d*)(?![a-z])"
    r"|[(\[](?:g|dps|(?:deg|rad|°|m)/s.{0,3}|n\.?t?mm?|hpa|mm)[)\]]",
    re.IGNORECASE,
)


def is_load(name: str) -> bool:
    """Whether a channel's name says that it is a pressure or a force under the foot."""
    is_named = re.search(INSOLE_WORDS, name, re.IGNORECASE) or _LOAD.search(name)
    return bool(is_named) and not _OF_NO_LOAD.search(name)


def is_of_another_sensor(name: str) -> bool:
    """Whether a channel's name or unit shows an acceleration, an angle, a battery or the like."""
    return bool(_OF_NO_LOAD.search(name))


def is_emg(name: str) -> bool:
    is_named = "emg" in name.casefold() or TIBIALIS.search(name) or _MUSCLE.search(name)
    return bool(is_named) and not _OF_NO_LOAD.search(re.sub("(?i)emg", "", name))


def likely_channels(names: Sequence[str], sensor: str) -> list[str]:
    """Those that could be an "insole" or an "emg", of a file's signals. For "", all."""
    narrower = []
    if sensor == "insole":
        narrower = [n for n in names if not (_OF_NO_LOAD.search(n) or LABELS.fullmatch(n))]
        if any(_LOAD.search(name) and name.endswith((")", "]")) for name in narrower):
            # Where loads have units, what has another unit is something else.
            narrower = [n for n in narrower if is_load(n) or n == without_unit(n)]
    elif sensor == "emg":
        narrower = [*filter(is_emg, names)] or [name for name in names if split_unit(name)[1]]
    return narrower or list(names)


def find_channels(
    file: Path, wanted: Sequence[str], present: Sequence[str], written: Sequence[str] = ()
) -> list[int]:
    """Where each is. A name may lack its unit, or be as `written` in the file, or be a part."""
    found = []
    for name in wanted:
        same = matching(name, present) or matching(name, written)
        if not same:
            raise InputError(
                f"{file}: there is no channel '{name}'. {suggest(name, filter(None, present))}"
            )
        if len(same) > 1:
            raise InputError(
                f"{file}: '{name}' could be {listing(present[i] for i in same)}. Name one in full."
            )
        found += same
    return found


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """The names that fit best."""
    folded = (standard_name(wanted) or wanted).casefold()
    part = re.compile(rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])", re.IGNORECASE)
    for fits in (
        wanted.__eq__,
        lambda name: name.casefold() in (folded, wanted.casefold()),
        lambda name: without_unit(name).casefold() == folded,
        part.search,
    ):
        if found := [i for i, name in enumerate(names) if name and fits(name)]:
            return found
    return []
