"""Each explorer in Chromium: what it shows is the package's answer, however it is moved."""

import re

import mne
import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

from gaitkit import InputError, transforms, widgets
from gaitkit.evaluation import cut_epochs
from gaitkit.studies import Cohort, premovement, transitions
from gaitkit.widgets._wd import wd_explorer

pytestmark = pytest.mark.slow
SCORES = {"tpr": 0.01, "fp_per_min": 1, "precision": 0.01, "wd": 1, "latency_s": 1}


@pytest.fixture(scope="module")
def attender(toy_raw):
    markers = {"L": [0], "H": [22]}
    runs = [{"eeg": toy_raw(seed, sfreq=250), "markers": markers} for seed in range(2)]
    return Cohort.from_raws({"S1": runs}, "attention", {"low": "L", "high": "H"}).load()


@pytest.fixture(scope="module")
def make(request):
    """Builds an explorer by its name, and only the subject that it needs."""
    subjects = {"epoch": "person", "imf": "person", "stockwell": "person"}
    subjects |= {"hjorth": "walker", "burg": "attender"}

    def build(name):
        given = [request.getfixturevalue(subjects[name])] if name in subjects else []
        return wd_explorer() if name == "wd" else getattr(widgets, f"{name}_explorer")(*given)

    return build


def numbers(text, pattern):
    return [float(found.replace("−", "-")) for found in re.findall(pattern, text)]


def peaks(shown):
    return numbers(shown.locator(".caption").last.text_content(), r"([\d.e-]+) µV²")


def features(person, method, trial, event, number, row, lag):
    recording = person.trials[trial]
    begin = recording.onsets[event][number] + lag
    epoch = cut_epochs(recording.signal(method)[[row]], 500, [begin], 1)
    return transitions.make_features(method, 500, person.settings).transform(epoch)[0]


def value_of(handle):
    return float(handle.get_attribute("aria-valuenow"))


def picture(shown):
    """All that is drawn. A handle that moves and changes nothing else leaves it as it was."""
    drawn = shown.locator(".plot svg, .readouts, .caption").evaluate_all(
        "(parts) => parts.map((part) => part.innerHTML).join()"
    )
    assert not re.search("NaN|undefined|Infinity", drawn)
    return drawn


def check_scores(shown, subject, event, **settings):
    """The explorer's five scores are those of the package, to the digits shown."""
    variant = subject.with_settings(
        methods="fft",
        classifier="lda",
        scenarios="pseudo_online",
        event_types=event,
        online_fp_s=1,
        **settings,
    )
    expected = transitions.evaluate(variant).results.set_index("metric").value
    texts = shown.locator("dd").all_inner_texts()
    for (metric, unit), text in zip(SCORES.items(), texts, strict=True):
        (digits,) = re.findall(r"[\d.−]+", text)
        rounding = 0.51 * 10.0 ** -len(digits.partition(".")[2])
        assert numbers(digits, ".+") == [pytest.approx(expected[metric] / unit, abs=rounding)]


EVERY = ["epoch", "imf", "stockwell", "hjorth", "burg", "transform", "wd"]


@pytest.mark.parametrize("name", EVERY)
def test_every_control_changes_the_picture_by_keyboard(make, show, name):
    shown = show(make(name))
    controls, first = shown.locator("select, input[type=range], [role=slider]"), picture(shown)
    for i in range(controls.count()):
        pictures = set()
        for key in ("Home", "End"):
            controls.nth(i).press(key)
            pictures.add(picture(shown))
        assert len(pictures) == 2, controls.nth(i).get_attribute("aria-label")
        shown.get_by_role("button", name="Reset").dispatch_event("click")
    assert picture(shown) == first


@pytest.mark.parametrize("name", EVERY[:-1])
def test_a_finger_moves_every_handle_on_a_phone(make, show_on_phone, drag, name):
    shown = show_on_phone(make(name))
    assert shown.page.evaluate("document.documentElement.scrollWidth") <= 360
    first = picture(shown)
    for handle in shown.locator(".handle").all():
        before = value_of(handle)
        drag(handle, -24, -24, touch=True)
        assert value_of(handle) != before and picture(shown) != first, handle.get_attribute("title")
        shown.get_by_role("button", name="Reset").dispatch_event("click")


