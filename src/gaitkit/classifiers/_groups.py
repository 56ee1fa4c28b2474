"""Telling a classifier which trial each sample is from, if it can use that."""

from typing import Any

from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from gaitkit._arrays import Array


def groups_argument(model: Any, groups: Array) -> dict[str, Array]:
    """The keywords by which `fit` passes `groups` to the model, or to each step that takes them."""
    if isinstance(model, Pipeline):
        steps = ((name, groups_argument(step, groups)) for name, step in model.steps)
        return {f"{name}__{keyword}": groups for name, keywords in steps for keyword in keywords}
    # A search such as GridSearchCV names no groups itself, and hands them to its splitter.
    routing = getattr(getattr(model, "cv", None), "get_metadata_routing", None)
    splits_by_them = routing and routing().consumes("split", ["groups"])
    return {"groups": groups} if splits_by_them or has_fit_parameter(model, "groups") else {}
