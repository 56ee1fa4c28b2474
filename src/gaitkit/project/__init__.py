"""A lab's folder: `init`, `check`, `fetch` and `events`. Its interface is the command line."""

__all__: list[str] = []
