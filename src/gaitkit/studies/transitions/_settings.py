"""Every parameter of the study, once, with the paper's value as its default."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from gaitkit._validation import Strict
from gaitkit.evaluation import Span, epoch_times
from gaitkit.features._bands import PAPER_BANDS
from gaitkit.features._filter_bank import RIEMANN_BANDS
from gaitkit.io._channels._electrodes import electrode_row
from gaitkit.studies._core._fields import (
    EVENTS,
    Choices,
    Electrode,
    Event,
    FalseRate,
    OrOff,
    Pair,
    Permutations,
    RiemannBands,
    RiemannHighpass,
    RunControls,
    Seed,
    none_if_off,
)
from gaitkit.transforms._emd import MAX_SIFTS, Engine

Method = Literal["fft", "hht", "stockwell", "riemann"]
Scenario = Literal["offline", "pseudo_online"]


class Settings(Strict):
    """Frozen and validated. Times are in seconds and frequencies in hertz."""

    methods: Choices[Method] = ("fft", "hht", "stockwell")
    """Any of the paper's fft, hht and stockwell, and our recommended riemann."""
    scenarios: Choices[Scenario] = get_args(Scenario)
    """The evaluations to run: offline, pseudo_online or both."""
    event_types: Choices[Event] = EVENTS
    """The events to detect, each by a model of its own, as far as the dataset has them."""

    electrodes: Choices[Electrode] = ("Fz", "FC1", "FC2", "C3", "Cz", "C4", "CP1", "CP2", "Pz")
    """Picked after the spatial filter, which uses every good electrode."""
    lowpass_hz: OrOff[PositiveFloat] = None
    """The paper's amplifier low-passed at 100. Set it if yours did not."""
    notch_hz: OrOff[PositiveFloat] = None
    """The paper's amplifier removed the mains at 50. Set it if yours did not."""
    spatial_filter: Literal["laplacian", "car", "none"] = "laplacian"
    """The inverse-distance laplacian, the common average (car), or none."""
    highpass_hz: OrOff[PositiveFloat] = 0.2
    """Applied before the FFT only."""

    active_s: Pair[float] = (-2.0, 2.0)
    """The active window, relative to the event."""
    gap_s: NonNegativeFloat = 0.5
    """From the end of the idle window to the start of the active one."""
    idle_s: PositiveFloat = 4.0
    """The idle window's length offline, and its least length pseudo-online."""
    epoch_s: Annotated[float, Field(ge=0.05)] = 1.0
    """An epoch's length."""
    step_s: Annotated[float, Field(ge=0.01)] = 0.2
    """From one epoch to the next."""

    bands_hz: Choices[Pair[NonNegativeFloat]] = PAPER_BANDS
    """One feature for each electrode and band. A band holds its lower edge and not its upper."""
    stockwell_width: PositiveFloat = 1.0
    """Standard deviation of the Gaussian window, in periods."""
    emd_engine: Engine = "numba"
    """numba, with Rilling's stop rule, or pyemd, a much slower reference with its own."""
    emd_max_sifts: PositiveInt = MAX_SIFTS
    """A mode is taken as it is after this many sifts."""

    classifier: Literal["svm", "lda", "som"] = "svm"
    """An RBF support vector machine, linear discriminant analysis, or a self-organising map."""
    log_features: bool = True
    """Take logarithms before standardising. The paper gives no scaling."""
    balance_classes: bool = False
    """Weigh idle and active alike, though pseudo-online has more idle epochs."""
    svm_c: PositiveFloat = 1.0
    """The cost of an epoch on the wrong side of the margin."""
    svm_gamma: OrOff[PositiveFloat] = None
    """The kernel's sharpness. By default, one over the number of features."""
    som_size: Annotated[int, Field(ge=2, le=50)] = 8
    """Nodes along each side of the map."""
    seed: Seed = 0
    """For the map's random start and the controls' permutations."""

    consecutive: PositiveInt = 6
    """Active labels in a row that make a pseudo-online detection."""
    train_trials: OrOff[PositiveInt] = None
    """How many of the first trials train the pseudo-online model. By default, as in Table 1."""
    offline_fp_s: OrOff[PositiveFloat] = None
    """A false positive's length in the offline WD. By default idle_s; Table 2 fits 5."""
    online_fp_s: OrOff[PositiveFloat] = None
    """The same pseudo-online. By default the steps between `consecutive` epochs: 1 s."""
    drop_outliers: bool = True
    """Leave a subject's event out of the cohort's means and tests if its WD is an outlier."""

    riemann_electrodes: OrOff[Choices[Electrode]] = None
    """By default `electrodes`, and those from FC3 to CP4 that are good in every trial."""
    riemann_bands_hz: RiemannBands = RIEMANN_BANDS
    riemann_highpass_hz: RiemannHighpass = 0.1
    riemann_false_rate: FalseRate = 0.2
    riemann_fp_per_min: PositiveFloat = 2.0
    """What its threshold is set for on a stream, in place of riemann_false_rate."""

    controls: RunControls = True
    permutations: Permutations = 39

    def fp_seconds(self, scenario: str) -> float:
        """How long the weighted discriminator takes one false positive to last."""
        if scenario == "offline":
            return self.offline_fp_s or self.idle_s
        return self.online_fp_s or max(self.consecutive - 1, 1) * self.step_s

    def electrode_row(self, electrode: str | None = None) -> int:
        """Where an electrode is in a trial's signal. By default Cz, or else the first."""
        return electrode_row(self.electrodes, electrode)

    @field_validator("spatial_filter", mode="before")
    @classmethod
    def _spell_none(cls, value: Any) -> Any:
        return "none" if none_if_off(value) is None else value

    @model_validator(mode="after")
    def _epochs_fit(self) -> Self:
        active = Span(*self.active_s)
        for name, length in (("active_s", active.duration), ("idle_s", self.idle_s)):
            if length < self.epoch_s - 1e-9:
                raise ValueError(
                    f"{name} spans {length:g} s, too short for an epoch of {self.epoch_s:g} s. "
                    "Lengthen it, or shorten epoch_s."
                )
        # A stream's epochs are not aligned with the window, so one fewer may fit.
        certain = len(epoch_times(active.last(self.idle_s), self.epoch_s, self.step_s)) - 1
        if "pseudo_online" in self.scenarios and self.consecutive > certain:
            raise ValueError(
                f"consecutive is {self.consecutive}, but only {certain} epochs are sure to fit in "
                "a pseudo-online window. Lower it, or lengthen active_s and idle_s."
            )
        for low, high in self.bands_hz:
            if high <= (self.highpass_hz or 0) or low >= (self.lowpass_hz or float("inf")):
                raise ValueError(
                    f"bands_hz has {low:g} to {high:g} Hz, which lowpass_hz or highpass_hz "
                    "removes. Move the filter, or leave the band out."
                )
            if (high - low) * self.epoch_s < 1 - 1e-9:
                raise ValueError(
                    f"bands_hz has {low:g} to {high:g} Hz, narrower than the {1 / self.epoch_s:g} "
                    "Hz that an epoch resolves. Widen it, or lengthen epoch_s."
                )
        return self
