"""Every parameter of the study, once, with the paper's value as its default."""

from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, PositiveFloat, PositiveInt, model_validator

from gaitkit.io import standard_name
from gaitkit.studies._settings import BaseSettings, Choices, OrOff, Pair, Permutations, Seed

NAME = "attention"
Method = Literal["standardised", "unstandardised"]
METHODS: tuple[Method, ...] = get_args(Method)
Level = Literal["low", "medium", "high"]
LEVELS: tuple[Level, ...] = get_args(Level)
EVENTS = (*LEVELS, "end")
OUTPUTS = {"low": 0.0, "medium": 0.5, "high": 1.0}
Channel = Annotated[str, AfterValidator(lambda name: standard_name(name) or name)]

_ORDER, _ORDER_SFREQ = 16, 500


class Settings(BaseSettings):
    """Frozen and validated. Times are in seconds and frequencies in hertz."""

    methods: Choices[Method] = METHODS
    """standardised is the paper's. unstandardised differs only in what the classifier is given."""
    electrodes: OrOff[Choices[Channel]] = None
    """By default, every electrode that is good in all of a subject's recordings."""
    highpass_hz: OrOff[PositiveFloat] = 0.5
    """The paper's amplifier did this. Without it, offsets trip the amplitude rule."""
    lowpass_hz: OrOff[PositiveFloat] = 100.0
    """The paper's amplifier did this. It is skipped at rates that hold nothing higher."""
    notch_hz: OrOff[PositiveFloat] = 50.0
    """The mains frequency. 60 Hz lies inside high gamma, so set it if that is yours."""

    epoch_s: Annotated[float, Field(ge=0.1, le=60)] = 1.0
    """An epoch's length."""
    step_s: Annotated[float, Field(ge=0.01)] = 0.5
    """From one epoch to the next."""
    block_s: OrOff[PositiveFloat] = None
    """The longest that a level lasts after its marker. By default, until the next marker."""
    mv_epochs: Annotated[int, Field(ge=1, le=10_000)] = 100
    """How many of the latest steps' maxima the MV threshold averages."""
    burg_order: OrOff[Annotated[int, Field(ge=1, le=500)]] = None
    """The paper gives none. By default 16, and in proportion at rates above 500 Hz."""
    bands_hz: Choices[Pair[Annotated[int, Field(ge=1)]]] = ((30, 45), (55, 90))
    """Summed into one feature for each electrode. Whole hertz, with both edges included."""

    amplitude_limit_uv: OrOff[PositiveFloat] = 150.0
    """An electrode that passes this in either direction is noisy."""
    kurtosis_limit: OrOff[PositiveFloat] = 15.0
    """So is one with a higher kurtosis. A Gaussian signal has 3."""
    feature_limit: OrOff[PositiveFloat] = 14.0
    """So is one with a higher feature: 250 times the standardised signal's power in the bands."""
    noisy_share: Annotated[float, Field(ge=0, lt=1)] = 10 / 31
    """With more than this share of the electrodes noisy, the last output is held."""

    shrinkage: Annotated[float, Field(ge=0, le=1)] = 0.0
    """Reduces the correlations that the LDA assumes. Raise it if training is short."""
    index_epochs: Annotated[int, Field(ge=1, le=10_000)] = 10
    """How many of the latest outputs the attention index averages."""
    train_runs: OrOff[PositiveInt] = None
    """Runs of the first day after which the model is frozen. By default half, and at most 4."""
    seed: Seed = 0
    """For the default model's random features and the controls' permutations."""

    permutations: Permutations = 199

    def order_at(self, sfreq: float) -> int:
        """The order of Burg's model.

        Parameters
        ----------
        sfreq : float
            The sampling rate in hertz.
        """
        return self.burg_order or max(_ORDER, round(_ORDER * sfreq / _ORDER_SFREQ))

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if self.step_s > self.epoch_s:
            raise ValueError("step_s is longer than epoch_s, so signal would be lost. Shorten it.")
        if self.block_s and self.block_s < self.epoch_s:
            raise ValueError("block_s is too short for an epoch. Lengthen it, or shorten epoch_s.")
        for low, high in self.bands_hz:
            if high <= (self.highpass_hz or 0) or low >= (self.lowpass_hz or float("inf")):
                raise ValueError(
                    f"bands_hz has {low} to {high} Hz, which lowpass_hz or highpass_hz removes. "
                    "Move the filter, or leave the band out."
                )
        return self
