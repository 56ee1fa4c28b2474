import os
import socket
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

from gaitkit import widgets
from gaitkit.evaluation import cut_epochs
from gaitkit.studies import premovement, transitions

EXPLORERS = {
    "fft": widgets.epoch_explorer,
    "hht": widgets.imf_explorer,
    "stockwell": widgets.stockwell_explorer,
}


def features_in_words(person, method, trial, event, row, lag):
    recording = person.trials[trial]
    epoch = cut_epochs(recording.signal(method)[[row]], 500, [recording.onsets[event][1] + lag], 1)
    values = transitions.make_features(method, 500, person.settings).transform(epoch)[0]
    return [f"{value:.3g} µV²" for value in values]


@pytest.mark.parametrize("method", EXPLORERS)
def test_an_explorer_shows_the_features_that_the_classifier_gets(person, method):
    explorer = EXPLORERS[method](person)
    explorer.choice = explorer.choice | {"event": "trial 3, stop 2", "row": "C4", "lag": "-5.00 s"}
    caption = explorer.frame["scene"]["caption"]
    assert "This epoch is idle" in caption
    for words in features_in_words(person, method, 2, "stop", 5, -5):
        assert words in caption


@pytest.mark.parametrize("method", EXPLORERS)
def test_every_option_changes_the_scene(person, method):
    explorer = EXPLORERS[method](person)
    start = explorer.choice
    for control in explorer.form["controls"]:
        captions = set()
        for option in control["options"]:
            explorer.choice = start | {control["name"]: option}
            assert len(explorer.frame["scene"]["panels"]) == 3
            captions.add(explorer.frame["scene"]["caption"])
        assert len(captions) == len(control["options"])


def test_the_hjorth_explorer_shows_the_features_that_the_classifier_gets(walker):
    explorer = widgets.hjorth_explorer(walker)
    explorer.choice = {"event": "stop 25", "row": "C4", "window": "[-1.5, 0] s", "band": "beta"}
    values, _, names = premovement.labelled_features(walker, "stop", (-1.5, 0))
    chosen = names.query("electrode == 'C4' and band == 'beta' and parameter == 'activity'").index
    idle, active = values[48:50, chosen].mean(axis=1)
    expected = f"{active:.3g} µV² at the stop, and {idle:.3g} µV² in the walk"
    assert expected in explorer.frame["scene"]["caption"]


def test_the_cleaning_explorer_ends_where_the_analysis_begins_and_can_be_overruled(walker):
    explorer = widgets.cleaning_explorer(walker)
    explorer.choice = explorer.choice | {"begin_s": "100 s", "step": "notch"}
    rms = walker.cleaned()[0][:, 100 * 250 : 108 * 250].std(axis=1).mean()
    expected = f"After every step it is {rms:.2f} µV"
    assert expected in explorer.frame["scene"]["caption"]
    explorer.choice = explorer.choice | {"removed": explorer.form["controls"][-1]["options"][1]}
    assert expected not in explorer.frame["scene"]["caption"]


def test_the_static_page_shows_what_python_would(person, page, tmp_path):
    explorer = widgets.stockwell_explorer(person)
    file = tmp_path / "explorer.html"
    file.write_text("<meta charset=utf-8>" + explorer._repr_mimebundle_()[0]["text/html"], "utf-8")
    page.goto(file.as_uri())
    page.get_by_label("Event").first.select_option(label="trial 1, stop 1")
    page.get_by_label("Electrode").select_option(label="Pz")
    page.get_by_label("Window").press("End")
    explorer.choice = explorer.choice | {"event": "trial 1, stop 1", "row": "Pz", "width": "4"}
    expect(page.locator(".caption")).to_have_text(explorer.frame["scene"]["caption"])
    assert page.problems == []


@pytest.fixture
def jupyter_lab(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = [
        *(f"--port={port}", "--ip=127.0.0.1", "--no-browser", "--allow-root"),
        *("--IdentityProvider.token=test", "--LabApp.expose_app_in_browser=True"),
        *("--LabApp.news_url=", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    private = {
        f"JUPYTER_{part}_DIR": str(tmp_path / part) for part in ("CONFIG", "DATA", "RUNTIME")
    }
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | private) as server:
        try:
            for _ in range(240):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.25)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def test_the_explorers_recompute_in_jupyterlab(jupyter_lab, tmp_path, simulated, person, page):
    cells = [
        "from gaitkit import studies, widgets\n"
        f"person = studies.open_cohort({str(simulated)!r}).load('H1')",
        *(f"widgets.{make.__name__}(person)" for make in EXPLORERS.values()),
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "live.ipynb")

    page.set_viewport_size({"width": 1300, "height": 3200})
    page.set_default_timeout(120_000)
    page.goto(f"{jupyter_lab}/lab/tree/live.ipynb?token=test")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
    for i, method in enumerate(EXPLORERS):
        explorer = page.locator(".gaitkit-explorer").nth(i)
        # Neither this event nor this electrode is among the views computed ahead.
        explorer.get_by_label("Event").first.select_option(label="trial 3, stop 2")
        explorer.get_by_label("Electrode").select_option(label="C4")
        words = features_in_words(person, method, 2, "stop", 5, -0.6)[1]
        expect(explorer.locator(".caption")).to_contain_text(words, timeout=60_000)
