"""A subject's controls as a tidy table, and on disk."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitkit._files import make_folder, write_text
from gaitkit.studies._core._results import RESULT_KEYS, read_results, read_table, write_table
from gaitkit.studies._loading._recordings import Identified

CONTROLS_NAME = "controls.csv"
EVERY = "all"


class Finding(NamedTuple):
    text: str
    warning: str | None = None
    """What it warns of, if anything: "artifact", "drift" or "chance"."""


@dataclass(frozen=True)
class Controls:
    """What else could have given one subject's scores."""

    table: pd.DataFrame
    """The rows of `controls.csv`, which has the columns of `results.csv`."""
    verdict: tuple[Finding, ...]
    """In plain words, each with its `text` and what it is a `warning` of."""
    tradeoff: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Latency and false positives as the decision rule varies, where there is a stream."""

    def warns_of(self, what: str) -> bool:
        return any(finding.warning == what for finding in self.verdict)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write `controls.csv`, `verdict.txt` and any `tradeoff.csv`."""
        make_folder(Path(folder))
        write_table(self.table, Path(folder) / CONTROLS_NAME)
        write_text(Path(folder) / "verdict.txt", "".join(f"{f.text}\n" for f in self.verdict))
        if not self.tradeoff.empty:
            write_table(self.tradeoff, Path(folder) / "tradeoff.csv")


def read_controls(folder: str | os.PathLike[str], dataset: str | None = None) -> pd.DataFrame:
    """The `controls.csv` of a run, or one dataset's rows. It is empty if none were run."""
    nothing, file = read_results(folder, dataset)[:0], Path(folder) / CONTROLS_NAME
    table = read_table(file) if file.is_file() else nothing
    return table if dataset is None else table[table.dataset == dataset].reset_index(drop=True)


class Ledger:
    """Collects the rows. Controls pool a subject's sessions."""

    def __init__(self, subject: Identified, study: str) -> None:
        self._who = subject._result_keys(study, EVERY)
        self._rows: list[tuple[object, ...]] = []

    def add(self, scenario: str, method: str, event: str, values: Mapping[str, float]) -> None:
        known = {metric: value for metric, value in values.items() if np.isfinite(value)}
        self._rows += [(*self._who, scenario, method, event, *each) for each in known.items()]

    @property
    def wide(self) -> pd.DataFrame:
        return by_cell(self._table())

    def close(self, verdict: list[Finding], tradeoff: pd.DataFrame | None = None) -> Controls:
        warned = {finding.warning for finding in verdict}
        flags = {f"warns_of_{w}": float(w in warned) for w in ("chance", "artifact", "drift")}
        self.add(EVERY, EVERY, EVERY, flags)
        rules = pd.DataFrame() if tradeoff is None else tradeoff
        return Controls(self._table(), tuple(verdict), rules)

    def _table(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=[*RESULT_KEYS, "value"])


def by_cell(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each scenario, method and event of one subject, and a column for each metric."""
    rows = table[table.method != EVERY]
    keys = ["scenario", "method", "event"]
    return rows.pivot_table("value", keys, "metric", sort=False).reset_index()
