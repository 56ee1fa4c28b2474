"""Each band's peak in the marginal Hilbert spectrum (Ortiz et al. 2017)."""

from pydantic import PositiveInt

from gaitkit.features import HilbertHuangFeatures
from gaitkit.published._references import HUANG_1998
from gaitkit.studies._core._description import Description
from gaitkit.studies._core._method import COMPARISONS, Method, MethodContext
from gaitkit.studies._methods._band_power import (
    BandPowerSettings,
    SavedBandPower,
    band_power_classifier,
    band_power_description,
    band_power_signal,
)
from gaitkit.transforms._emd import MAX_SIFTS, Engine


class HilbertHuangSettings(BandPowerSettings):
    emd_engine: Engine = "numba"
    """numba, with Rilling's stop rule, or pyemd, a much slower reference with its own."""
    emd_max_sifts: PositiveInt = MAX_SIFTS
    """A mode is taken as it is after this many sifts."""


def _features(context: MethodContext[HilbertHuangSettings]) -> HilbertHuangFeatures:
    settings = context.settings
    return HilbertHuangFeatures(
        context.sfreq, settings.bands_hz, settings.emd_engine, settings.emd_max_sifts
    )


def _describe(settings: HilbertHuangSettings) -> Description:
    feature = (
        "the peaks of the marginal Hilbert spectrum (Huang et al., 1998; at most "
        f"{settings.emd_max_sifts} sifts a mode)"
    )
    return band_power_description(settings, "Hilbert-Huang", feature, HUANG_1998)


HHT = Method(
    "hht",
    classifier=band_power_classifier,
    features=_features,
    signal=band_power_signal,
    settings=HilbertHuangSettings,
    studies=("transitions", COMPARISONS),
    saved=SavedBandPower,
    label="Hilbert-Huang",
    colour="#E69F00",
    describe=_describe,
)
