"""How do EMD rhythms change with motor imagery in an exoskeleton? Ortiz et al. (2020)."""

from gaitkit.studies.imagery._analysis import Evaluation, evaluate, instantaneous_power
from gaitkit.studies.imagery._blocks import Block
from gaitkit.studies.imagery._borders import BorderEffects, border_effects
from gaitkit.studies.imagery._controls import controls
from gaitkit.studies.imagery._settings import Settings
from gaitkit.studies.imagery._subject import Subject, Trial
from gaitkit.studies.imagery._summary import Summary, summarise

__all__ = [
    "Block",
    "BorderEffects",
    "Evaluation",
    "Settings",
    "Subject",
    "Summary",
    "Trial",
    "border_effects",
    "controls",
    "evaluate",
    "instantaneous_power",
    "summarise",
]
