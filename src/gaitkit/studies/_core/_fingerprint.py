"""Everything, but for gaitkit's own code, that a subject's results depend on."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import mne
import numpy as np

from gaitkit._files import file_digest
from gaitkit.io._manifest._resolved import SENSORS, TrialFiles
from gaitkit.io._markers._annotations import markers_of
from gaitkit.io._recording import recording_files
from gaitkit.studies._core._registry import (
    METHODS,
    STUDIES,
    get_study,
    methods_in_use,
    settings_in_use,
)
from gaitkit.studies._loading._source import SubjectSource
from gaitkit.studies._settings import BaseSettings


def fingerprint(source: SubjectSource[Any], swept: Sequence[BaseSettings] = ()) -> dict[str, Any]:
    """As `provenance.json` has it. `swept` are the further settings of a sweep."""
    trials, digests = source.files.trials, dict[str, str]()
    for trial in trials:
        if not trial.entry.bad:
            _add_digests(digests, trial, has_markers=bool(source.markers))
    return {
        "dataset": source.dataset,
        "study": source.study,
        "kind": source.kind,
        "subject": source.id,
        **source.files.entry.model_dump(mode="json"),
        "hints": [trial.hints.model_dump(mode="json", exclude_defaults=True) for trial in trials],
        "events": {event: list(names) for event, names in source.markers.items()},
        "sha256": digests,
        **settings_record(source.study, source.settings, *swept),
    }


def settings_record(name: str, settings: BaseSettings, *swept: BaseSettings) -> dict[str, Any]:
    """The settings, and the plug-ins that they use."""
    study, plugins = get_study(name), STUDIES.provenance(name)
    for method in methods_in_use(study, [settings, *swept]):
        plugins |= METHODS.provenance(method)
    record = settings_in_use(study, settings)
    for point in swept:  # a setting may belong to a method that only the sweep uses
        keys = settings_in_use(study, point).keys() - record.keys()
        record |= settings.model_dump(mode="json", include=keys)
    return {"settings": record, "plugins": plugins}


def _add_digests(digests: dict[str, str], trial: TrialFiles, has_markers: bool) -> None:
    for key, files in trial.files.items():
        for name, named in files.items():
            if key == "eeg" and trial.raw is not None:
                digests[name] = _raw_digest(trial.raw)
            # Where markers give the events, a sensor's file need not exist.
            elif name not in digests and not (
                has_markers and key in SENSORS and not named.is_file()
            ):
                for file in recording_files(named):
                    beside = os.path.relpath(os.path.realpath(file.parent), named.parent.resolve())
                    path = PurePath(os.path.normpath(PurePath(name).parent / beside / file.name))
                    digests[path.as_posix()] = file_digest(file)


def _raw_digest(raw: mne.io.BaseRaw) -> str:
    info = raw.info
    facts = (info["sfreq"], raw.ch_names, raw.get_channel_types(), info["bads"], markers_of(raw))
    digest = hashlib.sha256(repr(facts).encode())
    digest.update(np.ascontiguousarray(raw.get_data()).data)
    return digest.hexdigest()
