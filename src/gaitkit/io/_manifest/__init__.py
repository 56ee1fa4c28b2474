"""`data_manifest.yaml`: its YAML, its schema, and the files that it names."""

__all__: list[str] = []
