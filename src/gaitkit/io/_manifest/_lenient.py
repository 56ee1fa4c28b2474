"""Reading as much of a faulty manifest as is sound, so that its files can be checked too."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from gaitkit._errors import Problems, nearest
from gaitkit._validation import Model, validate
from gaitkit.io._manifest._schema import (
    Content,
    DatasetEntry,
    Manifest,
    SubjectEntry,
    TrialEntry,
    manifest_document,
)

# Holds the place of a trial that is past mending, so that the later ones keep their lines.
_NO_TRIAL = {"eeg": "-", "bad": True}
_NO_SUBJECT = {"trials": [_NO_TRIAL]}


def read_lenient_manifest(path: Path, problems: Problems) -> Manifest:
    """Note every mistake, and return the rest. Only what is not YAML at all raises."""
    file, document = manifest_document(path, problems)
    with problems:
        validate(Content, document.content, document.place)
    datasets = {}
    for name, values in _pairs(_under(document.content, "datasets")).items():
        if dataset := _dataset(values):
            datasets[name] = dataset
    return Manifest(file, datasets, document)


def _dataset(values: Any) -> DatasetEntry | None:
    subjects = {}
    for name, subject in _pairs(_under(values, "subjects")).items():
        listed = _under(subject, "trials")
        trials = [
            lenient_model(TrialEntry, t) or _NO_TRIAL for t in listed if isinstance(listed, list)
        ]
        whole = _without(subject, "trials") | {"trials": trials or [_NO_TRIAL]}
        subjects[name] = lenient_model(SubjectEntry, whole) or _NO_SUBJECT
    whole = {"study": "?"} | _without(values, "subjects") | {"subjects": subjects}
    return lenient_model(DatasetEntry, whole)


def lenient_model(model: type[Model], values: Any) -> Model | None:
    """The model, with a mistyped key taken for the nearest one and a wrong value left out."""
    values = _pairs(values)
    for key in [key for key in values if key not in model.model_fields]:
        needed = (k for k, field in model.model_fields.items() if field.is_required())
        value, near = values.pop(key), nearest(key, needed) or nearest(key, model.model_fields)
        if near and values.get(near, "?") == "?":
            values[near] = value
    while True:
        try:
            return model.model_validate(values)
        except ValidationError as error:
            wrong = {each["loc"][0] for each in error.errors() if each["loc"]} & set(values)
            if not wrong:
                return None
            values = {key: value for key, value in values.items() if key not in wrong}


def _pairs(values: Any) -> dict[str, Any]:
    return dict(values) if isinstance(values, Mapping) else {}


def _under(values: Any, key: str) -> Any:
    pairs = _pairs(values)
    return pairs.get(key) or next((v for k, v in pairs.items() if nearest(k, [key])), None) or []


def _without(values: Any, key: str) -> dict[str, Any]:
    return {k: v for k, v in _pairs(values).items() if not nearest(k, [key])}
