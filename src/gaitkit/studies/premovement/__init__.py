"""Can a start or stop be told before the movement? Hasan et al. (2020)."""

from gaitkit.simulation import simulate_premovement
from gaitkit.studies._core._fields import EVENTS
from gaitkit.studies._core._registry import Study
from gaitkit.studies.premovement._controls import controls
from gaitkit.studies.premovement._decoding import evaluate, make_classifier
from gaitkit.studies.premovement._loading import load_subject
from gaitkit.studies.premovement._settings import Settings
from gaitkit.studies.premovement._subject import Subject
from gaitkit.studies.premovement._summary import Summary, summarise
from gaitkit.studies.premovement._trial import Trial
from gaitkit.studies.premovement._windows import LabelledFeatures, labelled_features

_STUDY = Study("premovement", Settings, EVENTS, load_subject, evaluate, simulate_premovement)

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
