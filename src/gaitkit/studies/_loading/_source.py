"""All that a study is given to load one subject from."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from gaitkit._errors import InputError, Problems
from gaitkit._files import machine_fault
from gaitkit.io._manifest._resolved import Place, SubjectFiles
from gaitkit.studies._loading._opened import Recording
from gaitkit.studies._loading._recordings import noting
from gaitkit.studies._loading._step_cleaning import StepCleaner
from gaitkit.studies._loading._subject import BaseSubject
from gaitkit.studies._loading._trials import Opener
from gaitkit.studies._settings import BaseSettings, SettingsT

TrialT = TypeVar("TrialT")


@dataclass(frozen=True, eq=False)
class SubjectSource(Generic[SettingsT]):
    """One subject's recordings, not yet opened. A study's `load` is given this.

    It is the same whether they are in files or in memory. `Cohort.source` makes it.

    Parameters
    ----------
    id, group, dataset, kind, study : str
        As in `BaseSubject`.
    settings : BaseSettings
        The study's, with the manifest's values.
    markers : mapping of str to tuple of str
        The dataset's `events`: the names of each event's markers.
    cohort_ids : tuple of str
        The ids of all the dataset's subjects.
    files, events_place
        The manifest's entries and lines, for gaitkit's own messages.
    """

    id: str
    group: str
    dataset: str
    kind: str
    study: str
    settings: SettingsT
    markers: Mapping[str, tuple[str, ...]]
    cohort_ids: tuple[str, ...] = field(repr=False)
    files: SubjectFiles = field(repr=False)
    events_place: Place = field(repr=False)
    _sibling: "Callable[[str], SubjectSource[SettingsT]]" = field(repr=False)
    """The source of any of `cohort_ids`."""
    _kept: dict[Any, Any] = field(repr=False)
    """One for the whole cohort."""
    _pool_folder: Path | None = field(default=None, repr=False)
    """Where processes share what they compute of each person."""

    @property
    def identity(self) -> tuple[str, str, str, str]:
        """The first four arguments of every `Subject`: id, group, dataset and kind."""
        return self.id, self.group, self.dataset, self.kind

    def read_trials(
        self, make_trial: Callable[[Recording], TrialT]
    ) -> tuple[list[TrialT], list[str]]:
        """Read every trial that is not marked bad, in the manifest's order.

        Parameters
        ----------
        make_trial : callable
            Makes the study's own trial from a `Recording`. It may warn, or raise `InputError`.

        Returns
        -------
        trials : list
        notes : list of str
            The warnings, each after its file's name.

        Raises
        ------
        InputError
            With a line for each trial that cannot be used.
        """
        trials: list[TrialT] = []
        notes: list[str] = []
        opener, problems = Opener(self.markers, self.events_place), Problems()
        clean = StepCleaner(self.settings.step_cleaning)
        for files in self.files.trials:
            name = files.eeg.name
            if files.entry.bad:
                notes.append(f"{name}: marked bad in the manifest, so left out.")
                continue
            with problems, _blaming_the_machine(files.eeg), noting(files.eeg, notes):
                for recording, span in opener.trials_of(files):
                    if span:
                        notes.append(
                            f"{name}: trial {len(trials) + 1} is the part from {span[0]:.1f} to "
                            f"{span[1]:.1f} s, and that trial's times count from there."
                        )
                    with problems, _blaming_the_machine(files.eeg):
                        trials.append(make_trial(clean(recording)))
        problems.raise_any()
        if not trials:
            raise InputError(
                f"{self.files.place}: every trial of {self.id} is marked bad. Remove the subject."
            )
        return trials, list(dict.fromkeys(notes + clean.notes()))


@contextmanager
def _blaming_the_machine(file: Path) -> Iterator[None]:
    """A shortage of memory or a read error is not bad input, for which a person is left out."""
    try:
        yield
    except InputError as error:
        if (fault := machine_fault(error)) is None:
            raise
        if isinstance(fault, MemoryError):
            raise MemoryError(str(error)) from None
        raise OSError(fault.errno, fault.strerror, fault.filename or str(file)) from None


@dataclass(frozen=True, eq=False)
class PlainSubject(BaseSubject):
    """The subject of a study that has no loader of its own."""

    trials: tuple[Recording, ...]
    settings: BaseSettings
    notes: tuple[str, ...]
