"""From tested folds to the tables of a study that is made of comparisons."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from gaitkit.studies._core._results import RESULT_KEYS, Evaluation, joined
from gaitkit.studies._engine._cross_validation import Tested, tuned_table
from gaitkit.studies._engine._decoding import Decoding
from gaitkit.studies._loading._subject import BaseSubject

_CELL = ["scenario", "method", "event"]


def evaluation_of(subject: BaseSubject, tested: Sequence[Sequence[Tested[Decoding]]]) -> Evaluation:
    scores, decisions, confusions = [], [], []
    for folds in tested:
        name, comparison = folds[0].decoding.name, folds[0].decoding.comparison
        windows = pd.concat(map(_decisions, folds), ignore_index=True)
        decisions.append(windows)
        counts = windows.groupby(["condition", "decoded"], observed=False).size()
        confusions.append(counts.reset_index(name="windows").assign(**name._asdict()))
        for fold in folds:
            trials = np.unique(comparison._trials[fold.windows])
            session = "+".join(dict.fromkeys(subject.trials[i].session for i in trials))
            metrics = {"balanced_accuracy": fold.score, "roc_auc": _roc_auc(fold)}
            metrics["chance"] = 1 / len(comparison.classes)
            cell = (*subject.result_keys(session), *name)
            scores += [(*cell, metric, fold.fold + 1, value) for metric, value in metrics.items()]
    as_text = dict.fromkeys(["condition", "decoded"], str)
    return Evaluation(
        pd.DataFrame(scores, columns=[*RESULT_KEYS, "trial", "value"]),
        joined([table.astype(as_text) for table in decisions]),
        tuned=joined([tuned_table(folds) for folds in tested]),
        confusion=joined([table.astype(as_text) for table in confusions])[
            [*_CELL, *as_text, "windows"]
        ],
    )


def _decisions(fold: Tested[Decoding]) -> pd.DataFrame:
    comparison = fold.decoding.comparison
    windows = comparison.windows.iloc[np.unique(fold.windows)]
    return pd.DataFrame(
        fold.decoding.name._asdict()
        | {key: windows[key].to_numpy() for key in ("fold", "trial", "begin_s", "end_s")}
        | {"condition": pd.Categorical.from_codes(fold.truth, comparison.classes)}
        | {"decoded": pd.Categorical.from_codes(fold.decided, comparison.classes)}
    )


def _roc_auc(fold: Tested[Decoding]) -> float:
    """Of each window's mean output. Of several classes, the mean of each against the rest."""
    outputs = pd.DataFrame(fold.outputs).groupby(fold.windows).mean().to_numpy()
    classes = [1] if outputs.shape[1] == 2 else range(outputs.shape[1])
    return float(np.mean([roc_auc_score(fold.truth == code, outputs[:, code]) for code in classes]))
