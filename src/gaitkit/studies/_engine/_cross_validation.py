"""Training and testing a decoding on its splits, with the true labels or with permuted ones.

Both go the same way, the choice among tuned settings included, so p is of the whole analysis.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Self

import numpy as np
import pandas as pd
import yaml

from gaitkit._arrays import Array
from gaitkit.evaluation._indices import balanced_accuracies
from gaitkit.evaluation._splits import Split
from gaitkit.studies._cache import cached
from gaitkit.studies._core._grid import spelt
from gaitkit.studies._core._method import MethodContext
from gaitkit.studies._engine._decoding import Decoding
from gaitkit.studies._engine._fitting import Training, labels_and_outputs, map_fits, predict_each
from gaitkit.studies._engine._nulls import Draw, relabelled
from gaitkit.studies._engine._tuning import Candidate, DecodingT, candidates, inner_splits

TUNED_COLUMNS = ["scenario", "method", "event", "split", "trial", "setting", "value"]
_TIE = 1e-6  # the weight of the epochs' accuracy, which settles a tie in that of the windows


@dataclass(frozen=True, eq=False)
class Tested(Generic[DecodingT]):
    """One fold, as a model that has not seen it called each of its epochs."""

    chosen: Candidate[DecodingT]
    split: int
    fold: int
    rows: Array
    """Among the chosen decoding's epochs."""
    labels: Array
    outputs: Array
    """How much each epoch looks like each class."""

    @property
    def decoding(self) -> DecodingT:
        return self.chosen.decoding

    @property
    def begins(self) -> Array:
        return self.decoding.epochs.begins[self.rows]

    @property
    def windows(self) -> Array:
        """Each epoch's row in the comparison."""
        return self.decoding.epochs.window[self.rows]

    @cached_property
    def decided(self) -> Array:
        """Each window's class."""
        return self.decoding.decide(self.labels, self.windows)

    @property
    def truth(self) -> Array:
        return self.decoding.comparison._codes[np.unique(self.windows)]

    @property
    def score(self) -> float:
        return float(balanced_accuracies(self.decided, self.truth, np.zeros_like(self.truth))[0])


@dataclass(frozen=True, eq=False)
class Prepared:
    """A decoding with its features in hand, for each part that its splits need."""

    decoding: Decoding
    features: dict[Hashable, Array]

    @classmethod
    def of(cls, decoding: Decoding) -> Self:
        parts = dict.fromkeys(map(decoding.part_for, decoding.comparison.splits))
        return cls(decoding, {part: decoding.features(part) for part in parts})

    def sides(self, split: Split, part: Hashable, classes: Array) -> tuple[Training, Array]:
        """What to learn from, given the windows' `classes`; and the rows of the test epochs."""
        comparison, windows = self.decoding.comparison, self.decoding.epochs.window
        train, test = (np.flatnonzero(np.isin(comparison._folds[windows], s)) for s in split)
        trials = comparison._trials[windows[train]]
        groups = trials if len(np.unique(trials)) > 1 else comparison._folds[windows[train]]
        return Training(self.features[part][train], classes[..., windows[train]], groups + 1), test

    def scores(self, split: Split, part: Hashable, labelings: Array, tie: float = 0) -> Array:
        """Each test fold's balanced accuracy under each labelling: (labelings, folds)."""
        decoding, folds = self.decoding, self.decoding.comparison._folds
        training, test = self.sides(split, part, labelings)
        context, windows = decoding.context(part), decoding.epochs.window[test]
        labels = predict_each(decoding.method, context, training, self.features[part][test])
        tested = np.unique(windows)
        decided = decoding.decide(labels, windows)
        scores = balanced_accuracies(decided, labelings[:, tested], folds[tested])
        if tie:
            scores += tie * balanced_accuracies(labels, labelings[:, windows], folds[windows])
        return scores


