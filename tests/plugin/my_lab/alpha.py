import numpy as np

from gaitkit.studies import (
    BaseSettings,
    ControlsBuilder,
    Drafting,
    Evaluation,
    Finding,
    Requirements,
    Score,
    Study,
)

EVENTS = ("open", "closed")


class Settings(BaseSettings):
    electrodes: tuple[str, ...] = ("Oz",)
    """Where alpha is measured."""
    window_s: float = 4.0
    """How much signal after each marker is used."""


def gain_db(subject, low_hz, high_hz):
    """A band's power with the eyes closed, against that with the eyes open."""
    settings, power = subject.settings, {}
    for event in EVENTS:
        epochs = subject.to_epochs(event, 0, settings.window_s).pick(list(settings.electrodes))
        spectrum = epochs.compute_psd("welch", low_hz, high_hz, verbose=False)
        power[event] = spectrum.get_data().mean()
    return 10 * np.log10(power["closed"] / power["open"])


def evaluate(subject):
    score = {"metric": "gain_db", "value": gain_db(subject, 8, 13)}
    return Evaluation.from_scores(subject, [score])


def controls(subject):
    builder, verdict = ControlsBuilder(subject), []
    with builder.attempt("The control for muscle"):
        gain = gain_db(subject, 35, 45)
        builder.add("offline", "muscle", "all", {"gain_db": gain})
        if gain > 3:
            verdict.append(Finding("Warning: power above 35 Hz rises too.", "artifact"))
        else:
            verdict.append(Finding("Power above 35 Hz hardly rises."))
    return builder.finish(verdict)


ALPHA = Study(
    "alpha",
    Settings,
    EVENTS,
    evaluate,
    controls=controls,
    score=Score("gain_db", "Gain in alpha power (dB)", is_rate=False),
    requirements=lambda settings: Requirements(EVENTS, settings.electrodes),
    drafting=Drafting(
        markers={"open": ["eyesopen"], "closed": ["eyesclosed"]},
        suits=lambda events, sensors: 5 if events == set(EVENTS) else 0,
    ),
)
