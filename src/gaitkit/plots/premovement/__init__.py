"""Figures and tables of the pre-movement study."""

from gaitkit.plots.premovement._cleaning import cleaning_stages, components
from gaitkit.plots.premovement._cohort import cohort_tables, scores, tests_table
from gaitkit.plots.premovement._events import agreement_table, cap, events
from gaitkit.plots.premovement._features import backward_spread, hjorth_course, selection, wavelets

__all__ = [
    "agreement_table",
    "backward_spread",
    "cap",
    "cleaning_stages",
    "cohort_tables",
    "components",
    "events",
    "hjorth_course",
    "scores",
    "selection",
    "tests_table",
    "wavelets",
]
