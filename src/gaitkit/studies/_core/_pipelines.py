"""Checking the scikit-learn pipelines that a user wants scored beside ours."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from gaitkit._errors import InputError

_RESERVED = ("all", "muscle", "motion", "time")


def checked_pipelines(
    pipelines: Mapping[str, Any] | None, methods: Sequence[str]
) -> dict[str, Any]:
    if pipelines is not None and not isinstance(pipelines, Mapping):
        raise InputError("Give each pipeline a name, as in pipelines={'mine': pipeline}.")
    for name, pipeline in (pipelines or {}).items():
        if not re.fullmatch(r"\w[\w .+-]*", str(name)) or name in (*methods, *_RESERVED):
            raise InputError(
                f"A pipeline cannot be named '{name}'. Use letters, digits and spaces, and a name "
                "that the results do not have already."
            )
        if not all(hasattr(pipeline, needed) for needed in ("fit", "predict", "get_params")):
            raise InputError(
                f"'{name}' is not a scikit-learn classifier. Give one that takes epochs of shape "
                "(epochs, electrodes, times)."
            )
    return dict(pipelines or {})