def test_the_epoch_explorer_scores_as_the_package_does(person, show, drag):
    shown = show(widgets.epoch_explorer(person))
    check_scores(shown, person, "start", electrodes=["Cz"])

    shown.get_by_role("option", name="C4").click()
    shown.get_by_label("Detect", exact=True).select_option(label="stop")
    shown.get_by_label("Active labels").fill("3")
    names = ("Active window begins", "Active window ends", "Gap after")
    edges = [shown.get_by_role("slider", name=name) for name in names]
    for edge, pixels in zip(edges, (17, 41, -23), strict=True):
        drag(edge, pixels)
    begin, end, gap = map(value_of, edges)
    assert begin > -2 and end > 2 and gap > 0.5
    moved = {"active_s": (begin, end), "gap_s": gap, "consecutive": 3}
    check_scores(shown, person, "stop", electrodes=["C4"], **moved)

    shown.get_by_label("Detect from all").check()
    shown.get_by_label("Epoch length").select_option(label="0.5 s")
    check_scores(shown, person, "stop", epoch_s=0.5, **moved)
    shown.get_by_role("slider", name="Threshold").press("End")
    expect(shown.locator("dd")).to_have_text(["0%", "0.0", "0%", "0.00", "none"])


def test_the_epoch_explorer_scores_real_eeg_as_the_package_does(real_data, show):
    files = [real_data / "eegmmidb" / "S042" / f"S042R{run:02}.edf" for run in (5, 9, 13)]
    raws = [mne.io.read_raw(file, verbose="error") for file in files]
    settings = {"active_s": (0, 4), "gap_s": 0}
    subject = Cohort.from_raws({"S042": raws}, "transitions", {"start": "T2"}, settings).load()
    shown = show(widgets.epoch_explorer(subject))
    check_scores(shown, subject, "start", electrodes=["Cz"])
    shown.get_by_label("Detect from all").check()
    check_scores(shown, subject, "start")


def test_the_epoch_explorer_says_when_it_has_nothing_to_learn_from(toy_raw, show):
    raws = [toy_raw(0), toy_raw(1)]
    subject = Cohort.from_raws({"S1": raws}, "transitions", {"start": "go"}).load()
    shown = show(widgets.epoch_explorer(subject))
    shown.get_by_role("slider", name="Gap after").press("End")
    expect(shown.locator(".caption")).to_contain_text("There is no detector")
    assert "none" in picture(shown)
    with pytest.raises(InputError, match="no event has room"):
        widgets.imf_explorer(subject.with_settings(idle_s=30))


def test_the_imf_explorer_steps_through_the_sifting_to_the_classifiers_features(person, show, drag):
    shown = show(widgets.imf_explorer(person))
    shown.get_by_label("Event", exact=True).select_option(label="trial 1, stop 1")
    shown.get_by_label("Electrode").select_option(label="Pz")
    epoch = shown.get_by_role("slider", name="The epoch")
    drag(epoch, -333)
    expected = features(person, "hht", 0, "stop", 0, 8, value_of(epoch))
    np.testing.assert_allclose(peaks(shown), expected, rtol=0.006)
    expect(shown.locator(".caption").last).to_contain_text("This epoch is idle")

    steps = {"Sift once": "After 1 sift ", "Finish": "this is IMF 1", "Next mode": "After 0 sifts"}
    for button, words in steps.items():
        shown.get_by_role("button", name=button).click()
        expect(shown.locator(".caption").first).to_contain_text(words)
    for switch in shown.get_by_role("checkbox").all():
        switch.uncheck()
    assert peaks(shown) == [0, 0, 0]


def test_the_stockwell_explorer_follows_the_pointer_to_the_classifiers_features(person, show, drag):
    shown = show(widgets.stockwell_explorer(person, "C4"))
    gamma = peaks(shown)[2]
    shown.get_by_label("Burst's amplitude").press("Home")
    edge = shown.get_by_role("slider", name="Edge of the window")
    drag(edge, 31)
    wider = person.with_settings(stockwell_width=value_of(edge))
    assert value_of(edge) > 1.5 and peaks(shown)[2] < gamma
    expected = features(wider, "stockwell", 0, "start", 0, 5, -0.5)
    np.testing.assert_allclose(peaks(shown), expected, rtol=0.006)

    caption, plane = shown.locator(".caption"), shown.locator(".area").nth(2)
    before = caption.text_content()
    middle = f"At 29.5 Hz the window reaches ±{1000 * value_of(edge) / 29.5:.0f} ms"
    plane.hover()
    expect(caption).to_contain_text(middle)
    caption.hover()
    expect(caption).to_have_text(before)
    plane.click()
    caption.hover()
    expect(caption).to_contain_text(middle)


def test_the_hjorth_explorer_shows_the_features_that_the_classifier_gets(walker, show):
    explorer = widgets.hjorth_explorer(walker)
    explorer.choice = {"event": "stop 25", "row": "C4", "band": "beta"}
    shown = show(explorer)
    shown.get_by_role("button", name="−1.5 to 0 s").click()
    values, _, names = premovement.labelled_features(walker, "stop", (-1.5, 0))
    chosen = names.query("electrode == 'C4' and band == 'beta' and parameter == 'activity'").index
    np.testing.assert_allclose(peaks(shown)[::-1], values[48:50, chosen].mean(axis=1), rtol=0.006)


