import csv
import hashlib
import json
import shutil
import signal
import subprocess
import sys
import unicodedata
from unittest.mock import patch

import pandas as pd
import pytest
import yaml

from gaitkit import InputError
from gaitkit._files import NOTEBOOKS
from gaitkit.batch._outputs import Outputs
from gaitkit.cli import main
from gaitkit.studies import group_tests, open_cohort, read_controls, read_results, transitions

IDS = ["01", "../<script>alert(1)</script> $x$ *a*", "=1+1"]
QUICK = ("--set", "methods=fft", "--set", "bands_hz=[[8, 13], [13, 30]]")
QUICK += ("--set", "controls=false")
SWEEP = ("--sweep", "classifier=svm,lda")


def in_process(*arguments):
    """The exit code, without the seconds that a new Python takes to start."""
    with (
        patch.object(sys, "argv", ["gaitkit", *map(str, arguments)]),
        patch.object(signal, "signal"),
        patch("warnings.formatwarning"),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return ended.value.code


@pytest.fixture(scope="module")
def first_run(tmp_path_factory, toy_raw, write_cohort, gaitkit):
    folder = tmp_path_factory.mktemp("run") / "étude {1}"
    folder.mkdir()
    subjects = {name: [toy_raw(3 * i + j) for j in range(3)] for i, name in enumerate(IDS)}
    subjects["flat"] = [toy_raw(j).apply_function(lambda x: 0 * x) for j in range(3)]
    manifest = write_cohort(folder, subjects)
    return folder, gaitkit("run", manifest, "--out", folder / "out", "--jobs", 2, *QUICK)


def test_one_bad_subject_does_not_stop_the_others(first_run):
    folder, done = first_run
    assert done.returncode == 1
    assert "Failed, toy/flat" in done.stderr and "flat signal in Fz" in done.stderr
    assert "Subjects: 3/3" in done.stderr
    assert list(read_results(folder / "out").subject.unique()) == IDS


def test_results_are_those_of_the_library(first_run):
    folder, _ = first_run
    cohort = open_cohort(folder, settings={"methods": "fft", "bands_hz": [[8, 13], [13, 30]]})
    expected = pd.concat([transitions.evaluate(cohort.load(i)).results for i in IDS])
    found = read_results(folder / "out", "toy")
    pd.testing.assert_frame_equal(found, expected.reset_index(drop=True))
    assert ", ".join(found) == (
        "dataset, study, subject, group, session, scenario, method, event, metric, value"
    )


def test_provenance(first_run):
    folder, _ = first_run
    record = json.loads((folder / "out" / "provenance.json").read_text())
    subject = record["subjects"][0]
    digest = hashlib.sha256((folder / "0-0_raw.fif").read_bytes()).hexdigest()
    assert record["format_version"] == 1
    assert record["versions"]["pandas"] == pd.__version__
    assert record["failed"][0]["subject"] == "flat"
    assert subject["sha256"]["0-0_raw.fif"] == digest
    assert (subject["settings"]["methods"], subject["settings"]["seed"]) == (["fft"], 0)
    assert '"output_type"' in (folder / "out" / subject["folder"] / "report.ipynb").read_text()


def test_ids_stay_text_in_spreadsheets_and_paths(first_run):
    folder, _ = first_run
    with (folder / "out" / "results.csv").open() as file:
        assert {row["subject"] for row in csv.DictReader(file)} == {*IDS[:2], "'=1+1"}
    assert len(list((folder / "out" / "subjects").glob("*/report.html"))) == 3


def test_the_report_links_each_subject_and_shows_ids_as_text(first_run, page):
    page.on("dialog", lambda dialog: page.problems.append("a script ran") or dialog.dismiss())
    for name in IDS:
        page.goto((first_run[0] / "out" / "index.html").as_uri())
        page.locator("article summary", has_text="toy/flat").click()
        assert "flat signal in Fz" in page.inner_text("article")
        page.locator("article").get_by_role("link", name=name, exact=True).click()
        heading = unicodedata.normalize("NFKC", page.locator("article h1").inner_text())
        assert heading.startswith(f"{name} (toy)")
        assert f"Scores of {name} (measured)" in page.inner_text("article")
        assert "it/s]" not in page.inner_text("article")
    page.goto((first_run[0] / "out" / "search.html").as_uri() + "?q=alert")
    page.wait_for_selector("ul.search li")
    assert page.locator("ul.search script").count() == 0
    assert page.problems == []


def test_group_csv_is_the_librarys_table(first_run):
    out = first_run[0] / "out"
    expected = group_tests(read_results(out), read_controls(out))
    pd.testing.assert_frame_equal(pd.read_csv(out / "group.csv"), expected, check_dtype=False)
    assert expected.n.tolist() == [3, 3]


@pytest.mark.parametrize("width", [1300, 390])
def test_the_first_screens_hold_the_scores_and_the_verdict(first_run, page, width):
    out = first_run[0] / "out"
    page.set_viewport_size({"width": width, "height": 900})
    for file in (next(out.glob("subjects/*/report.html")), out / "index.html"):
        page.goto(file.as_uri())
        for part in (".banner", ".strips"):
            box = page.locator(part).bounding_box()
            assert box["y"] + box["height"] < 900 and box["x"] + box["width"] <= width
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator(".strips .person").count() == 6
    assert "Ortiz et al. (2017)" in page.locator(".gaitkit").last.inner_text()
    assert page.problems == []


def test_a_second_run_touches_nothing(first_run, capsys):
    out = first_run[0] / "out"
    before = {file: file.stat().st_mtime_ns for file in out.rglob("*")}
    assert in_process("run", first_run[0], "--out", out, *QUICK) == 1
    assert {file: file.stat().st_mtime_ns for file in out.rglob("*")} == before
    assert "0 done, 3 up to date, 1 failed" in capsys.readouterr().err


def test_a_cluster_gives_the_same_tables(first_run, tmp_path, cluster, monkeypatch):
    monkeypatch.setattr(Outputs, "_write_report", lambda *_: None)
    chosen = [f"--subject={name}" for name in IDS[:2]]
    address = f"--scheduler={cluster.scheduler_address}"
    assert in_process("run", first_run[0], "--out", tmp_path, address, *chosen, *QUICK) == 0
    for name in ("results.csv", "trials.csv"):
        local = (first_run[0] / "out" / name).read_text().splitlines()
        expected = [line for line in local if "'=1+1" not in line]
        assert (tmp_path / name).read_text().splitlines() == expected


def test_a_run_on_one_subject_keeps_the_others_unless_they_are_stale(
    first_run, tmp_path, toy_raw, monkeypatch, capsys
):
    folder = shutil.copytree(first_run[0], tmp_path / "copy")
    toy_raw(99).save(folder / "1-0_raw.fif", overwrite=True, verbose="error")
    monkeypatch.setattr(Outputs, "_write_report", lambda *_: None)
    assert in_process("run", folder, "--out", folder / "out", "--subject", "01", *QUICK) == 0
    assert "left out" in capsys.readouterr().err
    assert len(list((folder / "out" / "subjects").glob("*/report.html"))) == 0
    assert list(read_results(folder / "out").subject.unique()) == ["01", "=1+1"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "clasifier=lda"], "Did you mean 'classifier'?"),
        (["--set", "classifier"], "write KEY=VALUE"),
        (["--set", "bands_hz=[[8, 100]]", "--subject", "01"], "Nyquist"),
        (["--subject", "1"], "there is no subject '1'"),
        (["--subject", "flat"], "flat signal"),
        (["--study", "transition"], "Did you mean 'transitions'?"),
        (["--sweep", "classifier=svm,lad"], "Did you mean 'lda'?"),
        (["--sweep", "clasifier=svm,lda"], "Did you mean 'classifier'?"),
        (["--sweep", "classifier"], "write KEY=VALUES"),
        (["--sweep", "epoch_s=1,1.0"], "comes twice"),
        (["--sweep", "epoch_s=1,5"], "with epoch_s=5: active_s spans 4 s"),
        ([*SWEEP, *SWEEP], "given twice"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(first_run, tmp_path, capsys, arguments, message):
    assert in_process("run", first_run[0], "--out", tmp_path / "out", *arguments) == 2
    said = capsys.readouterr()
    assert said.out == "" and message in said.err
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_two_studies_share_a_run_and_each_takes_its_own_settings(tmp_path, toy_raw, write_cohort):
    manifest = write_cohort(tmp_path, {"a": [toy_raw(seed) for seed in range(3)]})
    content = yaml.safe_load(manifest.read_text())
    content["datasets"]["early"] = content["datasets"]["toy"] | {"study": "premovement"}
    content["datasets"]["early"]["settings"] = {"controls": False}
    content["datasets"]["toy"]["sweep"] = {"epoch_s": [0.5, 1]}
    manifest.write_text(yaml.safe_dump(content))
    settings = [
        "methods=fft",
        "scenarios=offline",
        "windows_s=[[-1, 0]]",
        "ica=null",
        "permutations=19",
        "min_correlation=off",
    ]
    out = tmp_path / "out"
    assert in_process("run", manifest, "--out", out, *SWEEP, *(f"--set={s}" for s in settings)) == 0
    assert set(read_controls(out).study) == {"transitions"}
    swept = pd.read_csv(out / "sweep.csv")
    assert len(swept[["epoch_s", "classifier"]].drop_duplicates()) == 4
    default = swept.query("epoch_s == 1 and classifier == 'svm'")
    assert default.value.tolist() == read_results(out, "toy").value.tolist()
    assert (out / "sweep.png").read_bytes().startswith(b"\x89PNG")
    assert "not a test score" in (out / "index.html").read_text()
    found = read_results(tmp_path / "out")[["study", "scenario", "method"]].drop_duplicates()
    assert found.values.tolist() == [
        ["premovement", "offline", "hjorth[-1,0]"],
        ["transitions", "offline", "fft"],
    ]


def test_someone_elses_results_are_not_overwritten(first_run, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    assert in_process("run", first_run[0], "--out", tmp_path) == 2
    assert (tmp_path / "results.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "message"),
    [("subjet", "no parameter 'subjet'. Did you mean 'subject'?"), ("subject", "no subject 'H9'")],
)
def test_plain_papermill_refuses_what_is_unknown(first_run, tmp_path, name, message):
    notebook = NOTEBOOKS / "transitions" / "01_protocol.ipynb"
    command = [sys.executable, "-m", "papermill", notebook, tmp_path / "out.ipynb"]
    given = ["-r", "manifest", first_run[0], "-p", name, "H9"]
    done = subprocess.run([*command, *given], capture_output=True, text=True)
    assert done.returncode == 1 and message in done.stderr


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "provenance.json").write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="Upgrade gaitkit"):
        read_results(tmp_path)


def test_every_notebook_checks_its_parameters_at_once():
    for file in NOTEBOOKS.glob("*/*.ipynb"):
        cells = json.loads(file.read_text(encoding="utf-8"))["cells"]
        (at,) = (i for i, c in enumerate(cells) if "parameters" in c["metadata"].get("tags", []))
        assert cells[at + 1]["source"][-1] == "check_parameters()", file
