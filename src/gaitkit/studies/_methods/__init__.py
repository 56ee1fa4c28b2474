"""The decoding methods, one a file."""

__all__: list[str] = []
