"""What a method makes of a trial's epochs."""

from collections.abc import Mapping

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.evaluation import cut_epochs
from gaitkit.studies._core._cache import remembered, reused
from gaitkit.studies._core._method import AnyMethod, Classifier, MethodContext, pipeline_methods
from gaitkit.studies._core._registry import get_method
from gaitkit.studies.transitions._settings import Settings
from gaitkit.studies.transitions._subject import Subject, Trial, signal_of

_EPOCHS_AT_ONCE = 500  # overlapping epochs take several times the memory of their recording


def methods_of(subject: Subject, pipelines: Mapping[str, Classifier] | None) -> list[AnyMethod]:
    """Those of the settings, and then the user's pipelines."""
    names = subject.settings.methods
    methods = [*map(get_method, names), *pipeline_methods(pipelines, names)]
    if len({trial.sfreq for trial in subject.trials}) > 1 and not all(m.features for m in methods):
        raise InputError(f"Subject {subject.id}: the trials' rates differ. Resample them to one.")
    return methods


def context_of(
    trial: Trial, method: AnyMethod, scenario: str = "offline"
) -> MethodContext[Settings]:
    settings = trial.settings
    names = trial.electrodes_of(signal_of(method, settings))
    if scenario == "offline" or not settings.target_fp_per_min:
        return MethodContext(trial.sfreq, names, settings, scenario)
    false_rate = settings.target_fp_per_min * settings.step_s / 60
    return MethodContext(trial.sfreq, names, settings, scenario, false_rate, settings.consecutive)


def features_of(trial: Trial, method: AnyMethod, begins: Array) -> Array:
    """Of the epochs that begin at these times; or the epochs, if the method has no features."""
    if method.features is None:
        return cut_epochs(trial.signal(method), trial.sfreq, begins, trial.settings.epoch_s)
    if not len(begins):
        return _extracted(trial, method, begins)
    # Both scenarios and the controls ask for many of the same epochs.
    known = remembered(trial, method, dict[int, Array])
    firsts = np.rint(np.asarray(begins) * trial.sfreq).astype(int).tolist()
    if new := [first for first in dict.fromkeys(firsts) if first not in known]:
        known |= zip(new, _extracted(trial, method, np.array(new) / trial.sfreq), strict=True)
    return np.array([known[first] for first in firsts])


def _extracted(trial: Trial, method: AnyMethod, begins: Array) -> Array:
    assert method.features
    signal, epoch_s = trial.signal(method), trial.settings.epoch_s
    extractor = method.features(context_of(trial, method))
    blocks = np.split(begins, range(_EPOCHS_AT_ONCE, len(begins), _EPOCHS_AT_ONCE))
    epochs = (cut_epochs(signal, trial.sfreq, block, epoch_s) for block in blocks)
    causes = (method.name, extractor.get_params(), epoch_s, signal, begins)
    return reused(lambda: np.concatenate([extractor.transform(b) for b in epochs]), *causes)
