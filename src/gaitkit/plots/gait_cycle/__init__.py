"""Figures and tables of the study of the gait cycle."""

from gaitkit.plots.gait_cycle._artefact import artefact_signs, controls_table
from gaitkit.plots.gait_cycle._power import cluster_table, modulation_maps, plane, scalp_course
from gaitkit.plots.gait_cycle._remedies import remedies
from gaitkit.plots.gait_cycle._steps import foot_steps, steps_agreement
from gaitkit.plots.gait_cycle._strides import strides, traces

__all__ = [
    "artefact_signs",
    "cluster_table",
    "controls_table",
    "foot_steps",
    "modulation_maps",
    "plane",
    "remedies",
    "scalp_course",
    "steps_agreement",
    "strides",
    "traces",
]
