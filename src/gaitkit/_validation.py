"""A strict pydantic base, and its errors put into plain words."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from gaitkit._errors import InputError, nearest, suggest

Location = tuple[str | int, ...]
Item = TypeVar("Item")
Text = Annotated[str, Field(min_length=1)]


class Strict(BaseModel):
    """Frozen, with no unknown key and no NaN."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )


Model = TypeVar("Model", bound=Strict)


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


OneOrMore = Annotated[tuple[Item, ...], BeforeValidator(_listed)]


def validate(
    model: type[Model], values: Mapping[str, Any], place: Callable[[Location], str]
) -> Model:
    """Build a model, or raise one `InputError` with a line for each problem.

    `place` words where a key came from: a manifest's line, say.
    """
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = error.errors()
        # A list whose items were refused is also called too short; that adds nothing.
        around = {each["loc"][:n] for each in problems for n in range(len(each["loc"]))}
        causes = [p for p in problems if p["type"] != "too_short" or p["loc"] not in around]
        missing = {p["loc"] for p in problems if p["type"] == "missing"}
        lines = [f"{place(cause['loc'])}: {_explain(model, cause, missing)}" for cause in causes]
        raise InputError("\n".join(dict.fromkeys(lines))) from None


def _explain(model: type[BaseModel], problem: Mapping[str, Any], missing: set[Location]) -> str:
    kind, location, given = problem["type"], problem["loc"], problem["input"]
    key = next((part for part in reversed(location) if isinstance(part, str)), "")
    if kind == "extra_forbidden":
        keys = _keys_at(model, location[:-1])
        needed = nearest(key, (k for k in keys if (*location[:-1], k) in missing))
        return f"'{key}' is not known. {suggest(key, [needed] if needed else keys)}"
    if kind == "missing" and isinstance(location[-1], str):
        return f"'{key}' is missing. Add it."
    if kind == "value_error":
        reason = str(problem["ctx"]["error"])
        return f"{key}: {reason}" if key else reason
    if kind == "literal_error":
        choices = problem["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        if key == "[key]":
            return f"'{given}' is not known. {suggest(given, choices)}"
        return f"{key} cannot be {given!r}. {suggest(given, choices)}"
    advice = {
        "missing": "It needs more values",
        "too_short": "It needs at least one entry",
        "too_long": "It has too many values",
        "tuple_type": "It should be a list, such as [a, b]",
        "model_type": "It should be 'key: value' pairs",
        "dict_type": "It should be 'key: value' pairs",
        "float_parsing": "It should be a number, written with a point and no unit",
    }.get(kind, problem["msg"].replace("Input", "It"))
    shown = "empty" if given is None else repr(given)[:80]
    return f"{key} cannot be {shown}. {advice}."


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    """The keys of the nested model that a location leads to."""
    parts = list(location)
    while parts:
        annotation = model.model_fields[str(parts.pop(0))].annotation
        kinds: tuple[Any, ...] = (annotation, *get_args(annotation))
        model = next(kind for kind in kinds if _is_model(kind))
        if parts and model is not annotation:
            parts.pop(0)  # the entry's name or index in its container
    return list(model.model_fields)


def _is_model(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)
