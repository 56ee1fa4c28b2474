"""Which epochs there are, what each truly is, and which trials train and test."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit._errors import InputError, error_context, suggest
from gaitkit.evaluation import (
    Windows,
    chronological_split,
    cut_epochs,
    epoch_times,
    leave_one_trial_out,
)
from gaitkit.evaluation._splits import Split
from gaitkit.studies.transitions._settings import Settings
from gaitkit.studies.transitions._subject import Subject, Trial

_FEWEST_TRAINING_EVENTS = 3


class LabelledEpochs(NamedTuple):
    """`data` in microvolts (epochs, electrodes, times); whether each is `active`; its `trial`."""

    data: Array
    active: Array
    trial: Array
    sfreq: float


class Epoch(NamedTuple):
    """One electrode's `samples` less their mean, where they are from, and their `kind`."""

    samples: Array
    sfreq: float
    label: str
    kind: str


def example_epoch(
    subject: Subject, method: str, *, electrode: str | None = None, active: bool = True
) -> Epoch:
    """The epoch in the middle of the first event's active or idle window, by default at Cz."""
    trial, event, epoch_s = subject.trials[0], subject.events[0], subject.settings.epoch_s
    windows = trial.windows(event)[0]
    begin = (sum(windows.active if active else windows.idle) - epoch_s) / 2
    row = subject.settings.electrode_row(electrode)
    samples = cut_epochs(trial.signal(method), trial.sfreq, [begin], epoch_s)[0, row]
    name, lag = subject.settings.electrodes[row], begin - windows.onset
    label = f"{subject.id}, {name}, {lag:+.1f} to {lag + epoch_s:+.1f} s from a {event}"
    return Epoch(samples - samples.mean(), trial.sfreq, label, subject.kind)


def labelled_epochs(subject: Subject, event: str, method: str = "stockwell") -> LabelledEpochs:
    """One kind of event's offline epochs, filtered as `method` wants them, for scikit-learn.

    Epochs overlap, so split them by `trial` and never at random.
    """
    if len({trial.sfreq for trial in subject.trials}) > 1:
        raise InputError(f"{subject.id}: the trials' rates differ. Resample them to one.")
    data, tables = [], []
    for number, trial in enumerate(subject.trials, 1):
        table = epoch_table(trial, event, "offline").assign(trial=number)
        signal = trial.signal(method)
        data.append(cut_epochs(signal, trial.sfreq, table.begin_s, subject.settings.epoch_s))
        tables.append(table)
    every = pd.concat(tables)
    active, trials = every.active.to_numpy(), every.trial.to_numpy()
    return LabelledEpochs(np.concatenate(data), active, trials, subject.trials[0].sfreq)


def epoch_table(trial: Trial, event: str, scenario: str) -> pd.DataFrame:
    """A row an epoch, in order: its event's `onset_s`, whether it is `active`, its `begin_s`."""
    if event not in trial.onsets:
        raise InputError(f"{trial.file}: no '{event}' events. {suggest(event, trial.onsets)}")
    windows = trial.windows(event, scenario)
    if not windows:
        raise InputError(
            f"{trial.file}: too few events: none of its {len(trial.onsets[event])} {event} events "
            "has room for an idle and an active window. Shorten idle_s or active_s, leave this "
            "trial out, or choose other event_types."
        )
    return epochs_in(windows, scenario, trial.settings)


def epochs_in(windows: list[Windows], scenario: str, settings: Settings) -> pd.DataFrame:
    origin = None if scenario == "offline" else 0.0
    rows = [
        (each.onset, active, begin)
        for each in windows
        for active, span in ((False, each.idle), (True, each.active))
        for begin in epoch_times(span, settings.epoch_s, settings.step_s, origin=origin)
    ]
    return pd.DataFrame(rows, columns=["onset_s", "active", "begin_s"])


def splits(subject: Subject, event: str, scenario: str) -> list[Split]:
    """A scenario's splits, checked to have events enough to learn from."""
    n_trials = len(subject.trials)
    with error_context(f"Subject {subject.id}"):
        if scenario == "offline":
            found = leave_one_trial_out(n_trials)
        else:
            found = [chronological_split(n_trials, subject.settings.train_trials)]
    counts = np.array([epoch_table(t, event, scenario).onset_s.nunique() for t in subject.trials])
    fewest = min(counts[list(split.train)].sum() for split in found)
    if fewest < _FEWEST_TRAINING_EVENTS:
        raise InputError(
            f"Subject {subject.id}: too few events: the {scenario} {event} model would learn from "
            f"{fewest}, and needs at least {_FEWEST_TRAINING_EVENTS}. Add trials or events."
        )
    return found
