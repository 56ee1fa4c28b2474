"""The controls of a subject's pre-movement scores."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from gaitkit._errors import InputError
from gaitkit.evaluation import Span
from gaitkit.evaluation._permutation import permutation_test, rate_interval
from gaitkit.studies._controls import _verdict
from gaitkit.studies._controls._artifacts import ArtifactControls, Contrast, peripheral_electrodes
from gaitkit.studies._controls._table import Controls, Finding, Ledger
from gaitkit.studies.premovement._decoding import Task, tasks
from gaitkit.studies.premovement._settings import Window, method_name
from gaitkit.studies.premovement._subject import Subject


def controls(subject: Subject, pipelines: Mapping[str, Any] | None = None) -> Controls:
    """Set each accuracy against chance, against artefact and against the time before the onset.

    `pipelines` is as for `evaluate`.
    """
    settings, ledger = subject.settings, Ledger(subject, "premovement")
    rng = np.random.default_rng(settings.seed)
    outer = peripheral_electrodes(subject.trials)
    # Electrodes this far apart need not correlate, and the user's labels are of other components.
    alone: dict[str, Any] = {
        "min_correlation": None,
        "component_labels": {},
        "riemann_electrodes": outer or None,
    }
    periphery = subject.with_settings(electrodes=outer, **alone) if outer else None
    failed: list[Finding] = []
    known: dict[Task, dict[str, float]] = {}

    def tested(task: Task) -> dict[str, float]:
        if task not in known:
            known[task] = _against_chance(subject, task, rng)
        return known[task]

    early = _before_onset(subject)
    for task in tasks(settings, subject.events, pipelines):
        values = dict(tested(task))
        if periphery and task.window == settings.windows_s[0]:
            try:
                values["peripheral"] = float(task.right(periphery, task.features(periphery)).mean())
            except InputError as error:  # a few far electrodes may be too little to clean
                periphery, failed = None, [Finding(f"The periphery could not be scored: {error}")]
        if early and task.window[1] > 0:
            before = tested(task._replace(scenario="causal", window=early))
            values |= {"before_onset": before["score"], "before_onset_p": before["p"]}
        ledger.add(task.scenario, method_name(task.window, task.method), task.event, values)

    sensed = [next((activity for activity, _ in t.sensors.values()), None) for t in subject.trials]
    witnesses = ArtifactControls(subject.trials, outer, subject.electrodes, sensed)
    for event, window in product(subject.events, settings.windows_s):
        for name, values in witnesses.hear(_contrasts(subject, event, window)):
            ledger.add("causal", name, f"{event} [{window[0]:zg}, {window[1]:zg}]", values)

    wide = ledger.wide
    verdict = [
        _verdict.against_chance(wide, "swapped windows"),
        _verdict.muscle(wide, witnesses),
        *(failed or [_verdict.periphery(wide, outer)]),
        _verdict.motion(wide),
        *([_verdict.before_onset(wide)] if np.max(settings.windows_s) > 0 else []),
        _verdict.CANNOT_CLEAR,
    ]
    return ledger.close(verdict)


def _against_chance(subject: Subject, task: Task, rng: np.random.Generator) -> dict[str, float]:
    """No two windows overlap, so a permutation may swap an event's active and idle ones."""
    features = task.features(subject)
    right = task.right(subject, features)

    def permuted() -> float:
        swaps = rng.integers(2, size=len(next(iter(features.values()))) // 2)
        order = np.arange(2 * len(swaps)) ^ swaps.repeat(2)
        return float(task.right(subject, {p: x[order] for p, x in features.items()}).mean())

    n_events = int(np.sum(subject.points.event == task.event))
    low, high = rate_interval(right, 2 * n_events)
    chance, p = permutation_test(right.mean(), permuted, subject.settings.permutations)
    return {"score": float(right.mean()), "low": low, "high": high, "chance": chance, "p": p}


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
