"""Figures and tables of the start and stop study."""

from gaitkit.plots.transitions._beyond import calibration, states
from gaitkit.plots.transitions._cap import cap, laplacian_weights
from gaitkit.plots.transitions._cohort import scores, wd_erratum
from gaitkit.plots.transitions._decisions import decisions, evaluation_scheme, feature_space
from gaitkit.plots.transitions._epoch import band_powers, modes, sifting, time_frequency
from gaitkit.plots.transitions._event_related import feature_course, power_change
from gaitkit.plots.transitions._overview import overview
from gaitkit.plots.transitions._tables import cohort_tables, statistics_tables
from gaitkit.plots.transitions._trial import filter_stages, protocol, traces, walks

__all__ = [
    "band_powers",
    "calibration",
    "cap",
    "cohort_tables",
    "decisions",
    "evaluation_scheme",
    "feature_course",
    "feature_space",
    "filter_stages",
    "laplacian_weights",
    "modes",
    "overview",
    "power_change",
    "protocol",
    "scores",
    "sifting",
    "states",
    "statistics_tables",
    "time_frequency",
    "traces",
    "walks",
    "wd_erratum",
]
