"""Figures and tables for notebooks. Each says whether it is published, simulated or measured."""

from gaitkit.plots import premovement, transitions
from gaitkit.plots._tables import results_table, say, table

__all__ = ["premovement", "results_table", "say", "table", "transitions"]
