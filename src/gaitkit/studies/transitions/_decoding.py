"""Training and testing a subject's models, in both scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit.evaluation import Windows
from gaitkit.evaluation._splits import Split
from gaitkit.studies._core._results import RESULT_KEYS, Evaluation
from gaitkit.studies.transitions._approaches import Approach, approaches
from gaitkit.studies.transitions._epochs import epochs_in, splits
from gaitkit.studies.transitions._scoring import score_trial
from gaitkit.studies.transitions._settings import Settings
from gaitkit.studies.transitions._subject import Subject


@dataclass(frozen=True, eq=False)
class Design:
    """One model's windows and splits, whatever decodes them. Lists have an item for each trial."""

    subject: Subject
    scenario: str
    windows: list[list[Windows]]
    splits: list[Split]

    @classmethod
    def of(cls, subject: Subject, event: str, scenario: str) -> "Design":
        windows = [trial.windows(event, scenario) for trial in subject.trials]
        return cls(subject, scenario, windows, splits(subject, event, scenario))

    @cached_property
    def tables(self) -> list[pd.DataFrame]:
        return [epochs_in(each, self.scenario, self.subject.settings) for each in self.windows]

    def features(self, approach: Approach) -> list[Array]:
        pairs = zip(self.subject.trials, self.tables, strict=True)
        return [approach.features(trial, table.begin_s.to_numpy()) for trial, table in pairs]

    def labels(self, approach: Approach, features: list[Array]) -> dict[int, Array]:
        """What each tested trial's epochs are called, by a model that has not seen that trial."""
        found: dict[int, Array] = {}
        for train, test in self.splits:
            model = approach.model(self.subject.settings, self.scenario).fit(
                np.concatenate([features[i] for i in train]),
                np.concatenate([self.tables[i].active for i in train]),
            )
            found |= {i: np.asarray(model.predict(features[i]), dtype=bool) for i in test}
        return found

    def metrics(self, trial: int, labels: Array, rule: Settings | None = None) -> dict[str, float]:
        labelled, settings = self.tables[trial].assign(label=labels), rule or self.subject.settings
        return score_trial(labelled, self.windows[trial], self.scenario, settings)

    def score(self, labels: dict[int, Array]) -> float:
        return float(np.mean([self.metrics(*each)["balanced_accuracy"] for each in labels.items()]))


def evaluate(subject: Subject, pipelines: Mapping[str, Any] | None = None) -> Evaluation:
    """Run every scenario, method and kind of event in the subject's settings.

    `pipelines` names scikit-learn classifiers of your own to score as further methods. They get
    the FFT's epochs, shape (epochs, electrodes, times), with True for active.

    `decisions` has a row a tested epoch: `scenario`, `method`, `event`, `trial`, the event's
    `onset_s`, whether the epoch is truly `active`, its `begin_s`, and the classifier's `label`.
    """
    settings, scores, decisions = subject.settings, [], []
    cells = product(settings.scenarios, approaches(settings, pipelines), subject.events)
    for scenario, approach, event in cells:
        design, method = Design.of(subject, event, scenario), approach.name
        for i, labels in design.labels(approach, design.features(approach)).items():
            who = subject._result_keys("transitions", subject.trials[i].session)
            for metric, value in design.metrics(i, labels).items():
                scores.append((*who, scenario, method, event, metric, i + 1, value))
            where = {"scenario": scenario, "method": method, "event": event, "trial": i + 1}
            decisions.append(design.tables[i].assign(label=labels, **where))
    columns = ["scenario", "method", "event", "trial", "onset_s", "active", "begin_s", "label"]
    return Evaluation(
        pd.DataFrame(scores, columns=[*RESULT_KEYS, "trial", "value"]),
        pd.concat(decisions, ignore_index=True)[columns],
    )
