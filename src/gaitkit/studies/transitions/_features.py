"""What a method makes of a trial's epochs."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.evaluation import Span, cut_epochs, epoch_times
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
    if scenario != "pseudo_online" or not settings.target_fp_per_min:
        return MethodContext(trial.sfreq, names, settings, scenario)
    false_rate = settings.target_fp_per_min * settings.step_s / 60
    return MethodContext(trial.sfreq, names, settings, scenario, false_rate, settings.consecutive)


def features_of(trial: Trial, method: AnyMethod, begins: Array) -> Array:
    """Of the epochs that begin at these times; or the epochs, if the method has no features."""
    if method.adapter is None:
        return _unadapted(trial, method, begins)
    known = remembered(trial, (method, "adapted"), dict[int, Array])
    firsts = np.rint(np.asarray(begins) * trial.sfreq).astype(int).tolist()
    if new := sorted(set(firsts) - set(known)):
        known |= zip(new, _adapted(trial, method, np.array(new) / trial.sfreq), strict=True)
    return np.array([known[first] for first in firsts])


def stream_times(trial: Trial) -> Array:
    """When each epoch of a live decoder begins, but for those that touch a bad span."""
    settings = trial.settings
    times = epoch_times(Span(0, trial.duration), settings.epoch_s, settings.step_s)
    for bad in trial._spoilt:
        times = times[(times + settings.epoch_s <= bad.begin) | (times >= bad.end)]
    return times


def _adapted(trial: Trial, method: AnyMethod, begins: Array) -> Iterator[Array]:
    """As live, the adapter has seen each epoch of the stream that ends no later than this one."""
    assert method.adapter
    context, stream = context_of(trial, method), stream_times(trial)
    n_before = np.rint(stream * trial.sfreq).searchsorted(np.rint(begins * trial.sfreq), "right")
    adapter, seen = method.adapter(context), _unadapted(trial, method, stream[: n_before[-1] + 1])
    wanted = _unadapted(trial, method, begins)
    for (done, due), features in zip(pairwise([0, *n_before]), wanted[:, None], strict=True):
        if due > done:
            adapter.partial_fit(seen[done:due])
        if not due:  # it comes before the stream's first clean epoch
            (alone := method.adapter(context)).partial_fit(features)
        yield (adapter if due else alone).transform(features)[0]


def _unadapted(trial: Trial, method: AnyMethod, begins: Array) -> Array:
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
