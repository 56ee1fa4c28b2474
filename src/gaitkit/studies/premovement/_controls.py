"""The controls of a subject's pre-movement scores."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from gaitkit._progress import tracked
from gaitkit.evaluation import Span
from gaitkit.evaluation._permutation import permutation_test, rate_interval
from gaitkit.studies._controls import _verdict
from gaitkit.studies._controls._artifacts import ArtifactControls, Contrast, peripheral_electrodes
from gaitkit.studies._core._controls import Controls, ControlsBuilder
from gaitkit.studies._core._method import AnyMethod, Classifier
from gaitkit.studies.premovement._decoding import Features, Task, tasks
from gaitkit.studies.premovement._settings import Settings, Window
from gaitkit.studies.premovement._subject import Subject, signal_of


def controls(subject: Subject, pipelines: Mapping[str, Classifier] | None = None) -> Controls:
    """Set each accuracy against chance, against artefact and against the time before the onset.

    A control that fails says so in the verdict.

    Parameters
    ----------
    subject : Subject
    pipelines : mapping of str to classifier, optional
        As for `evaluate`.

    Returns
    -------
    Controls
    """
    settings, builder = subject.settings, ControlsBuilder(subject)
    rng = np.random.default_rng(settings.seed)
    outer = peripheral_electrodes(subject.trials)
    # Electrodes this far apart need not correlate, and the user's labels are of other components.
    alone: dict[str, Any] = {"min_correlation": None, "component_labels": {}}
    periphery = subject.with_settings(electrodes=outer, **alone) if outer else None
    known: dict[Task, dict[str, float]] = {}

    def tested(task: Task) -> dict[str, float]:
        if task not in known:
            features = task.features(subject)
            right = task.right(subject, features)
            low, high = rate_interval(right, 2 * int(np.sum(subject.points.event == task.event)))
            known[task] = {"score": float(right.mean()), "low": low, "high": high}
            with builder.attempt(f"The permutation test of {task.method.name}"):
                known[task] |= _against_chance(subject, task, features, right.mean(), rng)
        return known[task]

    early = _before_onset(subject)
    for task in tracked(tasks(settings, subject.events, pipelines), f"Controls of {subject.id}"):
        values, name = dict(tested(task)), task.method.name
        if periphery and task.window == settings.windows_s[0]:
            with builder.attempt(f"The score of {name} from the periphery"):
                far = task._replace(method=_at(task.method, outer, settings))
                values["peripheral"] = float(far.right(periphery, far.features(periphery)).mean())
        if early and task.window[1] > 0:
            with builder.attempt(f"The score of {name} from before the onset"):
                if "p" in (before := tested(task._replace(scenario="causal", window=early))):
                    values |= {"before_onset": before["score"], "before_onset_p": before["p"]}
        builder.add(task.scenario, task.name, task.event, values)

    artifacts = None
    with builder.attempt("The control for muscle and motion"):
        sensed = [next((each for each, _ in t.sensors.values()), None) for t in subject.trials]
        found = ArtifactControls(subject.trials, outer, subject.electrodes, sensed)
        for event, window in product(subject.events, settings.windows_s):
            for name, values in found.score(_contrasts(subject, event, window)):
                builder.add("causal", name, f"{event} [{window[0]:zg}, {window[1]:zg}]", values)
        artifacts = found

    wide = builder.wide
    verdict = [
        _verdict.against_chance(wide, "swapped windows"),
        _verdict.muscle(wide, artifacts),
        _verdict.periphery(wide, outer),
        _verdict.motion(wide) if artifacts else None,
        _verdict.before_onset(wide) if np.max(settings.windows_s) > 0 else None,
        _verdict.CANNOT_CLEAR,
    ]
    return builder.finish(filter(None, verdict))


def _at(method: AnyMethod, outer: list[str], settings: Settings) -> AnyMethod:
    signal = signal_of(method, settings)._replace(electrodes=outer)
    return replace(method, signal=lambda _: signal)


def _against_chance(
    subject: Subject,
    task: Task,
    features: dict[int, Features],
    score: float,
    rng: np.random.Generator,
) -> dict[str, float]:
    """No two windows overlap, so a permutation may swap an event's active and idle ones."""

    def permuted() -> float:
        swaps = rng.integers(2, size=len(next(iter(features.values())).values) // 2)
        order = np.arange(2 * len(swaps)) ^ swaps.repeat(2)
        swapped = {fold: own._replace(values=own.values[order]) for fold, own in features.items()}
        return float(task.right(subject, swapped).mean())

    chance, p = permutation_test(score, permuted, subject.settings.permutations)
    return {"chance": chance, "p": p}


def _before_onset(subject: Subject) -> Window | None:
    """The last second before the onset, or as much of it as every event has room for."""
    begin = max(min(begin for begin, _ in subject.settings.windows_s), -1.0)
    return (begin, 0.0) if -begin >= subject.settings.sub_window_s - 1e-9 else None


def _contrasts(subject: Subject, event: str, window: Window) -> list[Contrast]:
    begin, end = window
    return [
        Contrast(p.trial - 1, p.fold, *(Span(t + begin, t + end) for t in (p.idle_s, p.onset_s)))
        for p in subject.points[subject.points.event == event].itertuples()
    ]