def test_the_burg_explorer_shows_the_packages_gamma_power(attender, show, drag):
    shown = show(widgets.burg_explorer(attender))
    shown.get_by_label("Order").fill("31")
    place = shown.get_by_role("slider", name="The epoch")
    drag(place, 200)
    signal, sfreq = attender.signal()[[attender.electrodes.index("Cz")]], attender.sfreq
    epoch = cut_epochs(signal, sfreq, [value_of(place)], 1)[0, 0]
    spectra = [transforms.burg_spectrum(epoch, sfreq, *b, 31) for b in attender.settings.bands_hz]
    assert peaks(shown)[0] == pytest.approx(sum(s.values.sum() for s in spectra), rel=0.006)


def test_the_wd_explorer_finds_the_length_that_the_table_used(show):
    shown = show(wd_explorer())
    expect(shown.locator(".caption")).to_contain_text("4 s, 3 of 96 rows fit")
    shown.get_by_label("Length D").fill("5")
    expect(shown.locator(".caption")).to_contain_text("5 s, 96 of 96 rows fit")


def test_the_cleaning_explorer_ends_where_the_analysis_begins_and_can_be_overruled(walker):
    explorer = widgets.cleaning_explorer(walker)
    explorer.choice = explorer.choice | {"begin_s": "100 s", "step": "notch"}
    rms = walker.cleaned()[0][:, 100 * 250 : 108 * 250].std(axis=1).mean()
    expected = f"After every step it is {rms:.2f} µV"
    assert expected in explorer.frame["scene"]["caption"]
    explorer.choice = explorer.choice | {"removed": explorer.form["controls"][-1]["options"][1]}
    assert expected not in explorer.frame["scene"]["caption"]


def test_a_static_page_of_scenes_shows_what_python_would(walker, show):
    explorer = widgets.cleaning_explorer(walker)
    shown = show(explorer)
    shown.get_by_label("Step").select_option(label="notch")
    shown.get_by_label("From").press("Home")
    explorer.choice = explorer.choice | {"begin_s": "0 s", "step": "notch"}
    expect(shown.locator(".caption")).to_have_text(explorer.frame["scene"]["caption"])


def test_the_explorers_work_with_a_kernel(jupyter_lab, tmp_path, simulated, person, page, drag):
    cells = [
        "from gaitkit import studies, widgets\n"
        f"person = studies.open_cohort({str(simulated)!r}).load('H1')",
        "epochs = widgets.epoch_explorer(person)\nepochs",
        "modes = widgets.imf_explorer(person)\nmodes",
        "widgets.mistakes_explorer()",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "live.ipynb")

    page.set_viewport_size({"width": 1300, "height": 3600})
    page.set_default_timeout(120_000)
    page.goto(f"{jupyter_lab}/lab/tree/live.ipynb?token=test")
    session = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session"
    page.wait_for_function(f"{session}?.kernel?.status == 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
    epochs, modes, scenes = (page.locator(".gaitkit-explorer").nth(i) for i in range(3))
    scenes.locator("select").first.select_option(label="yes")
    expect(scenes.locator(".caption")).to_contain_text("Mistakes: 1", timeout=60_000)

    # A static page holds neither this filter nor this event.
    before = epochs.locator(".readouts").text_content()
    epochs.get_by_label("Spatial filter").select_option(label="none")
    expect(epochs.locator(".readouts")).not_to_have_text(before, timeout=60_000)
    check_scores(epochs, person, "start", electrodes=["Cz"], spatial_filter="none")
    caption, epoch = modes.locator(".caption").last, modes.get_by_role("slider", name="The epoch")
    drag(epoch, -100)
    epoch.press("ArrowLeft")
    expect(epoch).to_be_focused()
    before = caption.text_content()
    modes.get_by_label("Event", exact=True).select_option(label="trial 3, stop 2")
    expect(caption).not_to_have_text(before, timeout=60_000)
    expected = features(person, "hht", 2, "stop", 1, 4, value_of(epoch))
    np.testing.assert_allclose(peaks(modes), expected, rtol=0.006)

    # Python sees where the reader left the epoch, and moves it from there.
    moved = value_of(epoch) + 1
    code = "modes.choice = {'lag': modes.choice['lag'] + 1}"
    page.evaluate(f"(code) => void {session}.kernel.requestExecute({{ code }})", code)
    expect(epoch).to_have_attribute("aria-valuenow", str(moved))