def cross_validate(decoding: DecodingT, is_graded: bool = True) -> list[Tested[DecodingT]]:
    """Every tested fold. Without `is_graded`, the outputs are only the labels, which is quicker."""
    options, comparison = candidates(decoding), decoding.comparison

    def compute() -> list[tuple[int, Array, Array, Array]]:
        prepared = [Prepared.of(option.decoding) for option in options]

        def test(split: Split) -> tuple[int, Array, Array, Array]:
            (best,) = choose(prepared, split, comparison._codes[None])
            chosen, part = prepared[best], decoding.part_for(split)
            training, rows = chosen.sides(split, part, comparison._codes)
            context, asked = chosen.decoding.context(part), chosen.features[part][rows]
            said = labels_and_outputs(decoding.method, context, training, asked, is_graded)
            return best, rows, *said

        return map_fits(decoding.method, _contexts(options), test, comparison.splits)

    # The rule helps to choose among candidates, but changes no fit of a single one.
    key = tuple((o.decoding.key, len(options) > 1 and o.decoding.rule) for o in options)
    fits, tested = cached(decoding.subject.trials, ("fits", key, is_graded), compute), []
    for number, (best, rows, labels, outputs) in enumerate(fits):
        folds = comparison._folds[options[best].decoding.epochs.window[rows]]
        for fold in comparison.splits[number].test:
            said = (each[folds == fold] for each in (rows, labels, outputs))
            tested.append(Tested(options[best], number, fold, *said))
    return sorted(tested, key=lambda fold: fold.fold)


def mean_score(decoding: Decoding, is_graded: bool = False) -> float:
    return float(np.mean([fold.score for fold in cross_validate(decoding, is_graded)]))


def permuted_scores(decoding: Decoding, draws: Sequence[Draw]) -> list[float]:
    """The mean score under each draw, with every model chosen and trained afresh."""
    options, comparison = candidates(decoding), decoding.comparison
    contexts, splits = _contexts(options), comparison.splits
    if comparison.null != "shift":
        prepared = [Prepared.of(option.decoding) for option in options]
        labelings = relabelled(comparison, draws)
        by_split = map_fits(
            decoding.method, contexts, lambda s: _scores(prepared, s, labelings), splits
        )
        return np.hstack(by_split).mean(axis=1).tolist()
    streams = [(option.decoding, option.decoding.streams()) for option in options]

    def score(draw: Draw) -> float:
        moved = [Prepared(d, {None: d.shifted(stream, draw.shifts)}) for d, stream in streams]
        return float(np.hstack([_scores(moved, s, comparison._codes[None]) for s in splits]).mean())

    return map_fits(decoding.method, contexts, score, draws)


def inner_scores(prepared: Sequence[Prepared], split: Split, labelings: Array) -> Array:
    """Each candidate's score within the split's training folds: (candidates, labelings)."""
    decoding = prepared[0].decoding
    part = decoding.part_for(split)
    inner = inner_splits(decoding.subject.id, decoding.name.scenario, split)
    by_fold = [np.hstack([p.scores(s, part, labelings, _TIE) for s in inner]) for p in prepared]
    return np.mean(by_fold, axis=-1).round(12)


def choose(prepared: Sequence[Prepared], split: Split, labelings: Array) -> Array:
    """The best candidate under each labelling. Of equals, the first is taken."""
    if len(prepared) == 1:
        return np.zeros(len(labelings), int)
    return inner_scores(prepared, split, labelings).argmax(axis=0)


def tuned_table(folds: Sequence[Tested[DecodingT]]) -> pd.DataFrame:
    """The rows of `tuned.csv`. Without tuning, it has no columns."""
    rows = [
        (*fold.decoding.name, fold.split + 1, fold.fold + 1, setting, spelt(value))
        for fold in folds
        for setting, value in fold.chosen.values.items()
    ]
    return pd.DataFrame(rows, columns=TUNED_COLUMNS) if rows else pd.DataFrame()


def settings_used(
    settings: Any, tuned: pd.DataFrame, name: tuple[str, str, str], trial: int
) -> Any:
    """Those of the model that tested a trial. `name` is its scenario, method and event."""
    if tuned.empty:
        return settings
    rows = tuned[(tuned[TUNED_COLUMNS[:3]] == name).all(axis=1) & (tuned.trial == trial)]
    chosen = zip(rows.setting, map(yaml.safe_load, rows.value), strict=True)
    return settings.with_changes(**dict(chosen), tune={})


def _scores(prepared: Sequence[Prepared], split: Split, labelings: Array) -> Array:
    best, part = choose(prepared, split, labelings), prepared[0].decoding.part_for(split)
    scores = np.empty((len(labelings), len(split.test)))
    for option in np.unique(best):
        scores[best == option] = prepared[option].scores(split, part, labelings[best == option])
    return scores


def _contexts(options: Sequence[Candidate[DecodingT]]) -> list[MethodContext[Any]]:
    decodings = [option.decoding for option in options]
    return [d.context(d.part_for(d.comparison.splits[0])) for d in decodings]
