"""`gaitkit check`: what a manifest's files hold, and everything that is wrong with them."""

import os
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gaitkit._console import Meter
from gaitkit._errors import InputError, Problems, counted, error_context, listing
from gaitkit._validation import Location, validate
from gaitkit.io._manifest._lenient import lenient_model, read_lenient_manifest
from gaitkit.io._manifest._schema import Manifest, TrialEntry
from gaitkit.io._text import require_file
from gaitkit.project._describe import describe_subject, printable, quoted
from gaitkit.project._trial_faults import all_faults
from gaitkit.studies._core._cohort import Cohort, Progress, cohort_from, require_event
from gaitkit.studies._core._registry import study_named
from gaitkit.studies._loading._recordings import Recorded, noting
from gaitkit.studies._loading._trials import Opened, Opener, read_trials


def check(path: Path) -> None:
    """Describe each subject on standard output; then raise with every problem, if any."""
    problems, n_sound = Problems(), 0
    manifest = read_lenient_manifest(path, problems)
    with Meter() as meter:
        for name in manifest.datasets:
            cohort = _cohort(manifest, name, problems, meter)
            people = counted(len(cohort.groups), f"{cohort.kind} subject")
            print(printable(f"Dataset {name}: study {cohort.study}, {people}"), flush=True)
            for subject_id in cohort.groups:
                who = f"Subject {subject_id}, group {cohort.groups[subject_id]}"
                if (subject := _load(cohort, subject_id, problems)) is not None:
                    title = f"{who}: {counted(len(subject.trials), 'trial')}"
                    print(describe_subject(title, subject.trials, subject.notes), flush=True)
                    n_sound += 1
                else:
                    print(_describe_faulty(who, cohort, subject_id), flush=True)
            print()
    if problems.lines:
        lines = [
            f"{counted(len(problems.lines), 'problem')}.",
            *sorted(problems.lines, key=_line_of),
        ]
        raise InputError("\n".join(map(printable, lines)))
    print(f"No problems: {counted(n_sound, 'subject')} can be analysed.")
    print(f"Next: gaitkit run {quoted(manifest.path)} --out results")


@dataclass(frozen=True, eq=False)
class _Readable(Recorded):
    session: str


def _describe_faulty(who: str, cohort: Cohort, subject_id: str) -> str:
    """Whatever can be read, since the channels and markers are what a mend has to name."""
    opener, trials, notes = Opener(cohort, subject_id), [], list[str]()
    for entry in cohort._entry.subjects[subject_id].trials:
        with suppress(InputError), noting(cohort._manifest.file(entry.eeg), notes):
            opened = [] if entry.bad else _opened_somehow(opener, entry)
            trials += [_Readable(file, raw, {}, entry.session) for file, raw, _ in opened]
    if not trials:
        return "\n  " + printable(f"{who}: cannot be analysed")
    return describe_subject(f"{who}: cannot be analysed. What can be read:", trials, notes)


def _opened_somehow(opener: Opener, entry: TrialEntry) -> list[Opened]:
    with suppress(InputError):
        return opener.trials_of(entry)
    whole = {"split_at": None, "split_into": None, "bad_parts": ()}
    return opener.trials_of(entry.model_copy(update=whole))


def _line_of(problem: str) -> int:
    found = re.search(r", line (\d+): ", problem)
    return int(found[1]) if found else 0


def _cohort(manifest: Manifest, name: str, problems: Problems, progress: Progress) -> Cohort:
    """Without its faulty events and settings. It has no `settings` if no study can load it."""
    entry = manifest.datasets[name]
    unloadable = Cohort(name, entry.study, entry.kind, None, entry, manifest)
    if entry.study == "?":  # its absence is noted already
        return unloadable

    def place(location: Location) -> str:
        return manifest.place(name, "settings", *location)

    with problems:
        with error_context(manifest.place(name, "study")):
            study = study_named(entry.study)
        for event in entry.events:
            with problems:
                require_event(manifest, name, event, study)
        with problems:
            validate(study.settings, entry.settings, place)
        settings = lenient_model(study.settings, entry.settings) or study.settings()
        events = {event: names for event, names in entry.events.items() if event in study.events}
        if entry.events and not events:
            return unloadable
        sound = {"events": events, "settings": settings.model_dump(exclude_unset=True)}
        datasets = {name: entry.model_copy(update=sound)}
        return cohort_from(replace(manifest, datasets=datasets), name, {}, progress)
    return unloadable


