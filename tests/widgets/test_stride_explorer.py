import mne
import numpy as np
import pytest
from playwright.sync_api import expect

from gaitkit import widgets
from gaitkit.studies import Cohort


@pytest.fixture(scope="module")
def walker():
    """A stride a second, from 10 s on, with toe-offs at 12% and 62%."""
    signal = np.random.default_rng(0).normal(0, 1e-5, (4, 200 * 24))
    raw = mne.io.RawArray(signal, mne.create_info(["C3", "Cz", "C4", "Pz"], 200, "eeg"))
    onsets = (np.arange(10, 22)[:, None] + [0, 0.12, 0.5, 0.62]).ravel()
    raw.set_annotations(mne.Annotations(onsets, 0, ["RHS", "LTO", "LHS", "RTO"] * 12))
    return Cohort.from_raws({"<b>S": raw}, "gait_cycle").load()


@pytest.mark.slow
def test_the_caption_gives_the_packages_power_and_the_swinging_leg(walker, show, drag):
    power, explorer = walker.power, widgets.stride_explorer(walker)
    explorer.choice = {"percent": 30, "hz": power.freqs[9]}
    shown = show(explorer)
    caption, expected = shown.locator(".caption"), power.against_stride[1, 9, 15]
    expect(shown).to_contain_text("<b>S's stride (measured)")
    expect(caption).to_contain_text("after the left toe-off, the left leg swings")
    expect(caption).to_contain_text(f"{expected:+.1f} dB".replace("-", "−"))

    shown.get_by_label("Against", exact=True).select_option(label="standing")
    shown.get_by_role("combobox", name="Electrode").select_option(label="Pz")
    expected = power.against_standing[3, 9, 15]
    expect(caption).to_contain_text(f"{expected:+.1f} dB against standing".replace("-", "−"))

    legs = shown.locator("polyline[stroke-width='5']").first
    before, width = (
        legs.get_attribute("points"),
        shown.locator(".area").last.bounding_box()["width"],
    )
    drag(shown.get_by_role("slider", name="Moment and frequency"), 0.25 * width)
    expect(caption).to_contain_text("At 55% of the stride, after the left heel strike, both feet")
    assert legs.get_attribute("points") != before
