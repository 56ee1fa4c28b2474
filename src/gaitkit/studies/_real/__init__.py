"""The real EEG that the book shows: stored averages and scores, and traces from fetched files."""

__all__: list[str] = []
