"""The stored scores of `transfer` and of the state filter, which take minutes to compute."""

import pandas as pd

from gaitkit._files import STORED_TABLES

STORED = STORED_TABLES / "transfer_scores.csv"


def transfer_scores() -> pd.DataFrame:
    """Stored scores of ten people of eegmmidb, who moved their feet on a cue, or imagined it.

    The people were seated. The recordings are by Schalk et al. (2004), from PhysioNet (Goldberger
    et al. 2000; ODC-By). ``tests/benchmarks/transfer.py`` computes the scores again.

    Returns
    -------
    pandas.DataFrame
        Each row has a `metric` and its `value`, for one `subject`, `task` ("executed" or
        "imagined"), `scenario` and `method`. The rule of `continuous`, and any setting that was
        changed, is part of the method's name. `designed_on` says whether the method was designed
        on this person. The scenario "calibration" has the columns of `calibration_curve`, and
        "confidence" is `continuous` at each `confidence`.

    Examples
    --------
    >>> from gaitkit.studies.transitions import transfer_scores
    >>> transfer_scores().subject.nunique()
    10
    """
    return pd.read_csv(STORED)
