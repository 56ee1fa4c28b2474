"""The scenario `continuous`: the live decoder over whole test trials, and its scores."""

import warnings
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit._errors import error_context
from gaitkit.evaluation import trial_indices
from gaitkit.studies._cache import cached, digest
from gaitkit.studies._core._method import AnyMethod
from gaitkit.studies._core._streaming import as_stream, learn_signal, require_rate
from gaitkit.studies._loading._recordings import require_electrodes
from gaitkit.studies.transitions._course import Course
from gaitkit.studies.transitions._epochs import splits
from gaitkit.studies.transitions._online import Decision, Decoder
from gaitkit.studies.transitions._pooling import pool_of
from gaitkit.studies.transitions._settings import DISTRACTOR
from gaitkit.studies.transitions._subject import Subject, Trial
from gaitkit.studies.transitions._training import model_of


class Steps(NamedTuple):
    """What the decoder said in one trial."""

    decisions: list[Decision]
    times: Array
    walking: Array

    @classmethod
    def of(cls, decisions: list[Decision]) -> Self:
        times = np.array([each.time_s for each in decisions])
        return cls(decisions, times, np.array([each.state == "walking" for each in decisions]))

    def table(self, trial: Trial, method: str, number: int) -> pd.DataFrame:
        course = Course.of(trial)
        truth = np.where(known_steps(trial, self), course.is_walking(self.times), np.nan)
        rows = [
            {"method": method, "trial": number, "time_s": round(each.time_s, 6)}
            | {"status": each.status, "state": each.state, "command": each.command}
            | {"truly_walking": walking}
            | {f"p_{state}": round(p, 6) for state, p in (each.probabilities or {}).items()}
            for each, walking in zip(self.decisions, truth, strict=True)
        ]
        return pd.DataFrame(rows)


def streams(subject: Subject, method: AnyMethod) -> dict[int, Steps]:
    """Each test trial through the decoder that `gaitkit train` saves, as `gaitkit live` runs it."""

    def compute() -> dict[int, Steps]:
        (split,) = splits(subject, "start", "continuous")
        learnt, found = [subject.trials[i] for i in split.train], {}
        decoder = Decoder(model_of(subject, method, learnt))
        with warnings.catch_warnings(action="ignore"):  # each step's status says as much
            learn_signal(decoder, learnt)
        for i in split.test:
            raw = subject.trials[i].raw
            with error_context(f"{subject.trials[i].file}, continuous"):
                require_electrodes(raw, decoder.channels)
                require_rate(decoder, raw.info["sfreq"])
            decoder.restart()
            found[i] = Steps.of([*decoder.feed(as_stream(raw, decoder.channels, raw.n_times))])
        return found

    events = [(trial.onsets, sorted(trial.doubtful)) for trial in subject.trials]
    read = subject.settings.model_dump_json(), events, pool_of(subject, method)
    return cached(subject.trials, ("continuous", method, digest(read)), compute)


def known_steps(trial: Trial, steps: Steps) -> Array:
    return Course.of(trial).is_known(steps.times - trial.settings.epoch_s, steps.times)


def state_accuracy(walking: Array, truth: Array) -> float:
    """Balanced, so that always standing scores a half."""
    if truth.all() or not truth.any():
        return np.nan
    return float(walking[truth].mean() + 1 - walking[~truth].mean()) / 2


def score_stream(trial: Trial, steps: Steps, event: str) -> dict[str, float]:
    """Every metric that is defined. Those of the state are filed under `start`.

    A command is true in its event's active window, and false if the person is in the other state.
    One that comes later, but puts the state right, is neither.
    """
    settings, course, times = trial.settings, Course.of(trial), steps.times
    known, truth, aim = known_steps(trial, steps), course.is_walking(times), event == "start"
    commands = np.diff(steps.walking.astype(int), prepend=0) == (1 if aim else -1)

    def whole_windows(kind: str) -> tuple[Array, Array]:
        onsets = course.onsets.get(kind, np.empty(0))
        begins, ends = np.add.outer(settings.active_s, onsets)
        kept = course.is_known(begins, ends) & (ends <= trial.duration + 1e-6)
        return onsets[kept], course.in_windows(kind, times)[kept]

    onsets, windows = whole_windows(event)
    fired = windows & commands
    latencies = (times[fired.argmax(axis=1)] - onsets)[fired.any(axis=1)]
    unwanted = known & (truth != aim) & ~course.in_windows(event, times).any(axis=0)
    scores = {}
    if len(onsets) and unwanted.any():
        counts = len(onsets), len(latencies), int(np.sum(commands & unwanted))
        seconds = unwanted.sum() * settings.step_s, settings.fp_seconds("continuous")
        scores = trial_indices(*counts, *seconds)
    if len(latencies):
        scores["latency_s"] = float(latencies.mean())
    distracting = whole_windows(DISTRACTOR)[1] & unwanted
    if (exposed := distracting.any(axis=1)).any():
        scores["distractor_rate"] = float((distracting & commands).any(axis=1)[exposed].mean())
    if aim and np.isfinite(accuracy := state_accuracy(steps.walking[known], truth[known])):
        # It is this scenario's balanced accuracy, which the reports and the tests look for.
        scores["state_accuracy"] = scores["balanced_accuracy"] = accuracy
    return scores
