"""What the reports of every study share."""

__all__: list[str] = []
