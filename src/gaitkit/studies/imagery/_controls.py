"""The controls of a subject's changes of power."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gaitkit._arrays import Array
from gaitkit.evaluation import Span, epoch_times
from gaitkit.evaluation._permutation import LEVEL, interval
from gaitkit.studies._controls import _verdict
from gaitkit.studies._controls._artifacts import Contrast, peripheral_electrodes
from gaitkit.studies._controls._chance import Permutable, against_chance
from gaitkit.studies._controls._evidence import ScoreKey
from gaitkit.studies._controls._patterns import Outputs
from gaitkit.studies._controls._shared import SubjectControls
from gaitkit.studies._core._controls import Controls, Finding
from gaitkit.studies.imagery._eog import eog_derivations
from gaitkit.studies.imagery._subject import Subject, Trial

_SHIFTS = 999  # nothing is trained, so they cost little
_UNSHIFTED = np.zeros(1)
_PIECE_S = 1.0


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

    def level(self, span: Span) -> float:
        """The electrodes' mean log power."""
        return float(np.mean(np.log(self._mean(span, 0))))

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
    settings, trials, rng = (
        subject.settings,
        subject._used,
        np.random.default_rng(subject.settings.seed),
    )
    eyes = [name for t in trials for pair in eog_derivations(t.raw, settings)[0] for name in pair]
    builder = SubjectControls(subject, trials, min(settings.shortest_s, _PIECE_S), eyes=eyes)
    outer, periphery = peripheral_electrodes(trials, [*settings.electrodes, *eyes]), {}
    with builder.attempt("The change at the periphery"):
        periphery = dict(_powers(subject.with_settings(electrodes=outer))) if outer else {}
    contrasts = [Contrast(i, i, b.rest, b.imagery) for i, t in enumerate(trials) for b in t.blocks]
    every = dict(_powers(subject))

    def tested(halves: bool) -> dict[str, dict[str, float]]:
        def size(powers: list[_Power], shares: Array) -> float:
            return abs(_mean_ratio(powers, shares, halves))

        tests = {
            m: Permutable(m, size(own, _UNSHIFTED), partial(size, own)) for m, own in every.items()
        }
        return against_chance(tests, partial(rng.random, len(trials)), _SHIFTS, builder)

    chance, drifting = tested(halves=False), tested(halves=True)
    for method, powers in every.items():
        ratios = [ratio for power in powers for ratio in power.log_ratios()]
        low, high = interval(ratios)
        changes = {"score": float(np.mean(ratios)), "low": low, "high": high}
        changes["halves"] = _mean_ratio(powers, halves=True)
        if periphery:
            changes["peripheral"] = _mean_ratio(periphery[method])
        tests = {key: chance[method][key] for key in ("p", "p_corrected")}
        percents = {key: 100 * np.expm1(value) for key, value in changes.items()}
        key = ScoreKey("offline", method, "imagery")
        builder.add(*key, percents | tests | {"halves_p": drifting[method]["p"]})
        builder.add_pattern(key, contrasts, _outputs(powers, contrasts, np.sign(changes["score"])))

    muscle = builder.muscle_and_motion(
        "offline", {"imagery": contrasts}, outer, settings.electrodes
    )
    wide = builder.wide
    found = wide[wide.p_corrected <= LEVEL]
    shared = None
    if periphery and len(found):
        n_shared = int(np.sum(found.peripheral / found.score >= 1))
        shared = Finding(f"Of the changes beyond chance, {n_shared} are as large at the periphery.")
    order = Finding(
        "Rest always comes before imagery, so time alone tells them apart, and a step that "
        "comes with the cue or the exoskeleton cannot be told from imagery. The count can."
    )
    others = [*muscle, shared, _verdict.drift(wide), order, _verdict.CANNOT_CLEAR]
    return builder.conclude(_verdict.against_chance(wide, "shifted tasks"), others)


def _outputs(powers: list[_Power], contrasts: list[Contrast], sign: float) -> Outputs:
    """Nothing is decoded here, so the output is the power itself, turned to rise in imagery."""
    rows = []
    for each in contrasts:
        for span in (each.idle, each.active):
            length = min(span.duration, _PIECE_S)
            pieces = [Span(begin, begin + length) for begin in epoch_times(span, length, length)]
            rows += [
                (each.trial, piece, sign * powers[each.trial].level(piece)) for piece in pieces
            ]
    return Outputs(*map(np.array, zip(*rows, strict=True)))


def _powers(subject: Subject) -> Iterator[tuple[str, list[_Power]]]:
    components = {trial: trial.components() for trial in subject._used}
    for method in next(iter(components.values())):
        yield method, [_Power(trial, own[method]) for trial, own in components.items()]


def _mean_ratio(powers: list[_Power], shares: Array = _UNSHIFTED, halves: bool = False) -> float:
    """Each trial's tasks are first moved round a circle, by its share of the circle."""
    each = zip(powers, np.broadcast_to(shares, len(powers)), strict=True)
    return float(
        np.mean([r for p, share in each for r in p.log_ratios(int(share * p.length), halves)])
    )
