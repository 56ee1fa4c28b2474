"""Executing notebooks and rendering them. Its interface is the command line."""

__all__: list[str] = []
