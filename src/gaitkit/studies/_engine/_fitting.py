"""Fitting a method's classifier: once in full, or quickly for many permutations."""

import random
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

import mne
import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit._threads import Item, Result, threaded_map
from gaitkit.classifiers._groups import groups_argument
from gaitkit.classifiers._threshold import TunedThreshold, decision_values, has_decision_values
from gaitkit.studies._core._method import (
    AnyMethod,
    Classifier,
    Method,
    MethodContext,
    is_usable_name,
)
from gaitkit.studies._core._registry import get_method
from gaitkit.studies._engine._refits import n_unsupervised_steps, quick


class Training(NamedTuple):
    """A row for each epoch. `labels` count from 0, and `groups` are the trials."""

    features: Array
    labels: Array
    groups: Array


def methods_of(subject: Any, pipelines: Mapping[str, Classifier] | None) -> list[AnyMethod]:
    """Those of the settings, and then the scikit-learn pipelines that a user wants beside them."""
    if pipelines is not None and not isinstance(pipelines, Mapping):
        raise InputError("Give each pipeline a name, as in pipelines={'mine': pipeline}.")
    names = subject.settings.methods
    methods = [get_method(name) for name in names]
    for name, pipeline in (pipelines or {}).items():
        if not is_usable_name(name) or name in names:
            raise InputError(
                f"A pipeline cannot be named '{name}'. Use letters, digits and spaces, and a name "
                "that the results do not have already."
            )
        _require_classifier(name, pipeline, "get_params")
        methods.append(Method(name, _Copies(pipeline)))
    return methods


class _Copies:
    """Equal for one pipeline, so that its controls find the fits of its scores."""

    def __init__(self, pipeline: Classifier) -> None:
        self.pipeline = pipeline

    def __call__(self, context: MethodContext[Any]) -> Classifier:
        return clone(self.pipeline)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Copies) and other.pipeline is self.pipeline

    def __hash__(self) -> int:
        return id(self.pipeline)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """A plug-in may draw from the global generators. The caller gets theirs back as they were."""
    with ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state())  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        if torch := sys.modules.get("torch"):
            stack.enter_context(torch.random.fork_rng(range(torch.cuda.device_count())))
            torch.manual_seed(seed)
        yield


def fit(method: AnyMethod, context: MethodContext[Any], training: Training) -> Classifier:
    """A new classifier, with its threshold tuned if the context asks for that."""
    return _repeatably(method, context, lambda model: _fit(method, context, model, training))


def labels_and_outputs(
    method: AnyMethod, context: MethodContext[Any], training: Training, test: Array, is_graded: bool
) -> tuple[Array, Array]:
    """Each test epoch's class, and how much it looks like each class: (epochs, classes).

    Of two classes, the first is always at zero. Without a graded output, the labels serve as one.
    """
    n_classes = max(len(context.classes), 2)

    def tested(model: Classifier) -> tuple[Array, Array]:
        fitted: Any = _fit(method, context, model, training)
        labels = _labels(method, fitted.predict(test), n_classes)
        outputs = 1.0 * (labels[:, None] == np.arange(n_classes))
        if n_classes == 2:
            outputs[:, 0] = 0
        if is_graded:
            with suppress(Exception):
                if n_classes == 2:
                    outputs[:, 1] = decision_values(fitted, test)
                elif hasattr(fitted, "predict_proba"):
                    outputs[:] = fitted.predict_proba(test)
                else:
                    outputs[:] = fitted.decision_function(test)
        return labels, outputs

    return _repeatably(method, context, tested)


def predict_each(
    method: AnyMethod, context: MethodContext[Any], training: Training, test: Array
) -> Array:
    """The classes of `test` after learning each row of the `labels`, which are permutations."""
    features, labelings, groups = training
    n_classes, model, n_shared = max(len(context.classes), 2), method.classifier(context), 0
    quicker = quick(model) if n_classes == 2 else None
    if quicker and context.false_rate is None:
        return quicker.predict_each(features, labelings > 0, test).astype(int)
    if context.false_rate is None and (n_shared := n_unsupervised_steps(model)):
        features, test = _repeatably(method, context, partial(_mapped, n_shared, features, test))

    def tested(labels: Array, model: Any) -> Array:
        model = model[n_shared:] if n_shared else (quicker and quick(model)) or model
        fitted = _fit(method, context, model, Training(features, labels, groups))
        return _labels(method, fitted.predict(test), n_classes)

    return np.array([_repeatably(method, context, partial(tested, row)) for row in labelings])


def map_fits(
    method: AnyMethod,
    contexts: Sequence[MethodContext[Any]],
    function: Callable[[Item], Result],
    items: Sequence[Item],
) -> list[Result]:
    """Apply a function that fits the method: on every core, if its classifiers allow that."""
    with mne.use_log_level("warning"):  # so that every thread puts back the same level
        # Only our own are known to be safe in threads.
        if all(quick(method.classifier(context)) for context in contexts):
            with seeded(contexts[0].settings.seed):  # and likewise the same generators
                return threaded_map(function, items)
        return [function(item) for item in items]


def _repeatably(
    method: AnyMethod, context: MethodContext[Any], use: Callable[[Any], Result]
) -> Result:
    """Make a new classifier and use it, with the same random numbers each time."""
    had_torch = "torch" in sys.modules
    # MNE's estimators print a page for each fit.
    with seeded(context.settings.seed), mne.use_log_level("warning"):
        result = use(_require_classifier(method.name, method.classifier(context)))
    # A plug-in that imported torch only just now has not been seeded.
    return result if had_torch == ("torch" in sys.modules) else _repeatably(method, context, use)


def _fit(
    method: AnyMethod, context: MethodContext[Any], model: Any, training: Training
) -> Classifier:
    if context.false_rate is not None and not method.tunes_threshold:
        if not has_decision_values(model):
            raise InputError(
                f"The threshold of {method.name} cannot be tuned, because its classifier has "
                "neither decision_function nor predict_proba. Give it one, leave the method out, "
                "or set target_fp_per_min to null."
            )
        model = TunedThreshold(model, context.false_rate, context.consecutive)
    labels = training.labels if len(context.classes) > 2 else training.labels > 0
    model.fit(training.features, labels, **groups_argument(model, training.groups))
    return model


def _mapped(n_steps: int, features: Array, test: Array, model: Pipeline) -> tuple[Array, Array]:
    for _, step in model.steps[:n_steps]:
        features, test = step.fit_transform(features), step.transform(test)
    return features, test


def _labels(method: AnyMethod, predicted: Array, n_classes: int) -> Array:
    if n_classes == 2:
        return np.asarray(predicted, dtype=bool).astype(int)
    if np.asarray(predicted).dtype == bool or not np.isin(predicted, range(n_classes)).all():
        raise InputError(
            f"The method {method.name} must predict the numbers 0 to {n_classes - 1}, one for each "
            "condition. Wrap a classifier of two classes in scikit-learn's OneVsRestClassifier."
        )
    return np.asarray(predicted, dtype=int)


def _require_classifier(name: str, model: Classifier, *further: str) -> Classifier:
    if not all(hasattr(model, needed) for needed in ("fit", "predict", *further)):
        raise InputError(
            f"'{name}' is not a scikit-learn classifier. Give one that takes epochs of shape "
            "(epochs, electrodes, times)."
        )
    return model
