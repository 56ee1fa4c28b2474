"""A part of each stored table of scores is computed again, so that none can go stale."""

import pytest
import yaml

from gaitkit.io._datasets import SOURCES
from gaitkit.studies import analyse_subject, open_cohort, transitions
from gaitkit.studies._core._real_controls import STORED
from gaitkit.studies._core._results import read_table
from gaitkit.studies.transitions._measured import SIGNALS

PERSON = "S055"
ONE_WINDOW = 0.03  # another machine's rounding may turn one decision


@pytest.fixture(scope="module")
def manifest(real_data, tmp_path_factory):
    folder, people = real_data / "eegmmidb", list(transitions.transfer_scores().subject.unique())
    dataset = SOURCES["eegmmidb"].describe(folder, people)["feet"]
    for person in dataset["subjects"].values():
        for trial in person["trials"]:
            trial["eeg"] = str(folder / trial["eeg"])
    file = tmp_path_factory.mktemp("stored") / "data_manifest.yaml"
    file.write_text(yaml.safe_dump({"version": 1, "datasets": {"feet": dataset}}))
    return file


def offline(manifest, table, **settings):
    """One person's score as computed now, and as the table has it."""
    subject = open_cohort(manifest, settings={"scenarios": "offline"} | settings).load(PERSON)
    results = transitions.evaluate(subject).results
    rows = table[(table.subject == PERSON) & (table.task == "executed")]
    rows = rows[(rows.scenario == "offline") & (rows.method == settings["methods"])]
    return [each.query("metric == 'balanced_accuracy'").value.item() for each in (results, rows)]


def test_the_transfer_scores(manifest):
    computed, stored = offline(manifest, transitions.transfer_scores(), methods="transfer")
    assert computed == pytest.approx(stored, abs=ONE_WINDOW), "Run benchmarks/transfer.py --store"


@pytest.mark.parametrize("signal", SIGNALS)
def test_the_motor_scores(manifest, signal):
    table = transitions.motor_scores().query("signal == @signal")
    computed, stored = offline(manifest, table, methods="riemann", **SIGNALS[signal])
    assert computed == pytest.approx(stored, abs=ONE_WINDOW), "Run benchmarks/motor_scores.py"


def test_the_regions_scores_and_the_warning_of_the_cue(manifest):
    settings = {"methods": "stockwell", "scenarios": "offline"}
    computed = analyse_subject(open_cohort(manifest, settings=settings), PERSON).controls.table
    stored = read_table(STORED).query("dataset == 'feet' and subject == @PERSON")
    asked = (
        "method in ['stockwell', 'all'] and metric in ['motor_only', 'posterior', 'warns_of_cue']"
    )
    now, then = (dict(rows.query(asked)[["metric", "value"]].values) for rows in (computed, stored))
    assert len(now) == 3 and now == pytest.approx(then, abs=ONE_WINDOW), "Run benchmarks/real.py"
