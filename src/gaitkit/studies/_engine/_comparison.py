"""What a study asks to have told apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self, get_args

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit._errors import InputError, listing, require_choice
from gaitkit.evaluation._splits import Split
from gaitkit.studies._cache import digest
from gaitkit.studies._engine._marked_windows import marked_windows
from gaitkit.studies._loading._subject import BaseSubject

Null = Literal["shuffle", "swap", "shift"]

_COLUMNS = ["trial", "label", "begin_s", "end_s"]


@dataclass(frozen=True, eq=False)
class Comparison:
    """Labelled windows, the folds that may be made of them, and how to void their labels.

    A study lists its comparisons, and `comparison_study` gives it their scores and controls.

    Parameters
    ----------
    windows : DataFrame
        A row for each window: its `trial` (from 1), its `label`, and its `begin_s` and `end_s` in
        that trial. The classes come in the order of a categorical `label`, and else sorted.
        Two more columns are optional:

        - `fold`, from 1: windows that are tested together. By default a fold is a trial. Trials
          that lack a class are joined, and a single trial is cut into stretches.
        - `block`: windows of one trial that have one label because they belong to one task, and
          so keep it together in a permutation.
    event : str
        Its `event` in the results.
    null : {"shuffle", "swap", "shift"}
        What a permutation does. "shuffle" deals the labels out again within each trial. "swap"
        exchanges them at random within pairs, which are rows 1 and 2, 3 and 4, and so on. "shift"
        moves all the windows of a trial together to another time, for events in a fixed cycle.
    splits : sequence of (train, test), optional
        Which folds train and which are tested, counted from 0, as
        `gaitkit.evaluation.chronological_split` gives them. By default the setting `scenarios`
        decides: each fold is left out in turn, or each session.
    scenario : str
        With `splits`, their name in the results.

    Examples
    --------
    >>> import pandas as pd
    >>> from gaitkit.studies import Comparison
    >>> windows = pd.DataFrame({"trial": [1, 1, 2, 2], "begin_s": [5, 15, 5, 15]})
    >>> labels = ["turn", "straight", "straight", "turn"]
    >>> Comparison(windows.assign(label=labels, end_s=windows.begin_s + 2)).classes
    ['straight', 'turn']
    """

    windows: pd.DataFrame
    event: str = "all"
    null: Null = "shuffle"
    splits: Sequence[Split] = ()
    scenario: str = "offline"

    def __post_init__(self) -> None:
        require_choice(self.null, get_args(Null), "null")
        present = getattr(self.windows, "columns", ())
        if lacking := [column for column in _COLUMNS if column not in present]:
            raise InputError(
                f"A Comparison's windows have no column {listing(lacking)}. Give a DataFrame with "
                f"the columns {listing(_COLUMNS)}."
            )

    @classmethod
    def from_markers(
        cls,
        subject: BaseSubject,
        window_s: tuple[float, float],
        events: Sequence[str] | None = None,
        blocks: bool = False,
    ) -> Self:
        """A window at each marker, with the marker's event as its label.

        A window that leaves its trial, or touches a bad span or another window, is left out with
        a warning.

        Parameters
        ----------
        subject : BaseSubject
            As `comparison_study` loads it.
        window_s : (float, float)
            The window's beginning and end, in seconds from its marker.
        events : sequence of str, optional
            The classes. By default, every event to which the dataset gives markers.
        blocks : bool
            Whether a marker begins a block, which further windows of the same length then fill.
            A block lasts as long as its marker does. If that is under one window, it lasts until
            the trial's next marker of any name.

        Returns
        -------
        Comparison
        """
        events = list(subject.trials[0].onsets if events is None else events)
        return cls(marked_windows(subject, events, window_s, blocks))

    @property
    def classes(self) -> list[Any]:
        """The labels, each once. Of two, a classifier sees the second as True."""
        return self._labels.categories.tolist()

    @cached_property
    def _labels(self) -> pd.Categorical:
        return pd.Categorical(self.windows.label)

    @cached_property
    def _codes(self) -> Array:
        return self._labels.codes.astype(int)

    @cached_property
    def _trials(self) -> Array:
        """From 0, as are the `_folds`."""
        return self.windows.trial.to_numpy(int) - 1

    @cached_property
    def _folds(self) -> Array:
        return self.windows.fold.to_numpy(int) - 1

    @cached_property
    def _spans(self) -> Array:
        return self.windows[["begin_s", "end_s"]].to_numpy(float)

    @cached_property
    def _blocks(self) -> Array:
        """A number for each, which no block of another trial has."""
        if "block" not in self.windows:
            return np.arange(len(self.windows))
        return self.windows.groupby(["trial", "block"], sort=False).ngroup().to_numpy()

    @cached_property
    def _digest(self) -> str:
        arrays = self._codes, self._trials, self._folds, self._spans
        return digest([*(array.tobytes() for array in arrays), repr(self.splits)])
