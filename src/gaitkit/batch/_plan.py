"""What a run is asked for: its subjects, their settings and their sweeps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from gaitkit._errors import InputError, suggest
from gaitkit._progress import Progress
from gaitkit.batch._folder import PRIVATE, SubjectRun
from gaitkit.io._manifest._resolved import resolve
from gaitkit.io._manifest._schema import Manifest
from gaitkit.studies._core._cohort import cohort_of, datasets_of, study_of
from gaitkit.studies._core._grid import Grid, grid_points
from gaitkit.studies._core._handover import Handover
from gaitkit.studies._core._registry import settings_model


def plan(
    manifest: Manifest,
    out: Path,
    study: str | None,
    overrides: Mapping[str, Any],
    sweeps: Grid,
    progress: Progress,
) -> list[SubjectRun]:
    """Every subject's report, and then every subject's sweep."""
    datasets = {name: resolve(manifest, name) for name in datasets_of(manifest, study)}
    models = {name: settings_model(study_of(dataset)) for name, dataset in datasets.items()}
    settings = _share_out(overrides, models, lambda value: [value])
    swept = _share_out(sweeps, models, lambda values: values)
    members = []
    for name, dataset in datasets.items():
        cohort = cohort_of(dataset, settings[name], progress)
        listed = dataset.entry.sweep
        grid = {key: listed[key] for key in listed if key not in settings[name]} | swept[name]

        def place(key: str, name: str = name) -> str:
            return "Sweep" if key in swept[name] else str(datasets[name].place / "sweep" / key)

        grid_points(cohort.settings, grid, place)
        path = str(manifest.path.resolve())
        parameters = {"manifest": path, "dataset": name, "settings": settings[name]}
        # A cluster's worker has another working directory.
        absolute = resolve(replace(manifest, path=manifest.path.absolute()), name)
        files = cohort._dataset if dataset.entry.simulate else absolute
        handover = Handover(path, files, out.resolve() / PRIVATE / "pool")
        for own in [{}, grid] if grid else [{}]:
            members += [
                SubjectRun(cohort, id_, out, parameters, own, handover) for id_ in cohort.groups
            ]
    return sorted(members, key=lambda member: bool(member.grid))


def choose(everyone: list[SubjectRun], subjects: Sequence[str], manifest: Path) -> list[SubjectRun]:
    ids = [member.id for member in everyone]
    for subject in subjects:
        if subject not in ids:
            raise InputError(
                f"{manifest}: there is no subject '{subject}'. {suggest(subject, ids)}"
            )
    return [member for member in everyone if not subjects or member.id in subjects]


def _share_out(
    given: Mapping[str, Any],
    models: Mapping[str, type[BaseModel]],
    values_of: Callable[[Any], Sequence[Any]],
) -> dict[str, dict[str, Any]]:
    """Each dataset's share. What suits only another of these studies is not its own."""
    own: dict[str, dict[str, Any]] = {name: {} for name in models}
    for key, entry in given.items():
        knowing = [name for name in models if key in models[name].model_fields]
        suited = [n for n in knowing if all(_accepts(models[n], key, v) for v in values_of(entry))]
        for name in suited or knowing or models:  # if none suits, they will say why
            own[name][key] = entry
    return own


def _accepts(model: type[BaseModel], key: str, value: Any) -> bool:
    try:
        model.model_validate({key: value})
    except ValidationError as error:  # a clash with another setting's default is no refusal
        return not any(problem["loc"][:1] == (key,) for problem in error.errors())
    return True
