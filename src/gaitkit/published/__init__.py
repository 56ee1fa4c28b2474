"""The papers' result tables, with values as printed."""

from gaitkit.published._ortiz2017 import ortiz2017_results, ortiz2017_summaries

__all__ = ["ortiz2017_results", "ortiz2017_summaries"]
