"""A `Comparison`, and all that is done to one: features, folds, tuning, permutations, controls."""

__all__: list[str] = []
