"""The controls of a subject's changes of power."""

from collections.abc import Iterator

import numpy as np

from gaitkit._arrays import Array
from gaitkit.evaluation import Span
from gaitkit.evaluation._permutation import LEVEL, interval, permutation_test
from gaitkit.studies._controls import _verdict
from gaitkit.studies._controls._artifacts import ArtifactControls, Contrast, peripheral_electrodes
from gaitkit.studies._core._controls import Controls, ControlsBuilder, Finding
from gaitkit.studies.imagery._eog import eog_derivations
from gaitkit.studies.imagery._subject import Subject, Trial

_SHIFTS = 999  # nothing is trained, so they cost little


class _Power:
    """One mode's or band's running power in one trial, from its first rest to its last task."""

    def __init__(self, trial: Trial, component: Array) -> None:
        self._trial = trial
        end = max(span.end for block in trial.blocks for span in block.steady.values())
        self._used = trial.samples(Span(trial.blocks[0].rest.begin, end))
        squares = component[:, self._used] ** 2
        self.length = squares.shape[1]
        self._sums = np.cumsum(np.hstack([0 * squares[:, :1], squares, squares]), axis=1)

    def log_ratios(self, shift: int = 0, halves: bool = False) -> list[float]:
        """For each block: imagery against rest; or the second half of each against its first."""
        if not halves:
            return [self._ratio(b.imagery, b.rest, shift) for b in self._trial.blocks]
        parts = [span for block in self._trial.blocks for span in (block.rest, block.imagery)]
        return [
            self._ratio(Span(sum(s) / 2, s.end), Span(s.begin, sum(s) / 2), shift) for s in parts
        ]

    def _ratio(self, task: Span, reference: Span, shift: int) -> float:
        return float(np.mean(np.log(self._mean(task, shift) / self._mean(reference, shift))))

    def _mean(self, span: Span, shift: int) -> Array:
        part = self._trial.samples(span)
        first, n = (part.start - self._used.start + shift) % self.length, part.stop - part.start
        return (self._sums[:, first + n] - self._sums[:, first]) / n


def controls(subject: Subject) -> Controls:
    """Set each geometric mean ΔP, in percent, against chance, the periphery, muscle and drift.

    Parameters
    ----------
    subject : Subject

    Returns
    -------
    Controls
    """
    settings, builder = subject.settings, ControlsBuilder(subject)
    rng, trials = np.random.default_rng(settings.seed), subject._used
    eyes = [name for t in trials for pair in eog_derivations(t.raw, settings)[0] for name in pair]
    outer = peripheral_electrodes(trials, [*settings.electrodes, *eyes])
    periphery = {}
    with builder.attempt("The change at the periphery"):
        periphery = dict(_powers(subject.with_settings(electrodes=outer))) if outer else {}
    for method, powers in _powers(subject):
        ratios = [ratio for power in powers for ratio in power.log_ratios()]
        low, high = interval(ratios)
        changes = {"score": float(np.mean(ratios)), "low": low, "high": high}
        changes["halves"] = _mean_ratio(powers, halves=True)
        if periphery:
            changes["peripheral"] = _mean_ratio(periphery[method])
        tests = {"p": _p(powers, rng, halves=False), "halves_p": _p(powers, rng, halves=True)}
        percents = {key: 100 * np.expm1(value) for key, value in changes.items()}
        builder.add("offline", method, "imagery", percents | tests)

    contrasts = [Contrast(i, i, b.rest, b.imagery) for i, t in enumerate(trials) for b in t.blocks]
    witnesses = None
    with builder.attempt("The control for muscle"):
        muscle = ArtifactControls(trials, outer, settings.electrodes)
        for name, values in muscle.score(contrasts):
            builder.add("offline", name, "imagery", values)
        witnesses = muscle

    wide = builder.wide
    rows = _verdict.scores_of(wide)
    found = rows[rows.p <= LEVEL]
    chance = _verdict.against_chance(wide, "shifted tasks")
    verdict = [
        chance,
        _verdict.muscle(wide, witnesses),
        _verdict.drift(wide),
        Finding(
            "Rest always comes before imagery, so time alone tells them apart, and a step that "
            "comes with the cue or the exoskeleton cannot be told from imagery. The count can."
        ),
        _verdict.CANNOT_CLEAR,
    ]
    if periphery and len(found) and chance.warning is None:
        n_shared = int(np.sum(found.peripheral / found.score >= 1))
        verdict.insert(2, Finding(f"Of those changes, {n_shared} are as large at the periphery."))
    return builder.finish(filter(None, verdict))


def _powers(subject: Subject) -> Iterator[tuple[str, list[_Power]]]:
    components = {trial: trial.components() for trial in subject._used}
    for method in next(iter(components.values())):
        yield method, [_Power(trial, own[method]) for trial, own in components.items()]


def _mean_ratio(
    powers: list[_Power], rng: np.random.Generator | None = None, halves: bool = False
) -> float:
    """With `rng`, each trial's tasks are first moved round a circle."""
    shifts = [int(rng.integers(power.length)) if rng else 0 for power in powers]
    each = zip(powers, shifts, strict=True)
    return float(np.mean([r for power, shift in each for r in power.log_ratios(shift, halves)]))


def _p(powers: list[_Power], rng: np.random.Generator, halves: bool) -> float:
    observed = abs(_mean_ratio(powers, halves=halves))
    return permutation_test(observed, lambda: abs(_mean_ratio(powers, rng, halves)), _SHIFTS).p
