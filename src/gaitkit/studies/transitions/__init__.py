"""Is a gait start or stop under way? Ortiz et al. (2017), Frontiers in Neuroscience 11:660."""

from gaitkit.studies.transitions._calibration import calibration_curve
from gaitkit.studies.transitions._controls import controls
from gaitkit.studies.transitions._epochs import (
    Epoch,
    LabelledEpochs,
    example_epoch,
    labelled_epochs,
)
from gaitkit.studies.transitions._evaluation import Evaluation, evaluate
from gaitkit.studies.transitions._measured import motor_scores, transfer_scores
from gaitkit.studies.transitions._settings import Settings
from gaitkit.studies.transitions._steps import make_classifier, make_features
from gaitkit.studies.transitions._subject import Subject, Trial
from gaitkit.studies.transitions._summary import Summary, recompute_wd, summarise

__all__ = [
    "Epoch",
    "Evaluation",
    "LabelledEpochs",
    "Settings",
    "Subject",
    "Summary",
    "Trial",
    "calibration_curve",
    "controls",
    "evaluate",
    "example_epoch",
    "labelled_epochs",
    "make_classifier",
    "make_features",
    "motor_scores",
    "recompute_wd",
    "summarise",
    "transfer_scores",
]
