"""Figures and tables of the study of the gait cycle."""

from gaitkit.plots.gait_cycle._artefact import artefact_signs, controls_table
from gaitkit.plots.gait_cycle._power import cluster_table, modulation_maps, plane, scalp_course
from gaitkit.plots.gait_cycle._strides import strides, traces

__all__ = [
    "artefact_signs",
    "cluster_table",
    "controls_table",
    "modulation_maps",
    "plane",
    "scalp_course",
    "strides",
    "traces",
]
