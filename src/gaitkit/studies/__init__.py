"""The papers' analyses: settings and steps that end in tidy tables."""

from gaitkit.studies._cohort import Cohort, open_cohort
from gaitkit.studies._results import Evaluation, read_results

__all__ = ["Cohort", "Evaluation", "open_cohort", "read_results"]
