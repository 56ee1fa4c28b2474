"""`gaitkit run`: a notebook for each subject that needs one, then the tables and the report."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from shutil import rmtree
from typing import Any

from gaitkit._console import Meter, tell
from gaitkit._errors import BuildError, InputError, listing
from gaitkit._files import cause_of, machine_fault
from gaitkit.batch._cluster import connected, on_cluster
from gaitkit.batch._folder import (
    SubjectRun,
    claimed,
    new_workplace,
    require_own_or_free,
    workplaces,
)
from gaitkit.batch._memory import release_memory
from gaitkit.batch._notebooks import in_threads
from gaitkit.batch._outputs import (
    Outputs,
    has_report,
    is_out_of_date,
    mark_out_of_date,
    require_room_for_sweep,
)
from gaitkit.batch._plan import choose, plan
from gaitkit.batch._stages import showing_stages
from gaitkit.batch._work import perform, recover, settle, task_for
from gaitkit.io import read_manifest
from gaitkit.studies._core._grid import Grid
from gaitkit.studies._core._pool import POOL_NAME
from gaitkit.studies._core._results import read_table
from gaitkit.studies._core._same_person import remember_traces, same_person_note

_INTERRUPTED = "the run was interrupted."


def run(
    manifest: Path,
    out: Path,
    *,
    study: str | None = None,
    subjects: Sequence[str] = (),
    overrides: Mapping[str, Any],
    sweeps: Grid,
    jobs: int = 1,
    scheduler: str | None = None,
) -> bool:
    """Analyse the chosen subjects, and return whether all of them succeeded.

    One subject's bad data does not stop the others. If nobody's can be used, that is bad input,
    and nothing is written.
    """
    described = read_manifest(manifest)
    require_own_or_free(out)
    with Meter() as meter:
        everyone = plan(described, out, study, overrides, sweeps, meter)
        chosen = choose(everyone, study, subjects, manifest)
        if any(member.grid for member in everyone):
            require_room_for_sweep(out)
        current = [member for member in everyone if member.is_current()]
        kept = [member for member in chosen if member.is_complete()]
        failures, is_machines_fault = _check([m for m in chosen if m not in kept], meter)
    if len(failures) == len(chosen):
        kind = BuildError if is_machines_fault else InputError
        raise kind("\n".join(dict.fromkeys(failures.values())))
    sound = [member for member in chosen if member not in failures]
    has_work = any(member not in kept for member in sound)
    if not has_work and Outputs(out, current, failures).are_current():
        tell("Nothing to do: the results are up to date.")
        _summarise(sound, [], failures)
        print(out / "index.html")
        return not failures

    with ExitStack() as stack:
        client = stack.enter_context(connected(scheduler)) if scheduler and has_work else None
        stack.enter_context(claimed(out))
        stack.callback(_clear, out, everyone)
        _clear(out, everyone)
        current = [member for member in everyone if member.is_current()]  # we may have waited
        due = [member for member in sound if not member.is_complete()]
        stack.callback(_tell_if_out_of_date, out)
        if due or not Outputs(out, current, failures).are_current():
            _mark(out, everyone)
        try:
            _work(due, failures, out, jobs, client)
            is_interrupted = False
        except KeyboardInterrupt:
            is_interrupted = True
        _clear(out, everyone)
        finished = [member for member in everyone if member.is_current()]
        failures = {m: failures.get(m, _INTERRUPTED) for m in chosen if m not in finished}
        for member in everyone:
            if member not in chosen and member not in finished and member.notebook.exists():
                tell(f"Note, {member}: left out: its files, settings or code have changed.")
        _tell_of_pools([member for member in due if member in finished])
        _summarise([member for member in chosen if member not in failures], due, failures)
        _conclude(Outputs(out, finished, failures), with_report=not is_interrupted)
    return not failures and not is_interrupted


def _check(members: list[SubjectRun], meter: Meter) -> tuple[dict[SubjectRun, str], bool]:
    """Read everyone's files first, so that bad input shows in seconds and not after an hour.

    Return the failures, and whether a shortage of memory or a read error is among them.
    """
    is_machines_fault = False
    causes: dict[tuple[str, str], str | None] = {}
    people = {(member.cohort.name, member.id): member for member in reversed(members)}
    progress = meter("Checking files")
    for who, member in reversed(people.items()):
        try:
            _ = member.record  # before the reading, so that any change from now on shows
            _load(member)
            causes[who] = None
        except Exception as error:  # whatever it is, the other subjects go on
            causes[who] = cause_of(error)
            is_machines_fault |= machine_fault(error) is not None
        progress(len(causes), len(people))
    release_memory()  # this process only waits from here on
    failures = {m: cause for m in members if (cause := causes[m.cohort.name, m.id])}
    return failures, is_machines_fault


def _load(member: SubjectRun) -> None:
    subject = member.cohort.load(member.id)
    for note in subject.notes:
        tell(f"Note, {member}: {note}")
    remember_traces(member.cohort.source(member.id), subject.trials)


def _work(
    due: list[SubjectRun], failures: dict[SubjectRun, str], out: Path, jobs: int, client: Any
) -> None:
    if not due:
        return
    workplace = new_workplace(out)
    tasks = {member: task_for(member, workplace) for member in due}
    if client:
        outcomes = on_cluster(client, tasks)
    else:
        calls = {member: partial(perform, task) for member, task in tasks.items()}
        outcomes = in_threads(calls, jobs, stop=partial(_clear, out, due))
    names = {task.stage_file: member.id for member, task in tasks.items() if task.stage_file}
    with Meter() as meter, showing_stages(meter, names), closing(outcomes):
        progress = meter("Subjects and sweeps" if due[-1].grid else "Subjects")
        progress(0, len(due))
        for done, (member, outcome) in enumerate(outcomes, 1):
            if failure := settle(member, outcome):
                failures[member] = failure
            progress(done, len(due))


def _clear(out: Path, members: list[SubjectRun]) -> None:
    """Keep what is finished. Removing the rest also stops whoever still works on it."""
    for workplace in workplaces(out):
        recover(workplace, members)
        rmtree(workplace, ignore_errors=True)


def _tell_of_pools(members: list[SubjectRun]) -> None:
    """Whom the subjects could not learn from. With --subject, nothing else would say so."""
    notes: dict[tuple[str, str], list[str]] = {}
    for member in members:
        if (file := member.latest / POOL_NAME).is_file():
            for note in filter(None, read_table(file, ["note"]).note):
                notes.setdefault((member.cohort.name, note), []).append(member.id)
    for (dataset, note), ids in notes.items():
        tell(f"Note, {dataset}/{listing(dict.fromkeys(ids))}: {note}")


def _summarise(
    scored: list[SubjectRun], due: list[SubjectRun], failures: dict[SubjectRun, str]
) -> None:
    unchecked = {member: causes for member in scored if (causes := member.failed_controls())}
    for member, causes in unchecked.items():
        tell(f"Not fully checked, {member}: {' '.join(causes)}")
    for member, cause in failures.items():
        tell(f"Failed, {member}: {cause}")
    is_new = [member in due for member in scored if member not in unchecked]
    counts = f"{sum(is_new)} done, {is_new.count(False)} up to date, {len(failures)} failed"
    counts += f", {len(unchecked)} not fully checked" * bool(unchecked)
    again = " The same command takes up what is left." if failures or unchecked else ""
    tell(f"{counts}.{again}")


def _conclude(outputs: Outputs, with_report: bool) -> None:
    out = outputs.out
    if not outputs.are_current():
        if outputs.would_lose_results() or (has_report(out) and not with_report):
            return
        try:
            for dataset, people in outputs.same_person.items():
                for ids in people:
                    tell(f"Note, {dataset}: {same_person_note(ids)}")
            if with_report and outputs.finished:
                tell("Rendering the report")
            outputs.write(new_workplace(out), with_report)
        except OSError as error:
            raise BuildError(
                f"{out}: the tables or the report could not be written: {cause_of(error)} "
                "Finished subjects are kept for the next run."
            ) from None
    if has_report(out):
        print(out / "index.html")


def _mark(out: Path, members: list[SubjectRun]) -> None:
    try:
        mark_out_of_date(out, members)
    except OSError as error:
        raise BuildError(
            f"{out}: the earlier results are out of date, and cannot be marked so: "
            f"{cause_of(error)} Nothing was analysed or removed."
        ) from None


def _tell_if_out_of_date(out: Path) -> None:
    if is_out_of_date(out):
        tell(f"The earlier results in {out} are kept, and marked as out of date.")
