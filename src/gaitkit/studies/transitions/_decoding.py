"""Training and testing a subject's models, in both scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import get_args

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit._progress import tracked
from gaitkit.evaluation import Windows
from gaitkit.evaluation._splits import Split
from gaitkit.studies._core._method import AnyMethod, Classifier, predict, scenarios_of
from gaitkit.studies._core._results import RESULT_KEYS, Evaluation
from gaitkit.studies.transitions._epochs import epochs_in, splits
from gaitkit.studies.transitions._features import context_of, features_of, methods_of
from gaitkit.studies.transitions._scoring import score_trial
from gaitkit.studies.transitions._settings import Scenario, Settings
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

    def features(self, method: AnyMethod) -> list[Array]:
        pairs = zip(self.subject.trials, self.tables, strict=True)
        return [features_of(trial, method, table.begin_s.to_numpy()) for trial, table in pairs]

    def labels(
        self, method: AnyMethod, features: list[Array], is_permuted: bool = False
    ) -> dict[int, Array]:
        """What each tested trial's epochs are called, by a model that has not seen that trial."""
        found: dict[int, Array] = {}
        context = context_of(self.subject.trials[0], method, self.scenario)
        for train, test in self.splits:
            learnt = (
                np.concatenate([features[i] for i in train]),
                np.concatenate([self.tables[i].active for i in train]),
            )
            tests = [features[i] for i in test]
            said = predict(method, context, learnt, tests, is_permuted=is_permuted)
            found |= dict(zip(test, said, strict=True))
        return found

    def metrics(self, trial: int, labels: Array, rule: Settings | None = None) -> dict[str, float]:
        labelled, settings = self.tables[trial].assign(label=labels), rule or self.subject.settings
        return score_trial(labelled, self.windows[trial], self.scenario, settings)

    def score(self, labels: dict[int, Array]) -> float:
        return float(np.mean([self.metrics(*each)["balanced_accuracy"] for each in labels.items()]))


def scenarios_for(method: AnyMethod, settings: Settings) -> list[str]:
    return scenarios_of(method, settings.scenarios, get_args(Scenario))


def evaluate(subject: Subject, pipelines: Mapping[str, Classifier] | None = None) -> Evaluation:
    """Run every scenario, method and kind of event in the subject's settings.

    Parameters
    ----------
    subject : Subject
        One person's recordings, from `gaitkit.studies.Cohort.load`.
    pipelines : mapping of str to classifier, optional
        scikit-learn classifiers of your own, to score as further methods. They get the FFT's
        epochs in microvolts, shape (epochs, electrodes, times), with True for active.

    Returns
    -------
    Evaluation
        Its `decisions` have a row for each tested epoch: `scenario`, `method`, `event`, `trial`,
        the event's `onset_s`, whether the epoch is truly `active`, its `begin_s`, and the
        classifier's `label`.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> from gaitkit.studies import Cohort
    >>> from gaitkit.studies.transitions import evaluate
    >>> noise = 1e-5 * np.random.default_rng(0).normal(size=(2, 3, 7000))
    >>> info = mne.create_info(["C3", "Cz", "C4"], 200, "eeg")
    >>> raws = [mne.io.RawArray(each, info, verbose=False) for each in noise]
    >>> trials = {"S1": [{"eeg": raw, "markers": {"go": [10, 20, 30]}} for raw in raws]}
    >>> settings = {"electrodes": ["C3", "Cz"]}
    >>> subject = Cohort.from_raws(trials, "transitions", {"start": "go"}, settings).load()
    >>> subject = subject.with_settings(methods="fft", scenarios="offline")
    >>> sorted(set(evaluate(subject).results.metric))
    ['balanced_accuracy', 'fp_per_min', 'precision', 'tpr', 'wd']
    """
    settings, scores, decisions = subject.settings, [], []
    scenarios = dict.fromkeys([*settings.scenarios, *get_args(Scenario)])
    every = product(scenarios, methods_of(subject, pipelines), subject.events)
    cells = [cell for cell in every if cell[0] in scenarios_for(cell[1], settings)]
    for scenario, decoder, event in tracked(cells, f"Scores of {subject.id}"):
        design, method = Design.of(subject, event, scenario), decoder.name
        for i, labels in design.labels(decoder, design.features(decoder)).items():
            who = subject.result_keys(subject.trials[i].session)
            for metric, value in design.metrics(i, labels).items():
                scores.append((*who, scenario, method, event, metric, i + 1, value))
            where = {"scenario": scenario, "method": method, "event": event, "trial": i + 1}
            decisions.append(design.tables[i].assign(label=labels, **where))
    columns = ["scenario", "method", "event", "trial", "onset_s", "active", "begin_s", "label"]
    return Evaluation(
        pd.DataFrame(scores, columns=[*RESULT_KEYS, "trial", "value"]),
        pd.concat(decisions, ignore_index=True)[columns],
    )
