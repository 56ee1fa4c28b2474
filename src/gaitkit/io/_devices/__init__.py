"""The exports of particular devices, one file a maker's layout."""

__all__: list[str] = []
