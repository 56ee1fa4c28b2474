"""Simulated cohorts with known truth, as a lab's files, and artefacts to plant in any recording.

Simulated scores show that a pipeline works. They replicate nothing: no value here was chosen to
match a paper's results or its ranking of methods.
"""

from gaitkit.simulation._attention import simulate_attention
from gaitkit.simulation._conditions import simulate_conditions
from gaitkit.simulation._gait_cycle import simulate_gait_cycle
from gaitkit.simulation._imagery import simulate_imagery
from gaitkit.simulation._planting import artifact_kinds, plant_artifact, source_kinds
from gaitkit.simulation._premovement import simulate_premovement
from gaitkit.simulation._transitions import simulate_transitions

__all__ = [
    "artifact_kinds",
    "plant_artifact",
    "simulate_attention",
    "simulate_conditions",
    "simulate_gait_cycle",
    "simulate_imagery",
    "simulate_premovement",
    "simulate_transitions",
    "source_kinds",
]
