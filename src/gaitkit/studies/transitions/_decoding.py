"""Training and testing a subject's models, in both scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product
from typing import get_args

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit._progress import tracked
from gaitkit.evaluation import Windows
from gaitkit.evaluation._splits import Split
from gaitkit.studies._core._cache import remembered
from gaitkit.studies._core._method import (
    AnyMethod,
    Classifier,
    MethodContext,
    labels_and_outputs,
    map_fits,
    predict,
    scenarios_of,
)
from gaitkit.studies._core._results import RESULT_KEYS, Evaluation
from gaitkit.studies.transitions._epochs import epochs_in, splits
from gaitkit.studies.transitions._features import context_of, features_of, methods_of
from gaitkit.studies.transitions._scoring import judged_windows, n_right, score_trial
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

    @cached_property
    def begins(self) -> list[Array]:
        return [table.begin_s.to_numpy() for table in self.tables]

    @cached_property
    def _active(self) -> list[Array]:
        return [table.active.to_numpy() for table in self.tables]

    @cached_property
    def _judged(self) -> list[list[tuple[Array, Array]]]:
        return [judged_windows(table, self.scenario) for table in self.tables]

    def context(self, method: AnyMethod) -> MethodContext[Settings]:
        return context_of(self.subject.trials[0], method, self.scenario)

    def features(self, method: AnyMethod) -> list[Array]:
        pairs = zip(self.subject.trials, self.begins, strict=True)
        return [features_of(trial, method, begins) for trial, begins in pairs]

    def outputs(self, method: AnyMethod, is_graded: bool = False) -> dict[int, tuple[Array, Array]]:
        """The labels and graded outputs of each tested trial, by a model that has not seen it."""

        def compute() -> dict[int, tuple[Array, Array]]:
            features, context = self.features(method), self.context(method)

            def tested(split: Split) -> list[tuple[int, tuple[Array, Array]]]:
                learnt, tests = self._learnt(features, split), [features[i] for i in split.test]
                said = labels_and_outputs(method, context, learnt, np.concatenate(tests), is_graded)
                cuts = np.cumsum([len(each) for each in tests])[:-1]
                by_trial = zip(np.split(said[0], cuts), np.split(said[1], cuts), strict=True)
                return list(zip(split.test, by_trial, strict=True))

            return dict(chain.from_iterable(map_fits(method, context, tested, self.splits)))

        key = (method, self.scenario, repr(self.windows), repr(self.splits), is_graded)
        return remembered(self.subject, key, compute)

    def labels(
        self, method: AnyMethod, features: list[Array], is_permuted: bool = False
    ) -> dict[int, Array]:
        """What each tested trial's epochs are called, if these are their features."""
        found, context = dict[int, Array](), self.context(method)
        for split in self.splits:
            learnt, tests = self._learnt(features, split), [features[i] for i in split.test]
            said = predict(method, context, learnt, tests, is_permuted=is_permuted)
            found |= dict(zip(split.test, said, strict=True))
        return found

    def _learnt(self, features: list[Array], split: Split) -> tuple[Array, Array]:
        return (
            np.concatenate([features[i] for i in split.train]),
            np.concatenate([self._active[i] for i in split.train]),
        )

    def metrics(self, trial: int, labels: Array, rule: Settings | None = None) -> dict[str, float]:
        labelled, settings = self.tables[trial].assign(label=labels), rule or self.subject.settings
        return score_trial(labelled, self.windows[trial], self.scenario, settings)

    def score(self, labels: dict[int, Array]) -> float:
        rule = self.scenario, self.subject.settings
        rates = [
            n_right(said, self._judged[i], *rule) / (2 * len(self.windows[i]))
            for i, said in labels.items()
        ]
        return float(np.mean(rates))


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
        # The controls will want the graded outputs of the same models.
        for i, (labels, _) in design.outputs(decoder, settings.controls).items():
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
