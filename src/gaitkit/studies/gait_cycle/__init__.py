"""How does the EEG's power change over the stride, and how much of that is artefact?"""

from gaitkit.studies.gait_cycle._controls import controls
from gaitkit.studies.gait_cycle._evaluation import Evaluation, evaluate
from gaitkit.studies.gait_cycle._power import StridePower
from gaitkit.studies.gait_cycle._settings import Settings
from gaitkit.studies.gait_cycle._subject import Subject, Trial
from gaitkit.studies.gait_cycle._summary import Summary, summarise

__all__ = [
    "Evaluation",
    "Settings",
    "StridePower",
    "Subject",
    "Summary",
    "Trial",
    "controls",
    "evaluate",
    "summarise",
]
