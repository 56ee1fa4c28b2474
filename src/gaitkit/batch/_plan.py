"""What a run is asked for: its subjects, their settings and their sweeps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from gaitkit._console import tell
from gaitkit._errors import InputError, suggest
from gaitkit._progress import Progress
from gaitkit.batch._folder import GIVEN, PRIVATE, SubjectRun
from gaitkit.io._manifest._resolved import Dataset, resolve
from gaitkit.io._manifest._schema import Manifest
from gaitkit.studies._core._cohort import cohort_of, datasets_of, study_of
from gaitkit.studies._core._grid import Grid, grid_points
from gaitkit.studies._core._handover import Handover
from gaitkit.studies._core._registry import settings_model
from gaitkit.studies._core._results import read_provenance


def plan(
    manifest: Manifest,
    out: Path,
    study: str | None,
    overrides: Mapping[str, Any],
    sweeps: Grid,
    progress: Progress,
) -> list[SubjectRun]:
    """Every subject's report, and then every subject's sweep.

    Other studies' datasets that are in `out` come too, with the options that they were run with.
    """
    datasets = {name: resolve(manifest, name) for name in datasets_of(manifest, study)}
    models = {name: settings_model(study_of(dataset)) for name, dataset in datasets.items()}
    settings = _share_out(overrides, models, lambda value: [value])
    swept = _share_out(sweeps, models, lambda values: values)
    provenance, members = read_provenance(out) or {}, []
    earlier = {entry.get("dataset") for entry in provenance.get("subjects", [])}
    for name in manifest.datasets:
        if name in datasets:
            members += _members(
                manifest, datasets[name], out, settings[name], swept[name], progress
            )
        elif name in earlier:
            try:
                options = provenance.get(GIVEN, {}).get(name, {})
                given = options.get("set", {}), options.get("sweep", {})
                members += _members(manifest, resolve(manifest, name), out, *given, progress)
            except InputError as error:  # it is not what this run was asked for
                tell(f"Note, {name}: left out: {error}")
    return sorted(members, key=lambda member: bool(member.grid))


def _members(
    manifest: Manifest,
    dataset: Dataset,
    out: Path,
    settings: dict[str, Any],
    swept: dict[str, Any],
    progress: Progress,
) -> list[SubjectRun]:
    pool = out.resolve() / PRIVATE / "pool"
    cohort = replace(cohort_of(dataset, settings, progress), _pool_folder=pool)
    grid = {key: values for key, values in dataset.entry.sweep.items() if key not in settings}
    grid |= swept
    grid_points(
        cohort.settings,
        grid,
        lambda key: "Sweep" if key in swept else str(dataset.place / "sweep" / key),
    )
    path = str(manifest.path.resolve())
    parameters = {"manifest": path, "dataset": dataset.name, "settings": settings}
    # A cluster's worker has another working directory.
    absolute = resolve(replace(manifest, path=manifest.path.absolute()), dataset.name)
    handover = Handover(path, cohort._dataset if dataset.entry.simulate else absolute, pool)
    return [
        SubjectRun(cohort, id_, out, parameters, own, handover)
        for own in ([{}, grid] if grid else [{}])
        for id_ in cohort.groups
    ]


def choose(
    everyone: list[SubjectRun], study: str | None, subjects: Sequence[str], manifest: Path
) -> list[SubjectRun]:
    members = [member for member in everyone if study in (None, member.cohort.study)]
    ids = [member.id for member in members]
    for subject in subjects:
        if subject not in ids:
            raise InputError(
                f"{manifest}: there is no subject '{subject}'. {suggest(subject, ids)}"
            )
    return [member for member in members if not subjects or member.id in subjects]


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
