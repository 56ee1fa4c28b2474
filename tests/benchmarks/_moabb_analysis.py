"""Feet against fists as a user of MOABB would score it. `beside_moabb.py` runs this.

The arguments are a CSV file to write, the task, the number of permutations, and the people.
"""

import sys

import pandas as pd
from moabb.datasets import PhysionetMI
from moabb.paradigms import MotorImagery
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_validate, permutation_test_score
from sklearn.pipeline import make_pipeline

METRICS = ["roc_auc", "balanced_accuracy"]


def feet_and_fists(task):
    dataset = PhysionetMI(imagined=task == "imagined", executed=task == "executed")
    dataset.hand_runs = []
    return dataset


def scores(dataset, person, permutations):
    paradigm = MotorImagery(events=["feet", "hands"], n_classes=2)
    epochs, labels, about = paradigm.get_data(dataset, [int(person[1:])])
    # A covariance learns nothing, so a careful user computes it once.
    data = Covariances("oas").transform(epochs), labels == "hands"
    pipeline = make_pipeline(TangentSpace(), LogisticRegression())
    folds = {"groups": about.run, "cv": LeaveOneGroupOut()}
    if permutations:
        options = {"n_permutations": permutations, "scoring": METRICS[1]}
        score, _, p = permutation_test_score(pipeline, *data, **folds, **options)
        return {"subject": person, METRICS[1]: score, "p": p}
    by_run = cross_validate(pipeline, *data, **folds, scoring=METRICS)
    return {"subject": person} | {name: by_run[f"test_{name}"].mean() for name in METRICS}


if __name__ == "__main__":
    out, task, permutations, *people = sys.argv[1:]
    rows = [scores(feet_and_fists(task), person, int(permutations)) for person in people]
    pd.DataFrame(rows).to_csv(out, index=False)
