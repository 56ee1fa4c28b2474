"""Judging each score by its activation pattern: is what the decoder used like the brain?"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from gaitkit._arrays import Array
from gaitkit.evaluation._permutation import LEVEL
from gaitkit.studies._controls._artifacts import Contrast
from gaitkit.studies._controls._changes import FEWEST_PAIRS, Changes, class_changes
from gaitkit.studies._controls._patterns import Outputs, activation_pattern, pattern_table
from gaitkit.studies._controls._scalp import Scalp
from gaitkit.studies._controls._signs import BRAIN, UNCLEAR, Cell, places, sign_of

# A change can be evidence of the brain from this z, since few changes look like the brain's.
_BRAIN_Z = 2.8
# An artefact counts if the output follows it at least this closely, against anything else.
_AS_CLOSELY = 0.9


class ScoreKey(NamedTuple):
    scenario: str
    method: str
    event: str


class Evidence(NamedTuple):
    """One changed feature, and how closely a decoder's output follows it."""

    sign: str
    follows: float
    cell: Cell
    changes: Changes


class Judgement(NamedTuple):
    """The strongest evidence of each sort in one score's pattern."""

    brain: Evidence | None
    artifact: Evidence | None
    unclear: Evidence | None
    is_tested: bool

    @property
    def rests_on_artifact(self) -> bool:
        others = max((each.follows for each in (self.brain, self.unclear) if each), default=0)
        return self.artifact is not None and self.artifact.follows >= _AS_CLOSELY * others

    @property
    def is_unexplained(self) -> bool:
        """An artefact of no known kind is caught here: nothing in the pattern is like the brain."""
        return self.is_tested and self.brain is None


class PatternControls:
    """Collects the scores' patterns. `brain_hz` is where the study expects the brain's change."""

    def __init__(self, scalp: Scalp, brain_hz: tuple[float, float]) -> None:
        self.scalp, self.brain_hz = scalp, brain_hz
        self._changes: dict[tuple[Contrast, ...], tuple[Changes, dict[Cell, str]]] = {}
        self._features: dict[bytes, Array] = {}
        self._evidence: dict[ScoreKey, list[Evidence]] = {}
        self._tested: set[ScoreKey] = set()
        self._tables: list[pd.DataFrame] = []

    def add(
        self, key: ScoreKey, contrasts: Sequence[Contrast], outputs: Outputs, shown: bool = True
    ) -> None:
        """A score with over two classes adds each pair of them, and one pair is `shown`."""
        if not (self.scalp.electrodes and contrasts and len(outputs.values)):
            return
        changes, signs = self._changes_of(tuple(contrasts))
        windows = outputs.trials.tobytes() + outputs.spans.tobytes()
        if windows not in self._features:  # methods share their windows
            self._features[windows] = self.scalp.measure(outputs.trials, outputs.spans).values
        pattern = activation_pattern(self._features[windows], outputs)
        follows = pattern * np.sign(changes.size)
        found = [
            Evidence(sign, float(follows[cell]), cell, changes) for cell, sign in signs.items()
        ]
        self._evidence.setdefault(key, []).extend(found)
        if changes.n_pairs >= FEWEST_PAIRS:
            self._tested.add(key)
        if shown:
            table = pattern_table(self.scalp, pattern, changes)
            self._tables.append(table.assign(**key._asdict())[[*key._fields, *table]])

    def judgements(self) -> dict[ScoreKey, Judgement]:
        def strongest(found: list[Evidence]) -> Evidence | None:
            return max(found, key=lambda each: each.follows, default=None)

        return {
            key: Judgement(
                strongest([each for each in found if each.sign == BRAIN]),
                strongest([e for e in found if e.sign not in (BRAIN, UNCLEAR) and e.follows > 0]),
                strongest([each for each in found if each.sign == UNCLEAR]),
                key in self._tested,
            )
            for key, found in self._evidence.items()
        }

    def table(self) -> pd.DataFrame:
        return pd.concat(self._tables, ignore_index=True) if self._tables else pd.DataFrame()

    def _changes_of(self, contrasts: tuple[Contrast, ...]) -> tuple[Changes, dict[Cell, str]]:
        if contrasts not in self._changes:
            changes = class_changes(self.scalp, contrasts)
            self._changes[contrasts] = changes, clear_signs(self.scalp, changes, self.brain_hz)
        return self._changes[contrasts]


def clear_signs(scalp: Scalp, changes: Changes, brain_hz: tuple[float, float]) -> dict[Cell, str]:
    """The sign of each change that is beyond luck: by Bonferroni's rule, if not the brain's."""
    at, z = places(scalp), np.abs(changes.z)
    cells = (Cell(*index) for index in np.argwhere(z >= _BRAIN_Z).tolist())
    signs = {cell: sign_of(cell, scalp, at, changes, brain_hz) for cell in cells}
    least = -special.ndtri(LEVEL / z.size)
    return {cell: sign for cell, sign in signs.items() if sign == BRAIN or z[cell] >= least}
