"""Figures and tables for notebooks. Each says whether it is published, simulated or measured."""

from gaitkit.plots._cap import cap, laplacian_weights
from gaitkit.plots._cohort import scores, wd_erratum
from gaitkit.plots._decisions import decisions, evaluation_scheme, feature_space
from gaitkit.plots._epoch import band_powers, modes, sifting, time_frequency
from gaitkit.plots._event_related import feature_course, power_change
from gaitkit.plots._tables import cohort_tables, results_table, say, statistics_tables, table
from gaitkit.plots._trial import filter_stages, protocol, traces, walks

__all__ = [
    "band_powers",
    "cap",
    "cohort_tables",
    "decisions",
    "evaluation_scheme",
    "feature_course",
    "feature_space",
    "filter_stages",
    "laplacian_weights",
    "modes",
    "power_change",
    "protocol",
    "results_table",
    "say",
    "scores",
    "sifting",
    "statistics_tables",
    "table",
    "time_frequency",
    "traces",
    "walks",
    "wd_erratum",
]
