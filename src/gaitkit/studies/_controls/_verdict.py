"""From the controls' numbers to what a reader may conclude. `wide` is `ControlsBuilder.wide`."""

from collections.abc import Sequence

import pandas as pd
from scipy import stats

from gaitkit._errors import listing
from gaitkit.evaluation._permutation import LEVEL
from gaitkit.studies._controls._artifacts import MOTION, MUSCLE, WITNESSES, ArtifactControls
from gaitkit.studies._core._controls import Finding

# The periphery "does as well" if it has this share of the score's lead over chance.
_AS_WELL = 0.8

CANNOT_CLEAR = Finding(
    "No control can prove that a score comes from the brain. These would miss an artefact that "
    "reaches only the analysed electrodes, and a response to the cue itself."
)


def scores_of(wide: pd.DataFrame) -> pd.DataFrame:
    """The rows that are a decoder's, and were tested against chance."""
    return wide[~wide.method.isin([*WITNESSES, "time"])]


def beyond_luck(p: pd.Series) -> bool:
    """Whether there are more small p than so many tests would give, or one that is very small."""
    by_luck = stats.binom.sf((p <= LEVEL).sum() - 1, len(p), LEVEL)
    return bool(by_luck <= LEVEL + 1e-12 or p.min() <= LEVEL / len(p))


def against_chance(wide: pd.DataFrame, permuted: str) -> Finding:
    if "p" not in wide or (p := scores_of(wide).p.dropna()).empty:
        return Finding("Warning: no score could be tested against chance.", "chance")
    n_above = int((p <= LEVEL).sum())
    if not n_above:
        return Finding(f"Warning: no score is beyond what {permuted} give.", "chance")
    count = f"beyond what {permuted} give, at p ≤ 0.05: {n_above} of {len(p)}."
    if beyond_luck(p):
        return Finding(f"Scores {count}")
    return Finding(f"Warning: perhaps luck. Scores {count} So few could all be chance.", "chance")


def muscle(wide: pd.DataFrame, witnesses: ArtifactControls | None) -> Finding | None:
    if witnesses is None:
        return None
    rows, band = wide[wide.method == MUSCLE], witnesses.band
    what = f"power from {band[0]:g} to {band[1]:g} Hz at {witnesses.where}"
    # Each kind of event and window is another chance of a false warning.
    suspect = rows[rows.p <= LEVEL / max(len(rows), 1)]
    if rows.p.isna().all():
        return Finding("There are too few events to test for muscle, so it is not ruled out.")
    if suspect.empty:
        return Finding(f"No sign of muscle: {what} does not differ between the classes.")
    caveat = " At this sampling rate, that band holds brain too." if band[0] < 50 else ""
    return Finding(
        f"Warning: artefact. The {what}, which is mostly muscle, differs between the classes "
        f"({listing(dict.fromkeys(suspect.event))}; p = {suspect.p.min():.1g}). Any score here "
        f"may be partly or wholly artefact.{caveat}",
        "artifact",
    )


def periphery(wide: pd.DataFrame, electrodes: Sequence[str]) -> Finding | None:
    if not electrodes:
        return Finding("The cap has too few peripheral electrodes for a score from them alone.")
    if "peripheral" not in wide or "chance" not in wide:  # that failure has its own finding
        return None
    rows = scores_of(wide).dropna(subset="peripheral")
    said = (
        f"{listing(electrodes)} alone score {rows.peripheral.mean():.2f} on average, "
        f"against {rows.score.mean():.2f}."
    )
    lead, outer = ((rows[key] - rows.chance).mean() for key in ("score", "peripheral"))
    above = (rows.p <= LEVEL) | (rows.low > rows.chance)
    if above.mean() >= 0.5 and outer >= _AS_WELL * lead:
        return Finding(
            f"Warning: artefact. {said} A score that needs no motor cortex is suspect.", "artifact"
        )
    return Finding(said)


def motion(wide: pd.DataFrame) -> Finding:
    rows = wide[wide.method == MOTION]
    if rows.empty:
        return Finding("No motion sensor was read, so nothing shows how much the body moved.")
    if not (rows.p <= LEVEL / len(rows)).any():
        return Finding("The motion sensors do not clearly differ between the classes.")
    return Finding(
        f"The motion sensors alone score up to {rows.score.max():.2f}: the body moves differently "
        "in the two classes, so there is movement for the EEG to pick up."
    )


def before_onset(wide: pd.DataFrame) -> Finding:
    if "before_onset" not in wide:
        return Finding("The windows leave no room for a score from before the onset alone.")
    rows = wide.dropna(subset="before_onset")
    n_above = int((rows.before_onset_p <= LEVEL).sum())
    said = (
        f"From before the onset alone, the mean score is {rows.before_onset.mean():.2f}, "
        f"against {rows.score.mean():.2f}"
    )
    if n_above:
        doubt = "" if beyond_luck(rows.before_onset_p) else ", which could be luck"
        return Finding(f"{said}. Beyond chance: {n_above} of {len(rows)}{doubt}.")
    return Finding(f"{said}, and none is beyond chance. Nothing here shows prediction.")


def drift(wide: pd.DataFrame) -> Finding:
    if "halves" not in wide:
        return Finding("The blocks are too short to compare their halves.")
    rows = wide.dropna(subset="halves")
    if (rows.halves_p > LEVEL / len(rows)).all():
        return Finding("No sign of drift: the two halves of a block do not clearly differ.")
    return Finding(
        "Warning: drift. The two halves of one block differ, though the task is the same. "
        "Whatever changes within a block may also set the blocks apart.",
        "drift",
    )
