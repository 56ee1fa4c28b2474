import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest


def test_events_prints_a_bids_table(gaitkit, simulated):
    file = simulated.parent / "P1" / "P1_trial01_imu.csv"
    done = gaitkit("events", file, "--sensor", "imu", "--channel", "foot")
    table = pd.read_csv(io.StringIO(done.stdout), sep="\t")
    truth = json.loads((simulated.parent / "truth.json").read_text())["subjects"]["P1"]["trials"][0]
    assert list(table) == ["onset", "duration", "trial_type"]
    assert table.trial_type.tolist() == ["start", "stop"] * 4
    np.testing.assert_allclose(table.onset, sorted(truth["start"] + truth["stop"]), atol=0.15)


def test_simulate_records_its_arguments(gaitkit, tmp_path):
    arguments = ["--subjects", 1, "--effect", 0.5, "--artifacts", 0, "--seed", 3, "--size", "paper"]
    done = gaitkit("simulate", "--study", "transitions", "--out", tmp_path, *arguments)
    assert done.stdout.strip() == str(tmp_path / "data_manifest.yaml")
    recipe = json.loads((tmp_path / "truth.json").read_text())["recipe"]
    assert list(recipe.values()) == arguments[1::2]
    assert len(list(tmp_path.glob("H1/*.vhdr"))) == 10


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run --out out", "data_manifest.yaml: there is no such file"),
        ("book --manifest mine.yaml", "mine.yaml: there is no such file"),
        ("events feet.csv --sensor imu", "feet.csv: there is no such file"),
        ("events feet.csv --sensor IMUs", "Did you mean 'imu'?"),
        ("simulate --study transitions --out out --effect -1", "effect cannot be -1.0"),
        ("simulate --study transitions --out out --size big", "Choose from: demo, paper"),
    ],
)
def test_bad_input_exits_2_with_one_message(gaitkit, tmp_path, command, message):
    done = gaitkit(*command.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.stderr
    assert done.stderr.count("\n") == 1


def test_the_command_line_starts_without_the_scientific_libraries():
    code = "import sys, gaitkit.cli; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
