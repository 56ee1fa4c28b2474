"""What an exercise consists of, and how one is found by its name."""

import pkgutil
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from textwrap import dedent
from typing import Any, NamedTuple

import numpy as np

from gaitkit._errors import require_choice
from gaitkit.exercises import _catalogue

_BLANK = re.compile(r"<<(.+?)>>(?!>)", re.DOTALL)


class Mistake(NamedTuple):
    """A typical wrong answer: the solution, with `right` replaced by `wrong`."""

    right: str
    wrong: str
    explanation: str
    """Shown to a reader whose result is the same as this mistake's."""


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """In all its texts, backticks mark code and an empty line starts a paragraph."""

    title: str
    task: str
    given: Mapping[str, str]
    """Each variable that the reader's code finds, and what it holds."""
    code: str
    """The solution, with ``<<`` and ``>>`` around each part that the reader must write."""
    hint: str
    answer: Callable[..., Mapping[str, Any]]
    """From the given variables to the package's value for each variable that is checked.

    Where a value is NaN, the reader's is not checked.
    """
    mistakes: Sequence[Mistake]
    example: Callable[[np.random.Generator], Mapping[str, Any]]
    """Arguments for `exercise`, for the tests."""
    prepare: Callable[..., Mapping[str, Any]] | None = None
    """From the arguments of `exercise` to the given variables, if they are not the same.

    It may return further values, which `answer` gets and the reader does not.
    """
    helpers: str = ""
    """Code that runs before the reader's, and is not shown."""
    tolerance: float = 1e-4
    """The largest difference that passes, as a share of the answer's largest magnitude."""

    @property
    def starter(self) -> str:
        return _BLANK.sub("...", dedent(self.code).strip())

    @property
    def solution(self) -> str:
        return _BLANK.sub(r"\1", dedent(self.code).strip())

    @property
    def wrong_solutions(self) -> list[str]:
        return [self.solution.replace(right, wrong) for right, wrong, _ in self.mistakes]


def exercise_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(_catalogue.__path__)]


def find_exercise(name: str) -> Exercise:
    require_choice(name, exercise_names(), "exercise")
    return import_module(f"{_catalogue.__name__}.{name}").EXERCISE
