"""A comparison's windows in pairs, as the controls take them."""

from gaitkit.evaluation import Span
from gaitkit.studies._controls._artifacts import Contrast
from gaitkit.studies._engine._comparison import Comparison


def contrasts(comparison: Comparison, lower: int = 0, higher: int = 1) -> list[Contrast]:
    """In each fold, the windows or blocks of two classes, paired in the order of time."""
    windows = comparison.windows.assign(code=comparison._codes)
    blocks = windows.groupby(comparison._blocks, sort=False).agg(
        {"trial": "first", "fold": "first", "code": "first", "begin_s": "min", "end_s": "max"}
    )
    paired = []
    for fold, rows in blocks.groupby("fold", sort=False):
        sides = (rows[rows.code == code].itertuples() for code in (lower, higher))
        for one, other in zip(*sides, strict=False):
            spans = Span(one.begin_s, one.end_s), Span(other.begin_s, other.end_s)
            paired.append(Contrast(one.trial - 1, fold, *spans, other.trial - 1))
    return paired
