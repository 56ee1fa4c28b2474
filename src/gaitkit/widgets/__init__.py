"""Explorers: live with a kernel, and still responsive in a static page."""

from gaitkit.widgets._transitions import epoch_explorer, imf_explorer, stockwell_explorer

__all__ = ["epoch_explorer", "imf_explorer", "stockwell_explorer"]
