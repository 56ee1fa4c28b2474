"""One file for each exercise. The file's name is the exercise's name."""

__all__: list[str] = []
