"""Fetching Python for the page. A small program stands in for npm and pip."""

import hashlib
import sys

import pytest

from gaitkit._errors import BuildError
from gaitkit.batch import _page_python
from gaitkit.batch._page_python import Download, fetch, render_with_python


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GAITKIT_CACHE", str(tmp_path / "cache"))


def download(program):
    return Download("a.tgz", hashlib.sha256(b"good").hexdigest(), (sys.executable, "-c", program))


def test_a_file_is_fetched_once_and_again_if_it_is_damaged():
    working, failing = download("open('a.tgz', 'w').write('good')"), download("exit(1)")
    kept = fetch(working)
    assert fetch(failing) == kept
    kept.write_text("damaged")
    assert fetch(working).read_text() == "good"


@pytest.mark.parametrize(
    ("wanted", "said"),
    [
        (download("open('a.tgz', 'w').write('other')"), "wrong checksum"),
        (download("exit(1)"), "could not be fetched"),
        (download("pass"), "could not be fetched"),
        (Download("a.tgz", "", (sys.executable, "-IS", "-m", "pip")), "This Python has no pip"),
        (Download("a.tgz", "", ("no-such-npm",)), "Install no-such-npm"),
    ],
)
def test_a_failed_fetch_says_why_and_keeps_nothing(wanted, said, tmp_path):
    with pytest.raises(BuildError, match=said):
        fetch(wanted)
    assert list(tmp_path.glob("cache/python/*")) == []


def test_without_npm_the_book_is_rendered_and_says_so(tmp_path, monkeypatch, capsys):
    rendered = []
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(_page_python, "render", lambda *given: rendered.append(given))
    render_with_python(tmp_path / "source", tmp_path / "out")
    assert rendered == [(tmp_path / "source", tmp_path / "out")]
    assert "cannot be run. Install npm" in capsys.readouterr().err
    assert list(tmp_path.rglob("python*")) == []
