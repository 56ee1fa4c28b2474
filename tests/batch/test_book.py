import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from gaitkit.batch._notebooks import NOTEBOOKS, Job, execute_all, parameter_names

WITH_EXPLORERS = ["01_protocol", "05_hilbert_huang", "06_stockwell"]


@pytest.fixture(scope="module")
def book(tmp_path_factory, gaitkit):
    out = tmp_path_factory.mktemp("book")
    done = gaitkit("book", "--out", out)
    assert done.returncode == 0, done.stderr
    return out


@pytest.fixture(params=["file", "http"])
def address(request, book):
    if request.param == "file":
        yield book.as_uri()
        return
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=book)
    )
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()
    server.server_close()


def pages(book):
    return [book / "index.html", book / "own_recordings.html", *sorted(book.glob("[!_]*/*.html"))]


def test_no_page_shows_a_warning_a_local_path_or_a_broken_link(book):
    assert len(list(book.glob("transitions/*.html"))) == 10
    for file in pages(book):
        html = file.read_text(encoding="utf-8")
        for unwanted in ("output stderr", "output traceback", str(book.parent), str(NOTEBOOKS)):
            assert unwanted not in html, file
        for link in re.findall(r'<(?:a|img) [^>]*?(?:href|src)="([^"#:]+)["#]', html):
            assert (file.parent / link).exists(), (file, link)
        assert 'alt="../_images' not in html, file


def test_every_page_renders_offline_and_fits_a_phone(book, page):
    page.set_viewport_size({"width": 390, "height": 800})
    for file in pages(book):
        page.goto(file.as_uri())
        expect(page.locator(".math mjx-container")).to_have_count(page.locator(".math").count())
        assert page.locator("[data-mjx-error]").count() == 0, file
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, file
        assert page.problems == [], file


@pytest.mark.parametrize("chapter", WITH_EXPLORERS)
def test_every_control_changes_the_picture_with_no_kernel(address, page, chapter):
    page.goto(f"{address}/transitions/{chapter}.html")
    panels = page.locator(".gaitkit-explorer .panels")
    expect(panels.locator("> svg")).to_have_count(3)
    controls = page.locator(".gaitkit-explorer :is(select, input)").all()
    assert len(controls) >= 4
    for control in controls:
        pictures = set()
        for key in ("Home", "End"):
            control.press(key)
            pictures.add(panels.inner_html())
        control.press("Home")
        assert len(pictures) == 2
        assert all("<polyline" in picture and "NaN" not in picture for picture in pictures)
    assert page.problems == []


def test_the_chapters_run_on_one_subject_with_markers_and_starts_alone(
    tmp_path, toy_raw, write_cohort
):
    raws = [toy_raw(i, channels=["C3", "C4", "Pz"]) for i in range(3)]
    given = {
        "manifest": str(write_cohort(tmp_path, {"07": raws})),
        "subject": 7,  # as papermill's -p passes it
        "settings": {"electrodes": ["C3", "C4"], "active_s": [-1, 2], "bands_hz": [[8, 30]]},
    }
    jobs = {
        file.name: Job(
            file,
            tmp_path / file.name,
            {k: v for k, v in given.items() if k in parameter_names(file)},
        )
        for file in NOTEBOOKS.glob("transitions/[0-9]*.ipynb")
    }
    assert dict(execute_all(jobs, 2, lambda *_: None)) == dict.fromkeys(jobs)
