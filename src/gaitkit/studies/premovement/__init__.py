"""Can a start or stop be told before the movement? Hasan et al. (2020)."""

from gaitkit.studies.premovement._controls import controls
from gaitkit.studies.premovement._evaluation import evaluate, make_classifier
from gaitkit.studies.premovement._settings import Settings
from gaitkit.studies.premovement._subject import Subject
from gaitkit.studies.premovement._summary import Summary, summarise
from gaitkit.studies.premovement._trial import Trial
from gaitkit.studies.premovement._windows import LabelledFeatures, labelled_features

__all__ = [
    "LabelledFeatures",
    "Settings",
    "Subject",
    "Summary",
    "Trial",
    "controls",
    "evaluate",
    "labelled_features",
    "make_classifier",
    "summarise",
]
