"""IMUs, insoles and EMG, each on its own clock."""

__all__: list[str] = []
