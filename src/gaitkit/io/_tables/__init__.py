"""Tables in text files and workbooks: their layout, their cells and their clocks."""

__all__: list[str] = []
