"""The Study and Method contracts, their registry, cohorts, and a subject's analysis."""

__all__: list[str] = []
