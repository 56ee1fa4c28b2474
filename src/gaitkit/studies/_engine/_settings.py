"""The settings of a study that is made of comparisons alone."""

from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, Field, PositiveFloat

from gaitkit.studies._core._method import COMPARISONS
from gaitkit.studies._core._registry import get_method
from gaitkit.studies._engine._tuning import TunedSettings
from gaitkit.studies._methods._fft import FFTSettings
from gaitkit.studies._methods._hht import HilbertHuangSettings
from gaitkit.studies._methods._hjorth import HjorthSettings
from gaitkit.studies._methods._riemann import RiemannSettings
from gaitkit.studies._methods._stockwell import StockwellSettings
from gaitkit.studies._settings import (
    ALL,
    AsksIfMotor,
    Choices,
    ElectrodesOrAll,
    OrOff,
    Permutations,
    SpatialFilter,
)


def _installed(name: str) -> str:
    get_method(name)
    return name


class DecodingSettings(
    TunedSettings,
    RiemannSettings,
    StockwellSettings,
    HilbertHuangSettings,
    FFTSettings,
    HjorthSettings,
):
    """The base class of the settings of a `comparison_study`. It has those of gaitkit's methods.

    Add the settings that your comparisons read, and list them in the class variable `not_tuned`.
    Times are in seconds and frequencies in hertz.
    """

    _kind: ClassVar[str] = COMPARISONS

    methods: Choices[Annotated[str, AfterValidator(_installed)]] = ("stockwell", "riemann")
    """Any of fft, hht, stockwell, hjorth, riemann and plug-ins."""
    scenarios: Choices[Literal["offline", "cross_session"]] = ("offline",)
    """offline leaves out each trial in turn, and cross_session each session."""
    electrodes: ElectrodesOrAll = ALL
    """A list, or all that are good in every trial. They are picked after the spatial filter."""
    spatial_filter: SpatialFilter = "none"
    """The inverse-distance laplacian, the common average (car), the part of the signal that the
    motor cortex gives (motor), or none. Of these, riemann uses only motor."""
    lowpass_hz: OrOff[PositiveFloat] = None
    """A causal low-pass, for every method but riemann."""
    notch_hz: OrOff[PositiveFloat] = None
    """The mains, for every method but riemann."""
    highpass_hz: OrOff[PositiveFloat] = 0.2
    """A causal high-pass, for fft and for plug-ins."""
    epoch_s: OrOff[Annotated[float, Field(ge=0.05)]] = None
    """Cut each window into epochs of this length, whose majority decides. By default a window is
    one epoch."""
    step_s: Annotated[float, Field(ge=0.01)] = 0.2
    """From one such epoch to the next, and from one of hjorth's sub-windows to the next."""
    balance_classes: bool = True
    """Weigh the conditions alike in fft, hht and stockwell. The other methods of ours always do."""
    permutations: Permutations = 39
    motor_control: AsksIfMotor = True
