"""Channels: their names, positions, types, units and quality."""

__all__: list[str] = []
