"""Every parameter of the study, once, with the paper's value as its default."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from gaitkit import transforms
from gaitkit._arrays import Array
from gaitkit.io._channels._electrodes import electrode_row
from gaitkit.published._ortiz2020 import BANDS_HZ, MOTOR_ELECTRODES
from gaitkit.studies._settings import BaseSettings, Choices, Electrode, OrOff, Pair, Seed
from gaitkit.transforms._emd import MAX_SIFTS, Engine
from gaitkit.transforms._ensemble import Ensemble

NAME = "imagery"
NEEDED = ("rest", "imagery")
Event = Literal["rest", "imagery", "count", "move", "walk", "end"]
EVENTS: tuple[Event, ...] = get_args(Event)

Derivation = Annotated[Choices[str], Field(max_length=2)]


class Settings(BaseSettings):
    """Frozen and validated. Times are in seconds and frequencies in hertz."""

    electrodes: Choices[Electrode] = MOTOR_ELECTRODES
    """Each is decomposed by itself."""
    resample_hz: Annotated[float, Field(ge=20, le=5000)] = 200.0
    """The rate of the analysis. It decides which rhythm falls in which mode."""
    highpass_hz: OrOff[PositiveFloat] = None
    """Before the ocular filter, which drift misleads. The paper has none."""
    vertical_eog: OrOff[Derivation] = None
    """A pair of channels to subtract, as in [TP10, TP9], or one that is already bipolar. By
    default, a channel named VEOG if there is one."""
    horizontal_eog: OrOff[Derivation] = None
    """The same, for HEOG."""
    ocular_filter: bool = True
    """Apply the H-infinity filter wherever there is EOG."""
    ocular_gamma: Annotated[float, Field(gt=1)] = 1.15
    """The filter's bound on the worst case."""
    ocular_q: NonNegativeFloat = 1e-10
    """How fast its weights may wander."""
    ocular_p0: PositiveFloat = 0.5
    """How far they may move at the start."""
    notch_hz: OrOff[PositiveFloat] = 60.0
    """The mains: 50 in most of the world."""

    warmup_s: NonNegativeFloat = 15.0
    """Not analysed at the start of each recording, while the ocular filter settles."""
    border_s: NonNegativeFloat = 1.0
    """Not analysed at either end of a recording, for EMD's border effects."""
    settle_s: NonNegativeFloat = 1.0
    """Not analysed after each cue, for its evoked potential. The paper gives no figure."""
    first_step_s: NonNegativeFloat = 3.0
    """From `move` to steady walking, where no `walk` marker gives it."""
    shortest_s: Annotated[float, Field(ge=0.25)] = 2.0
    """The least length of a steady part."""

    n_modes: Annotated[int, Field(ge=1, le=12)] = 5
    """How many modes to extract."""
    emd_engine: Engine = "numba"
    """numba, with Rilling's stop rule, or pyemd, a much slower reference with its own."""
    emd_max_sifts: PositiveInt = MAX_SIFTS
    """A mode is taken as it is after this many sifts. Fewer sifts give slower modes."""
    emd_ensemble: OrOff[Ensemble] = None
    """eemd or ceemdan, against mode mixing. Either takes some twenty times as long."""
    seed: Seed = 0
    """For the ensemble's noise and the controls' permutations."""

    bands_hz: Choices[Pair[PositiveFloat]] = BANDS_HZ
    """The Butterworth bands to set beside the modes, in the modes' order."""
    filter_order: Annotated[int, Field(ge=1, le=8)] = 2
    """Of the Butterworth filters, which run forwards and backwards."""
    smoothing_s: PositiveFloat = 1.0
    """The moving mean of instantaneous power, in figures."""

    intention_mode: PositiveInt = 3
    """The mode whose power peak is timed."""
    intention_band_hz: Pair[PositiveFloat] = (8.0, 15.0)
    """The band whose peak is set beside it."""
    intention_s: Annotated[float, Field(ge=0.25)] = 5.0
    """How long after the cue the peak is sought, or until the imagery ends if that is sooner."""

    def electrode_row(self, electrode: str | None = None) -> int:
        """Where an electrode is in a trial's signal.

        Parameters
        ----------
        electrode : str, optional
            By default Cz, or else the first.
        """
        return electrode_row(self.electrodes, electrode)

    @property
    def _every_band(self) -> list[tuple[float, float]]:
        return list(dict.fromkeys([*self.bands_hz, self.intention_band_hz]))

    @property
    def intention_methods(self) -> tuple[str, str]:
        """The names, in the results, of the mode and the band whose peaks are timed."""
        return mode_method(self.intention_mode), band_method(self.intention_band_hz)

    def decompose(self, signal: Array) -> transforms.Modes:
        """The EMD that these settings describe.

        Parameters
        ----------
        signal : ndarray, shape (..., times)
            At `resample_hz`.
        """
        return transforms.emd(
            signal,
            max_modes=self.n_modes,
            max_sifts=self.emd_max_sifts,
            engine=self.emd_engine,
            ensemble=self.emd_ensemble,
            seed=self.seed,
        )

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.intention_mode > self.n_modes:
            raise ValueError(
                f"intention_mode is {self.intention_mode}, but n_modes is {self.n_modes}. "
                "Lower the first, or raise the second."
            )
        for low, high in self._every_band:
            if high >= self.resample_hz / 2 or high <= (self.highpass_hz or 0):
                raise ValueError(
                    f"the band {low:g} to {high:g} Hz must end above highpass_hz and below the "
                    f"Nyquist frequency, {self.resample_hz / 2:g} Hz. Change the band, "
                    "highpass_hz or resample_hz."
                )
        return self


def mode_method(number: int) -> str:
    return f"imf{number}"


def band_method(band: tuple[float, float]) -> str:
    return f"filter[{band[0]:g},{band[1]:g}]"
