"""What the batch needs to know of each study."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from gaitkit._errors import InputError, suggest
from gaitkit._validation import Strict
from gaitkit.studies._core._results import Evaluation

STUDIES = ("transitions", "premovement", "imagery", "attention")


@dataclass(frozen=True)
class Study:
    name: str
    settings: type[Strict]
    events: tuple[str, ...]
    load_subject: Callable[[Any, str], Any]
    """From a `Cohort` and an id to a subject with `notes`."""
    evaluate: Callable[[Any], Evaluation]
    simulate: Callable[..., Path]
    evaluation: type[Evaluation] = Evaluation
    """What `evaluate` returns."""


def study_named(name: str) -> Study:
    if name not in STUDIES:
        raise InputError(f"there is no study '{name}'. {suggest(name, STUDIES)}")
    return import_module(f"gaitkit.studies.{name}")._STUDY
