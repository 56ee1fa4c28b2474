"""EEG file formats, one reader a file, and the BIDS sidecars beside them."""

__all__: list[str] = []
