"""Figures and tables for notebooks. Each says whether it is published, simulated or measured."""

from gaitkit.plots import attention, gait_cycle, imagery, premovement, real, transitions
from gaitkit.plots._controls import (
    controls_chart,
    controls_table,
    tradeoff,
    verdict,
    warnings_table,
)
from gaitkit.plots._reports._cohort import CohortReport
from gaitkit.plots._reports._subject import SubjectReport
from gaitkit.plots._tables import results_table, say, show_text, table
from gaitkit.plots._transforms import five_transforms

__all__ = [
    "CohortReport",
    "SubjectReport",
    "attention",
    "controls_chart",
    "controls_table",
    "five_transforms",
    "gait_cycle",
    "imagery",
    "premovement",
    "real",
    "results_table",
    "say",
    "show_text",
    "table",
    "tradeoff",
    "transitions",
    "verdict",
    "warnings_table",
]
