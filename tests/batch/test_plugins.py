"""Another package's method and study, from `gaitkit init` to the report."""

import json

import mne
import numpy as np
import pandas as pd
import pytest
import yaml

pytestmark = pytest.mark.slow


def test_a_lab_folder_goes_to_a_report_and_a_new_version_renews_it(
    installed, cluster, gaitkit, toy_raw, tmp_path
):
    """`installed` comes first, so that the cluster's workers see the package."""
    lab, out = tmp_path / "lab", tmp_path / "out"
    lab.mkdir()
    # The toy's rhythm stops around each of its onsets, as alpha does when the eyes open.
    marks = mne.Annotations([6, 11, 16, 21], 0, ["Eyes open", "Eyes closed"] * 2)
    eyes = toy_raw(9, channels=["Oz", "Cz"]).set_annotations(marks)
    eyes.save(lab / "sub-1_raw.fif", verbose="error")
    assert gaitkit("init", lab).returncode == 0
    manifest = yaml.safe_load((lab / "data_manifest.yaml").read_text())
    assert manifest["datasets"]["lab"]["study"] == "alpha"

    for seed in range(3):
        toy_raw(seed).save(lab / f"walk{seed}_raw.fif", verbose="error")
    manifest["datasets"]["lab"]["sweep"] = {"window_s": [3]}
    manifest["datasets"]["walks"] = {
        "study": "transitions",
        "events": {"start": "go"},
        "settings": {"methods": ["csp"], "scenarios": ["offline"], "permutations": 19},
        "subjects": {"a": {"trials": [{"eeg": f"walk{n}_raw.fif"} for n in range(3)]}},
    }
    (lab / "data_manifest.yaml").write_text(yaml.safe_dump(manifest))
    done = gaitkit("run", lab, "--out", out, "--scheduler", cluster.scheduler_address)
    assert done.returncode == 0 and "3 done" in done.stderr, done.stderr
    scores = pd.read_csv(out / "results.csv").set_index(["method", "metric"]).value
    assert scores["csp", "balanced_accuracy"] == 1
    assert (
        scores["alpha", "gain_db"] > 10 and np.isfinite(pd.read_csv(out / "sweep.csv").value).all()
    )
    pages = "".join(page.read_text() for page in out.glob("subjects/*/report.html"))
    assert "Power above 35 Hz hardly rises" in pages and "csp" in pages
    assert "Estimating" not in pages  # MNE's log

    assert "Nothing to do" in gaitkit("run", lab, "--out", out).stderr
    metadata = installed / "my_lab-1.0.dist-info" / "METADATA"
    metadata.write_text(metadata.read_text().replace("Version: 1.0", "Version: 2.0"))
    done = gaitkit("run", lab, "--out", out, "--jobs", 2, "--subject", "a")
    assert "1 done, 0 up to date" in done.stderr, done.stderr
    (subject,) = json.loads((out / "provenance.json").read_text())["subjects"]
    assert subject["plugins"]["method csp"]["version"] == "2.0"
