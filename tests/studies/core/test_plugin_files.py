"""A plug-in's results are renewed when anything that it reads of its own changes."""

import sys

import pytest

from gaitkit.studies import get_study
from gaitkit.studies._core._fingerprint import settings_record
from gaitkit.studies._core._registry import settings_model

_CODE = """
from gaitkit.studies import BaseSettings, Study
class Settings(BaseSettings):
    weights: str = ""
SCALES = "scales.txt"
STUDY = Study("weighed", Settings, ("step",), print)
"""


@pytest.fixture
def record(tmp_path, monkeypatch):
    info = tmp_path / "weighed-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: weighed\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[gaitkit.studies]\nweighed = weighed:STUDY\n")
    (info / "RECORD").write_text("weighed_data/listed.bin,,\n")
    monkeypatch.syspath_prepend(tmp_path)
    weights = str(tmp_path / "elsewhere" / "net.pt")
    yield lambda: settings_record("weighed", settings_model(get_study("weighed"))(weights=weights))
    del sys.modules["weighed"]


@pytest.mark.parametrize(
    ("module", "inputs", "others"),
    [
        (
            "weighed/__init__.py",
            ["weighed/models/net.pt", "elsewhere/net.pt"],
            ["weighed/__pycache__/a.nbi", "weighed/01.ipynb", "weighed/out/provenance.json"],
        ),
        ("weighed.py", ["weighed.npy", "scales.txt", "weighed_data/listed.bin"], ["other.txt"]),
    ],
)
def test_its_data_count_and_other_files_do_not(tmp_path, record, module, inputs, others):
    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)

    write(module, _CODE)
    for name in inputs + others:
        write(name, "first")
    for name in inputs + others:
        before = record()
        write(name, "second")
        assert (record() != before) == (name in inputs), name
