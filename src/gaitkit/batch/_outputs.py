"""What a run makes of its finished subjects: the cohort's tables and the report.

A ledger lists these files with their digests. It tells whether they are up to date, and which
may be removed.
"""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from gaitkit._errors import InputError, listing
from gaitkit._files import (
    digests_under,
    make_folder,
    move_files,
    record_digest,
    remove_unchanged,
    unchanged,
    write_text,
)
from gaitkit.batch._folder import FILES, PRIVATE, SubjectRun, software
from gaitkit.batch._report import SWEEP_PLOT, write_report
from gaitkit.studies._core._controls import CONTROLS_NAME
from gaitkit.studies._core._group import GROUP_NAME, group_tests
from gaitkit.studies._core._results import (
    PROVENANCE_NAME,
    RESULTS_NAME,
    TRIALS_NAME,
    average_trials,
    read_provenance,
    read_table,
    write_provenance,
    write_table,
)
from gaitkit.studies._core._sweep import SWEEP_NAME

_LEDGER = f"{PRIVATE}/written.json"
_RESULTS = ("index.html", RESULTS_NAME, TRIALS_NAME, CONTROLS_NAME)


@dataclass(frozen=True)
class Outputs:
    out: Path
    finished: list[SubjectRun]
    failures: dict[SubjectRun, str]

    @cached_property
    def _provenance(self) -> dict[str, Any]:
        shared = software()

        def described(member: SubjectRun) -> dict[str, Any]:
            own = {key: value for key, value in member.record.items() if key not in shared}
            return {"folder": member.folder.relative_to(self.out).as_posix()} | own

        return shared | {
            "subjects": [described(member) for member in self.finished if not member.grid],
            "sweeps": [described(member) for member in self.finished if member.grid],
            "failed": [
                {"dataset": member.cohort.name, "subject": member.id, "cause": cause}
                | ({"sweep": member.grid} if member.grid else {})
                for member, cause in self.failures.items()
            ],
        }

    def are_current(self) -> bool:
        key, files = _read_ledger(self.out)
        return key == record_digest(self._provenance) and unchanged(self.out, files) == [*files]

    def write_tables(self, workplace: Path) -> None:
        stage = workplace / "tables"
        make_folder(stage)
        reports = [member for member in self.finished if not member.grid]
        if reports:
            trials = pd.concat([read_table(member.folder / TRIALS_NAME) for member in reports])
            results = average_trials(trials)
            controls = [
                read_table(member.folder / CONTROLS_NAME)
                for member in reports
                if CONTROLS_NAME in (read_provenance(member.folder) or {})[FILES]
            ]
            write_table(trials, stage / TRIALS_NAME)
            write_table(results, stage / RESULTS_NAME)
            write_table(pd.concat(controls or [results[:0]]), stage / CONTROLS_NAME)
            stored = (read_table(stage / name) for name in (RESULTS_NAME, CONTROLS_NAME))
            write_table(group_tests(*stored), stage / GROUP_NAME)
        if swept := [member for member in self.finished if member.grid]:
            _write_sweep(swept, stage)
        write_provenance(stage, self._provenance)
        withdraw(self.out)
        self._publish(stage, None)

    def write_report(self, workplace: Path) -> None:
        write_report(self.out, workplace / "report", self.finished, self.failures)
        self._publish(workplace / "report", record_digest(self._provenance))

    def _publish(self, stage: Path, key: str | None) -> None:
        """The ledger goes first, so that it knows every file that may be there."""
        files = digests_under(stage)
        ledger = {"key": key, FILES: _read_ledger(self.out)[1] | files}
        write_text(self.out / _LEDGER, json.dumps(ledger, indent=1))
        move_files(stage, self.out, sorted(files, key=lambda name: name == "index.html"))


def _write_sweep(members: list[SubjectRun], stage: Path) -> None:
    from gaitkit.plots._sweep import sweep_chart  # slow to import

    table = pd.concat([read_table(m.folder / SWEEP_NAME, text=list(m.grid)) for m in members])
    write_table(table, stage / SWEEP_NAME)
    kinds = {member.cohort.name: member.cohort.kind for member in members}
    sweep_chart(table, kinds).savefig(stage / SWEEP_PLOT)


def require_room_for_sweep(out: Path) -> None:
    there = [name for name in (SWEEP_NAME, SWEEP_PLOT) if (out / name).exists()]
    if taken := [name for name in there if name not in _read_ledger(out)[1]]:
        raise InputError(
            f"{out}: a sweep would overwrite {listing(taken)}, which no earlier run wrote. "
            "Move it, or choose another folder."
        )


def withdraw_if_stale(out: Path, current: list[SubjectRun]) -> None:
    """Before any work, so that a run that is killed leaves no old table to pass for its own."""
    earlier = read_provenance(out) or {}
    now = Outputs(out, current, {})._provenance
    listed = [(key, entry) for key in ("subjects", "sweeps") for entry in earlier.get(key, [])]
    is_same_code = all(earlier.get(key) == value for key, value in software().items())
    if listed and not (is_same_code and all(entry in now[key] for key, entry in listed)):
        withdraw(out)
        write_provenance(out, software())


def withdraw(out: Path) -> None:
    """Remove the tables and pages. Each subject's own tables stay, and they are made from those."""
    files = _read_ledger(out)[1]
    if not files and "subjects" in (read_provenance(out) or {}):  # older than the ledger
        for name in _RESULTS:
            (out / name).unlink(missing_ok=True)
    files.pop(PROVENANCE_NAME, None)  # it marks the folder as ours
    remove_unchanged(out, files)
    # One that the user has edited stays, under a name at which no one will take it for current.
    for name in (*_RESULTS, GROUP_NAME, SWEEP_NAME, SWEEP_PLOT):
        if name in files and (edited := out / name).is_file():
            edited.replace(edited.with_stem(f"{edited.stem}_edited_{edited.stat().st_mtime_ns}"))
    (out / _LEDGER).unlink(missing_ok=True)


def _read_ledger(out: Path) -> tuple[str | None, dict[str, str]]:
    try:
        ledger = json.loads((out / _LEDGER).read_text(encoding="utf-8"))
        return ledger["key"], dict(ledger[FILES])
    except (OSError, ValueError, KeyError, TypeError):
        return None, {}
