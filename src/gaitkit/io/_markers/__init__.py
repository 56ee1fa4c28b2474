"""Markers: from annotations, trigger channels and tables of events."""

__all__: list[str] = []
