"""From recordings and sensors' files to a subject's trials."""

__all__: list[str] = []