def _load(cohort: Cohort, subject_id: str, problems: Problems) -> Any:
    """The subject, if all is well. Else set each faulty trial aside in turn, to see the next."""
    trials = dict(enumerate(cohort._entry.subjects[subject_id].trials))
    kept = {n: trial for n, trial in trials.items() if _exist(cohort, subject_id, n, problems)}
    if all(trial.eeg == "-" for trial in trials.values()):  # their faults are noted already
        return None
    lacking = {n: trial for n, trial in trials.items() if n not in kept}
    _note(cohort, subject_id, lacking, all_faults(cohort, subject_id, lacking, []), False, problems)
    while kept:
        is_whole = len(kept) == len(trials) and all(trial.eeg != "-" for trial in kept.values())
        if not is_whole and all(trial.bad for trial in kept.values()):
            return None
        try:
            subject = _load_only(cohort, subject_id, list(kept.values()))
            return subject if is_whole else None
        except InputError as error:
            lines = str(error).split("\n")
        faulty = {n: kept[n] for line in lines for n, _, _ in _blamed(cohort, kept, line)}
        lines = all_faults(cohort, subject_id, faulty, lines)
        _note(cohort, subject_id, kept, lines, is_whole, problems)
        if not faulty:
            return None
        kept = {n: trial for n, trial in kept.items() if n not in faulty}
    return None


def _load_only(cohort: Cohort, subject_id: str, trials: list[TrialEntry]) -> Any:
    subject = cohort._entry.subjects[subject_id].model_copy(update={"trials": tuple(trials)})
    subjects = cohort._entry.subjects | {subject_id: subject}
    cohort = replace(cohort, _entry=cohort._entry.model_copy(update={"subjects": subjects}))
    with warnings.catch_warnings(action="ignore"):  # what matters is among the notes
        if cohort.settings is None:
            read_trials(cohort, subject_id, lambda *_: None)
            return None
        return cohort.load(subject_id)


def _named(trial: TrialEntry) -> list[tuple[str, str]]:
    """Each file of a trial, with the key that names it."""
    keys = ("eeg", "marker_files", "motion", "insole", "emg")
    values = ((key, getattr(trial, key) or ()) for key in keys)
    return [
        (key, n) for key, names in values for n in ([names] if isinstance(names, str) else names)
    ]


def _exist(cohort: Cohort, subject_id: str, number: int, problems: Problems) -> bool:
    trial, manifest = cohort._entry.subjects[subject_id].trials[number], cohort._manifest
    missing = Problems()
    for key, name in [] if trial.bad else _named(trial):
        place = manifest.place(cohort.name, "subjects", subject_id, "trials", number, key)
        with missing, error_context(place):
            require_file(manifest.file(name))
    for line in missing.lines:
        problems.add(line)
    return not missing.lines


def _blamed(cohort: Cohort, trials: dict[int, TrialEntry], line: str) -> list[tuple[int, str, str]]:
    """The number, key and path of each file with which a line of an error begins."""
    files = (
        (number, key, str(cohort._manifest.file(name)))
        for number, trial in trials.items()
        for key, name in _named(trial)
    )
    return [each for each in files if line.startswith((f"{each[2]}:", f"{each[2]},"))]


def _note(
    cohort: Cohort,
    subject_id: str,
    trials: dict[int, TrialEntry],
    lines: list[str],
    is_whole: bool,
    problems: Problems,
) -> None:
    """Give each line of an error its place in the manifest."""
    manifest, at = cohort._manifest, (cohort.name, "subjects", subject_id)
    alike = dict[str, list[tuple[str, str]]]()
    for line in lines:
        if blamed := _blamed(cohort, trials, line):
            number, key, file = blamed[0]
            place = manifest.place(*at, "trials", number, key)
            alike.setdefault(line.removeprefix(file), []).append((place, file))
        elif line.startswith(f"{manifest.path}, line"):
            problems.add(line)
        elif is_whole:  # else it may only follow from the trials that were set aside
            problems.add(f"{manifest.place(*at)}: {line}")
    for cause, ((place, file), *others) in alike.items():
        same = [f"{Path(name).name} ({where.rpartition(', ')[2]})" for where, name in others]
        also = f" The same in {listing(same)}." if same else ""
        problems.add(
            f"{place}: {file.removeprefix(f'{manifest.path.parent}{os.sep}')}{cause}{also}"
        )
