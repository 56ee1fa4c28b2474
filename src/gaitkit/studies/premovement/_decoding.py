"""Cross-validating a subject's models, for every window and in both scenarios."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from gaitkit._arrays import Array
from gaitkit._errors import InputError
from gaitkit.classifiers import LogPower, RiemannClassifier
from gaitkit.evaluation import window_indices
from gaitkit.features import FilterBankFeatures, WilcoxonSelector
from gaitkit.studies._core._pipelines import checked_pipelines
from gaitkit.studies._core._results import RESULT_KEYS, Evaluation
from gaitkit.studies._methods._riemann import RIEMANN
from gaitkit.studies.premovement._settings import Settings, Window, method_name
from gaitkit.studies.premovement._subject import Subject
from gaitkit.studies.premovement._windows import labelled_features, slow_epochs, window_rows


def make_classifier(settings: Settings) -> Pipeline:
    """An unfitted pipeline. Scaling and selection are inside it, so each fold does its own."""
    costs = {False: settings.false_alarm_cost, True: 1.0}
    return make_pipeline(
        *([LogPower()] if settings.log_features else []),
        StandardScaler(),
        WilcoxonSelector(settings.n_features, settings.correlation_weight),
        SVC(C=settings.svm_c, gamma=settings.svm_gamma or "auto", class_weight=costs),
    )


class Task(NamedTuple):
    """One score to be had. Windows come in pairs, an event's idle one and then its active one."""

    scenario: str
    method: str
    window: Window
    event: str
    pipeline: Any = None

    def features(self, subject: Subject) -> dict[int, Array]:
        """Every window's features, as each test fold's cleaning gives them."""
        folds = subject.points.fold[subject.points.event == self.event].unique()
        if self.method == "hjorth":
            parts = {fold: subject.part_for(self.scenario, fold) for fold in folds}
            cleaned = {
                part: labelled_features(subject, self.event, self.window, part).values
                for part in set(parts.values())
            }
            return {fold: cleaned[part] for fold, part in parts.items()}
        trials = list(slow_epochs(subject, self.event, self.window))
        if self.pipeline is None:
            bands = subject.settings.riemann_bands_hz
            values = [FilterBankFeatures(sfreq, bands).transform(x) for x, sfreq in trials]
        elif len({sfreq for _, sfreq in trials}) > 1:
            raise InputError(f"Subject {subject.id}: the trials' rates differ. Resample them.")
        else:
            values = [epochs for epochs, _ in trials]
        return dict.fromkeys(folds, np.concatenate(values))

    def labels(self, subject: Subject, features: dict[int, Array]) -> Array:
        """What each window is called, by a model that has not seen its fold."""
        rows, settings = window_rows(subject, self.event), subject.settings
        folds, active = rows.fold.to_numpy(), rows.active.to_numpy()
        found = np.empty(len(rows), dtype=bool)
        for fold, values in features.items():
            if self.pipeline is not None:
                model = clone(self.pipeline)
            elif self.method == RIEMANN:
                model = RiemannClassifier(
                    len(settings.riemann_bands_hz), settings.riemann_false_rate
                )
            else:
                model = make_classifier(settings)
            test = folds == fold
            found[test] = model.fit(values[~test], active[~test]).predict(values[test])
        return found

    def right(self, subject: Subject, features: dict[int, Array]) -> Array:
        """Each fold's accuracy."""
        rows = window_rows(subject, self.event)
        return (rows.active == self.labels(subject, features)).groupby(rows.fold).mean().to_numpy()


def tasks(
    settings: Settings, events: Sequence[str], pipelines: Mapping[str, Any] | None
) -> list[Task]:
    methods = dict.fromkeys(settings.methods) | checked_pipelines(pipelines, ["hjorth", RIEMANN])
    return [
        Task(scenario, method, window, event, pipeline)
        for method, pipeline in methods.items()
        for scenario in (settings.scenarios if method == "hjorth" else ["causal"])
        for window, event in product(settings.windows_s, events)
    ]


def evaluate(subject: Subject, pipelines: Mapping[str, Any] | None = None) -> Evaluation:
    """Run every method, scenario, window and kind of event in the subject's settings.

    `pipelines` names scikit-learn classifiers of your own to score as further methods. They get
    the windows that `riemann` starts from, shape (windows, electrodes, times). True is active.

    In `trials`, `trial` is the fold; one that spans two sessions is scored in each.
    `decisions` has a row a window: `scenario`, `method`, the
    columns of the subject's `points`, whether it is truly `active`, and the classifier's `label`.
    """
    settings = subject.settings
    sessions = pd.Series([t.session for t in subject.trials], range(1, len(subject.trials) + 1))
    seconds = pd.Series([t.duration for t in subject.trials], sessions.index)
    minutes = seconds.groupby(sessions).sum() / 60
    scores, decisions = [], []
    for task in tasks(settings, subject.events, pipelines):
        scenario, method, event = task.scenario, method_name(task.window, task.method), task.event
        windows = window_rows(subject, event)
        rates = windows.trial[windows.active].map(sessions).value_counts() / minutes
        windows["label"] = task.labels(subject, task.features(subject))
        for fold, labelled in windows.groupby("fold"):
            for session, own in labelled.groupby(labelled.trial.map(sessions), sort=False):
                who = subject._result_keys("premovement", session)
                indices = window_indices(own.active, own.label, rates[session])
                scores += [(*who, scenario, method, event, m, fold, v) for m, v in indices.items()]
            decisions.append(labelled.assign(scenario=scenario, method=method))
    columns = ["scenario", "method", *subject.points.columns, "active", "label"]
    return Evaluation(
        pd.DataFrame(scores, columns=[*RESULT_KEYS, "trial", "value"]),
        pd.concat(decisions, ignore_index=True)[columns],
    )
