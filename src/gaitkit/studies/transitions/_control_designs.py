"""The same subject with other electrodes or other windows, for the controls."""

from dataclasses import replace

import numpy as np

from gaitkit.evaluation import Span, Windows
from gaitkit.studies._core._method import AnyMethod
from gaitkit.studies._core._start_stop import PREPARATION_S
from gaitkit.studies.transitions._decoding import Design
from gaitkit.studies.transitions._settings import Settings
from gaitkit.studies.transitions._subject import Subject, signal_of


def peripheral(subject: Subject, outer: list[str]) -> Subject:
    """With the other electrodes gone, so that no spatial filter can bring them back."""
    changed = subject.with_settings(electrodes=outer)
    trials = [replace(t, raw=t.raw.copy().pick(outer), shared_cap=outer) for t in changed.trials]
    return replace(changed, trials=tuple(trials))


def at_periphery(method: AnyMethod, outer: list[str], settings: Settings) -> AnyMethod:
    """The method on the peripheral electrodes."""
    signal = signal_of(method, settings)
    # After a spatial filter over these alone, any one is a weighted sum of the others. Leaving
    # it out loses nothing, and spares a classifier of epochs, such as CSP, a singular covariance.
    is_singular = signal.preprocessed and settings.spatial_filter != "none"
    names = outer[:-1] if is_singular and method.features is None else outer
    return replace(method, signal=lambda _: signal._replace(electrodes=names))


def before_onset(design: Design) -> Design | None:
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


def sham_onsets(early: Design, event: str) -> Design | None:
    """The windows of `before_onset`, moved back so far that no movement is being prepared yet.

    They must stay within the pause, and after any marker in it, which may be of another movement.
    """
    windows = []
    for trial, own in zip(early.subject.trials, early.windows, strict=True):
        pauses = {each.onset: each.idle.begin for each in trial.windows(event, "pseudo_online")}
        markers = trial.raw.annotations.onset - trial.raw.first_time
        moved = []
        for onset, *spans in own:
            back = max(PREPARATION_S, onset - spans[1].begin)
            idle, active = (Span(span.begin - back, span.end - back) for span in spans)
            if idle.begin >= pauses[onset] and not np.any(
                (markers > idle.begin) & (markers < active.end)
            ):
                moved.append(Windows(onset - back, idle, active))
        windows.append(moved)
    n_events, n_shams = (sum(map(len, each)) for each in (early.windows, windows))
    is_enough = all(windows) and n_shams >= max(n_events / 2, 6)
    return replace(early, windows=windows) if is_enough else None
