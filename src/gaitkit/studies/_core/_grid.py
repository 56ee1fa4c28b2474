"""A sweep's grid: every combination of some settings' values."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

from gaitkit._errors import InputError
from gaitkit._validation import Location, Strict, validate

Grid = Mapping[str, Sequence[object]]
_MOST_POINTS = 1000
_NO_SCORE = ("controls", "permutations", "motor_control", "drop_outliers")


def grid_points(base: Strict, grid: Grid, place: Callable[[str], str]) -> list[Any]:
    """The validated settings of each combination. `place` words where a key came from."""
    for key, values in grid.items():
        if not isinstance(values, list | tuple) or not values:
            raise InputError(f"{place(key)}: give {key} a list of values to try, such as [a, b].")
        if key in _NO_SCORE:
            raise InputError(f"{place(key)}: {key} changes no subject's score. Leave it out.")
    first = next(iter(grid), "")
    if (count := math.prod(map(len, grid.values()))) > _MOST_POINTS:
        raise InputError(
            f"{place(first)}: the sweep has {count:,} combinations, past the limit of "
            f"{_MOST_POINTS:,}. Try fewer values."
        )
    points: list[Strict] = []
    for values in product(*grid.values()):
        changes = dict(zip(grid, values, strict=True))

        def where(location: Location, changes: dict[str, Any] = changes) -> str:
            own = location and location[0] in grid
            return place(str(location[0])) if own else f"{place(first)}, with {wording(changes)}"

        point = validate(type(base), base.model_dump(exclude_unset=True) | changes, where)
        if point in points:
            raise InputError(f"{where(())}: this comes twice. List each value once.")
        points.append(point)
    return points


def spelt(value: Any) -> str:
    """A value as `--set` takes it. Text that a spreadsheet might run keeps its quotes."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(spelt, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    is_plain = isinstance(value, str) and value.replace(".", "").replace("_", "").isalnum()
    return value if is_plain else json.dumps(value, ensure_ascii=False)


def wording(changes: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={spelt(value)}" for key, value in changes.items())
