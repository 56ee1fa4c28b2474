"""The papers' analyses: settings and steps that end in tidy tables."""

from gaitkit.studies._controls._table import Controls, read_controls
from gaitkit.studies._core._cohort import Cohort, open_cohort
from gaitkit.studies._core._cohort_tables import evaluate_cohort
from gaitkit.studies._core._parameters import check_parameters
from gaitkit.studies._core._real_controls import real_controls
from gaitkit.studies._core._results import Evaluation, read_results
from gaitkit.studies._core._sweep import sweep

__all__ = [
    "Cohort",
    "Controls",
    "Evaluation",
    "check_parameters",
    "evaluate_cohort",
    "open_cohort",
    "read_controls",
    "read_results",
    "real_controls",
    "sweep",
]
