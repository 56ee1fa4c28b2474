"""From a folder of recordings to the reports of `conditions`."""

import pandas as pd
import pytest
import yaml

from gaitkit import InputError
from gaitkit.project._check import check
from gaitkit.project._init import init


@pytest.fixture
def folder(tmp_path, toy_raw):
    def write(*names):
        for seed in range(3):
            raw = toy_raw(seed, onsets=(8, 18, 28, 38))
            raw.annotations.rename({"go": names[0]})
            for lag, name in enumerate(names[1:], 1):
                raw.annotations.append([8 - 3 * lag, 18 - 3 * lag, 28 - 3 * lag], 0, name)
            raw.save(tmp_path / f"S01_run{seed + 1}_raw.fif", verbose="error")
        return tmp_path

    return write


def drafted(folder, study=None):
    init(folder, False, bool, study)
    text = (folder / "data_manifest.yaml").read_text()
    (dataset,) = yaml.safe_load(text)["datasets"].values()
    return dataset, text


def test_init_knows_conditions_by_their_names_and_keeps_them_apart(folder, capsys):
    dataset, text = drafted(where := folder("Left Hand", "right_hand", "LeftFoot"))
    assert dataset["study"] == "conditions" and "# CHOOSE" not in text
    expected = {"left_hand": "Left Hand", "right_hand": "right_hand", "left_foot": "LeftFoot"}
    assert dataset["events"] == expected
    check(where)
    assert "No problems" in capsys.readouterr().out


def test_starts_still_make_transitions(folder):
    assert drafted(folder("start", "left", "right"))[0]["study"] == "transitions"


def test_init_lists_the_markers_of_a_study_that_is_asked_for(folder):
    where = folder("no", "a: b")
    with pytest.raises(InputError, match="Did you mean 'conditions'"):
        drafted(where, "condition")
    dataset, text = drafted(where, "conditions")
    assert dataset["events"] == {"a: b": "a: b", "no": "no"} and "CHOOSE: keep the markers" in text


def test_check_names_a_mistyped_marker_and_its_line(folder):
    _, text = drafted(where := folder("feet", "fists"))
    (where / "data_manifest.yaml").write_text(text.replace(": fists", ": fist"))
    with pytest.raises(InputError, match=r"line \d+: no recording of S01 has the marker fist\b"):
        check(where)


def test_a_run_with_tuning_and_a_sweep_writes_every_table_and_both_reports(folder, gaitkit):
    where = folder("feet", "fists", "left")
    assert gaitkit("init", where, "--study", "conditions").returncode == 0
    tune = "tune={riemann_bands_hz: [[[8, 13]], [[20, 30]]]}"
    options = "--set", "methods=riemann", "--set", tune, "--sweep", "window_s=[[0, 1], [0, 2]]"
    done = gaitkit("run", where, "--out", (out := where / "results"), *options)
    assert done.returncode == 0, done.stderr
    (person,) = (out / "subjects").iterdir()
    assert list(pd.read_csv(person / "tuned.csv").setting) == ["riemann_bands_hz"] * 3
    assert pd.read_csv(person / "confusion.csv").windows.sum() == 30
    assert set(pd.read_csv(out / "group.csv").chance.dropna().round(4)) == {0.3333}
    assert pd.read_csv(out / "sweep.csv").window_s.nunique() == 2
    for page in (out / "index.html", *person.glob("*.html")):
        html = page.read_text(encoding="utf-8")
        assert "What tuning chose" in html and "that was decoded as each condition" in html
