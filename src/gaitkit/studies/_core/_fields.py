"""Kinds of setting that the studies share, with the ways in which people write them."""

from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat

from gaitkit._validation import Item
from gaitkit.io._channels._electrodes import known_electrode


def _split(value: Any) -> Any:
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else value


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    for value in values:
        if values.count(value) > 1:
            raise ValueError(f"{value} is listed twice. Remove one.")
    return values


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError(f"[{pair[0]:g}, {pair[1]:g}] is empty. Put the lower number first.")
    return pair


def none_if_off(value: Any) -> Any:
    if value is True:  # it would pass for the number 1
        raise ValueError("True is no value for this. Give the value itself, or None for off.")
    return None if str(value).casefold() in ("none", "null", "off", "false") else value


Choices = Annotated[
    tuple[Item, ...], Field(min_length=1), BeforeValidator(_split), AfterValidator(_distinct)
]
Pair = Annotated[tuple[Item, Item], BeforeValidator(_split), AfterValidator(_rising)]
OrOff = Annotated[Item | None, BeforeValidator(none_if_off)]
Electrode = Annotated[str, AfterValidator(known_electrode)]
Seed = Annotated[int, Field(ge=0, lt=2**32)]

Event = Literal["start", "stop"]
EVENTS: tuple[Event, ...] = get_args(Event)

# Settings that mean the same in several studies, with their one description.
RunControls = Annotated[bool, Field(description="Whether a subject's report runs the controls.")]
Permutations = Annotated[
    int,
    Field(ge=19, description="The most for each score's chance. The least p is 1 / (this + 1)."),
]
RiemannBands = Annotated[
    Choices[Pair[PositiveFloat]], Field(description="riemann has a covariance in each.")
]
RiemannHighpass = Annotated[
    PositiveFloat, Field(description="Its only filter: causal, and low enough for slow potentials.")
]
FalseRate = Annotated[
    float,
    Field(gt=0, lt=1, description="The largest share of idle epochs that it may call active."),
]
