"""The controls of a subject's start and stop scores."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit.evaluation import Span, Windows, epoch_times
from gaitkit.evaluation._permutation import permutation_test, rate_interval
from gaitkit.studies._controls import _verdict
from gaitkit.studies._controls._artifacts import ArtifactControls, Contrast, peripheral_electrodes
from gaitkit.studies._controls._table import Controls, Finding, Ledger
from gaitkit.studies._loading._recordings import bad_spans
from gaitkit.studies.transitions._approaches import Approach, approaches
from gaitkit.studies.transitions._decoding import Design
from gaitkit.studies.transitions._subject import Subject, Trial

_LONGEST_RULE = 12
_NOT_OFFLINE = Finding("The score from before the onset alone needs the scenario offline.")


def controls(subject: Subject, pipelines: Mapping[str, Any] | None = None) -> Controls:
    """Set each balanced accuracy against chance, against artefact and against the time before.

    `pipelines` is as for `evaluate`. It takes several times as long as that.
    """
    settings, ledger, rules = subject.settings, Ledger(subject, "transitions"), []
    rng = np.random.default_rng(settings.seed)
    outer = peripheral_electrodes(subject.trials, settings.electrodes)
    periphery = _peripheral(subject, outer) if outer else None
    for approach in approaches(settings, pipelines):
        streams = [_Stream(trial, approach) for trial in subject.trials]
        for scenario, event in product(settings.scenarios, subject.events):
            design = Design.of(subject, event, scenario)
            labels = design.labels(approach, design.features(approach))
            values = _against_chance(design, approach, labels, streams, rng)
            if periphery:
                far = Design.of(periphery, event, scenario)
                values["peripheral"] = far.score(far.labels(approach, far.features(approach)))
            if scenario == "offline" and settings.active_s[1] <= 0:
                values |= {"before_onset": values["score"], "before_onset_p": values["p"]}
            elif scenario == "offline" and (early := _before_onset(design)):
                found = early.labels(approach, early.features(approach))
                before = _against_chance(early, approach, found, streams, rng)
                values |= {"before_onset": before["score"], "before_onset_p": before["p"]}
            if scenario == "pseudo_online":
                rules += [(approach.name, event, *rule) for rule in _rules(design, labels)]
            ledger.add(scenario, approach.name, event, values)

    trials = subject.trials
    witnesses = ArtifactControls(trials, outer, settings.electrodes, [t.activity for t in trials])
    for event in subject.events:
        contrasts = [
            Contrast(i, i, each.idle, each.active)
            for i, trial in enumerate(trials)
            for each in trial.windows(event)
        ]
        for name, values in witnesses.hear(contrasts):
            ledger.add("offline", name, event, values)

    wide = ledger.wide
    verdict = [
        _verdict.against_chance(wide, "shifted events"),
        _verdict.muscle(wide, witnesses),
        _verdict.periphery(wide, outer),
        _verdict.motion(wide),
        _verdict.before_onset(wide) if "offline" in settings.scenarios else _NOT_OFFLINE,
        _verdict.CANNOT_CLEAR,
    ]
    columns = ["method", "event", "consecutive", "tpr", "fp_per_min", "latency_s"]
    return ledger.close(verdict, pd.DataFrame(rules, columns=columns))


class _Stream:
    """The features of every clean epoch of a trial, joined in a circle to shift events round."""

    def __init__(self, trial: Trial, approach: Approach) -> None:
        settings = trial.settings
        times = epoch_times(Span(0, trial._analysed_until()), settings.epoch_s, settings.step_s)
        for bad in bad_spans(trial.raw):
            times = times[(times + settings.epoch_s <= bad.begin) | (times >= bad.end)]
        self._times, self._features = times + settings.step_s / 2, approach.features(trial, times)

    def shifted(self, begins: Array, rng: np.random.Generator) -> Array:
        places = np.searchsorted(self._times, begins) + rng.integers(len(self._times))
        return self._features[places % len(self._times)]


def _against_chance(
    design: Design,
    approach: Approach,
    labels: dict[int, Array],
    streams: list[_Stream],
    rng: np.random.Generator,
) -> dict[str, float]:
    """Each permutation moves a trial's events together, and then trains and tests afresh."""

    def permuted() -> float:
        pairs = zip(streams, design.tables, strict=True)
        moved = [stream.shifted(table.begin_s.to_numpy(), rng) for stream, table in pairs]
        return design.score(design.labels(approach._replace(is_permuted=True), moved))

    by_trial = [design.metrics(i, found)["balanced_accuracy"] for i, found in labels.items()]
    score = float(np.mean(by_trial))
    low, high = rate_interval(by_trial, 2 * sum(len(design.windows[i]) for i in labels))
    chance, p = permutation_test(score, permuted, design.subject.settings.permutations)
    return {"score": score, "low": low, "high": high, "chance": chance, "p": p}


def _peripheral(subject: Subject, outer: list[str]) -> Subject:
    """With the other electrodes gone, so that no spatial filter can bring them back."""
    changed = subject.with_settings(electrodes=outer, riemann_electrodes=outer)
    trials = [replace(t, raw=t.raw.copy().pick(outer), shared_cap=outer) for t in changed.trials]
    return replace(changed, trials=tuple(trials))


def _before_onset(design: Design) -> Design | None:
    """The same events, with active windows that end at the onset and idle ones as long.

    If the active window has too little before the onset, the idle window is halved for it.
    """
    settings = design.subject.settings

    def cut(each: Windows) -> Windows:
        active = Span(each.active.begin, min(each.active.end, each.onset))
        if active.duration >= settings.epoch_s - 1e-9:
            return Windows(each.onset, each.idle.last(active.duration), active)
        middle = sum(each.idle) / 2
        return Windows(each.onset, Span(each.idle.begin, middle), Span(middle, each.idle.end))

    windows = [[cut(each) for each in trial] for trial in design.windows]
    onset, _, active = windows[0][0]
    usable = active.duration >= settings.epoch_s - 1e-9 and active.end <= onset + 1e-9
    return replace(design, windows=windows) if usable else None


def _rules(design: Design, labels: dict[int, Array]) -> list[tuple[float, ...]]:
    """TPR, FP/min and latency for each number of active labels in a row."""
    rows = []
    for consecutive in range(1, max(_LONGEST_RULE, design.subject.settings.consecutive) + 1):
        rule = design.subject.settings.model_copy(update={"consecutive": consecutive})
        trials = [design.metrics(i, found, rule) for i, found in labels.items()]
        means = (
            pd.DataFrame(trials, columns=["tpr", "fp_per_min", "latency_s"]).astype(float).mean()
        )
        rows.append((consecutive, *means))
    return rows
