"""The controls of a subject's start and stop scores."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from gaitkit._arrays import Array
from gaitkit._progress import tracked
from gaitkit.evaluation import Span, Windows, epoch_times
from gaitkit.evaluation._permutation import permutation_test, rate_interval
from gaitkit.studies._controls import _verdict
from gaitkit.studies._controls._artifacts import ArtifactControls, Contrast, peripheral_electrodes
from gaitkit.studies._core._controls import Controls, ControlsBuilder, Finding
from gaitkit.studies._core._method import AnyMethod, Classifier
from gaitkit.studies._loading._recordings import bad_spans
from gaitkit.studies.transitions._decoding import Design, scenarios_for
from gaitkit.studies.transitions._features import features_of, methods_of
from gaitkit.studies.transitions._settings import Settings
from gaitkit.studies.transitions._subject import Subject, Trial, signal_of

_LONGEST_RULE = 12
_NOT_OFFLINE = Finding("The score from before the onset alone needs the scenario offline.")


def controls(subject: Subject, pipelines: Mapping[str, Classifier] | None = None) -> Controls:
    """Set each balanced accuracy against chance, against artefact and against the time before.

    It takes several times as long as `evaluate`. A control that fails says so in the verdict.

    Parameters
    ----------
    subject : Subject
    pipelines : mapping of str to classifier, optional
        As for `evaluate`.

    Returns
    -------
    Controls
    """
    settings, builder, rules = subject.settings, ControlsBuilder(subject), []
    rng = np.random.default_rng(settings.seed)
    outer = peripheral_electrodes(subject.trials, settings.electrodes)
    periphery = _peripheral(subject, outer) if outer else None
    for method in tracked(methods_of(subject, pipelines), f"Controls of {subject.id}"):
        streams = [_Stream(trial, method) for trial in subject.trials]
        for scenario, event in product(scenarios_for(method, settings), subject.events):
            design = Design.of(subject, event, scenario)
            labels = design.labels(method, design.features(method))
            values = _interval(design, labels)
            with builder.attempt(f"The permutation test of {method.name}"):
                values |= _against_chance(design, method, values["score"], streams, rng)
            if periphery:
                with builder.attempt(f"The score of {method.name} from the periphery"):
                    far, own = Design.of(periphery, event, scenario), _at(method, outer, settings)
                    values["peripheral"] = far.score(far.labels(own, far.features(own)))
            with builder.attempt(f"The score of {method.name} from before the onset"):
                before = values if scenario == "offline" and settings.active_s[1] <= 0 else {}
                if scenario == "offline" and not before and (early := _before_onset(design)):
                    before = {"score": early.score(early.labels(method, early.features(method)))}
                    before |= _against_chance(early, method, before["score"], streams, rng)
                if "p" in before:
                    values |= {"before_onset": before["score"], "before_onset_p": before["p"]}
            if scenario == "pseudo_online":
                rules += [(method.name, event, *rule) for rule in _rules(design, labels)]
            builder.add(scenario, method.name, event, values)

    trials, artifacts = subject.trials, None
    with builder.attempt("The control for muscle and motion"):
        found = ArtifactControls(trials, outer, settings.electrodes, [t.activity for t in trials])
        for event in subject.events:
            contrasts = [
                Contrast(i, i, each.idle, each.active)
                for i, trial in enumerate(trials)
                for each in trial.windows(event)
            ]
            for name, values in found.score(contrasts):
                builder.add("offline", name, event, values)
        artifacts = found

    wide = builder.wide
    verdict = [
        _verdict.against_chance(wide, "shifted events"),
        _verdict.muscle(wide, artifacts),
        _verdict.periphery(wide, outer),
        _verdict.motion(wide) if artifacts else None,
        _verdict.before_onset(wide) if "offline" in settings.scenarios else _NOT_OFFLINE,
        _verdict.CANNOT_CLEAR,
    ]
    columns = ["method", "event", "consecutive", "tpr", "fp_per_min", "latency_s"]
    return builder.finish(filter(None, verdict), pd.DataFrame(rules, columns=columns))


class _Stream:
    """The features of every clean epoch of a trial, joined in a circle to shift events round."""

    def __init__(self, trial: Trial, method: AnyMethod) -> None:
        settings = trial.settings
        times = epoch_times(Span(0, trial._analysed_until()), settings.epoch_s, settings.step_s)
        for bad in bad_spans(trial.raw):
            times = times[(times + settings.epoch_s <= bad.begin) | (times >= bad.end)]
        self._times, self._features = times + settings.step_s / 2, features_of(trial, method, times)

    def shifted(self, begins: Array, rng: np.random.Generator) -> Array:
        places = np.searchsorted(self._times, begins) + rng.integers(len(self._times))
        return self._features[places % len(self._times)]


def _interval(design: Design, labels: dict[int, Array]) -> dict[str, float]:
    by_trial = [design.metrics(i, found)["balanced_accuracy"] for i, found in labels.items()]
    low, high = rate_interval(by_trial, 2 * sum(len(design.windows[i]) for i in labels))
    return {"score": float(np.mean(by_trial)), "low": low, "high": high}


def _against_chance(
    design: Design,
    method: AnyMethod,
    score: float,
    streams: list[_Stream],
    rng: np.random.Generator,
) -> dict[str, float]:
    """Each permutation moves a trial's events together, and then trains and tests afresh."""

    def permuted() -> float:
        pairs = zip(streams, design.tables, strict=True)
        moved = [stream.shifted(table.begin_s.to_numpy(), rng) for stream, table in pairs]
        return design.score(design.labels(method, moved, is_permuted=True))

    chance, p = permutation_test(score, permuted, design.subject.settings.permutations)
    return {"chance": chance, "p": p}


def _peripheral(subject: Subject, outer: list[str]) -> Subject:
    """With the other electrodes gone, so that no spatial filter can bring them back."""
    changed = subject.with_settings(electrodes=outer)
    trials = [replace(t, raw=t.raw.copy().pick(outer), shared_cap=outer) for t in changed.trials]
    return replace(changed, trials=tuple(trials))


def _at(method: AnyMethod, outer: list[str], settings: Settings) -> AnyMethod:
    """The method on the peripheral electrodes."""
    signal = signal_of(method, settings)
    # After a spatial filter over these alone, any one is a weighted sum of the others. Leaving
    # it out loses nothing, and spares a classifier of epochs, such as CSP, a singular covariance.
    is_singular = signal.preprocessed and settings.spatial_filter != "none"
    names = outer[:-1] if is_singular and method.features is None else outer
    return replace(method, signal=lambda _: signal._replace(electrodes=names))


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
