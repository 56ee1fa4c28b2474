"""Which foot, and which event of a step, a name stands for."""

import re

from gaitkit.motion._steps import HEEL_STRIKE, TOE_OFF

_SIDE_WORDS = {
    "left": r"left\w*|\w*left|lt?|lf|lft|l(?:foot|heel|toes?|shoe|ankle|shank|thigh)",
    "right": r"right\w*|\w*(?<!up)right|rt?|rf|rgt|r(?:foot|heel|toes?|shoe|ankle|shank|thigh)",
}
_EVENT_WORDS = {
    HEEL_STRIKE: r"(?:heel|foot)(?:strike|contact)|initialcontact|touchdown|hs|fs|ic",
    TOE_OFF: r"(?:toes?|foot)off|(?:final|terminal)contact|liftoff|to|fo|tc",
}
_SIDE = r"(left|right|l|r)(?:foot|leg)?"


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def side_in(name: str) -> str | None:
    """The side that a sensor's, a channel's or a file's name gives, if it gives just one."""
    words = words_of(name)
    found = [s for s, known in _SIDE_WORDS.items() if any(re.fullmatch(known, w) for w in words)]
    return found[0] if len(found) == 1 else None


def step_named(name: str) -> tuple[str, str | None] | None:
    """The event and the side of a marker such as `Left Foot Strike`, `RTO` or `heel_strike`."""
    own = name.rpartition(":")[2]  # what is in front names the marker's file or stream
    for text in (own, own.partition("/")[2]):  # BrainVision puts a type in front
        letters = re.sub(r"[\W_]", "", text).casefold()
        for kind, event in _EVENT_WORDS.items():
            if match := re.fullmatch(rf"{_SIDE}(?:{event})|(?:{event})(?:{_SIDE})?", letters):
                side = match[1] or match[2]
                return kind, side and ("left" if side[0] == "l" else "right")
    return None
