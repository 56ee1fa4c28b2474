"""The figures of `transfer` and of the state filter.

    python tests/benchmarks/transfer.py [--store] [--keep FOLDER] [PART ...]

The measured parts read ten people of eegmmidb from `$GAITKIT_DATA/eegmmidb` or `data/eegmmidb`.
`--store` renews the scores that the book shows. `--keep` saves each part, and skips one that is
there. The method was designed on five of the people, with no use of the others.
"""

import argparse
import os
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from eegmmidb import PEOPLE, write_manifest

from gaitkit import live
from gaitkit.simulation import simulate_transitions
from gaitkit.studies import open_cohort, transitions
from gaitkit.studies.transitions._continuous import Steps, score_stream
from gaitkit.studies.transitions._measured import STORED

DESIGNED_ON = ["S001", "S002", "S004", "S006", "S042"]
TASKS = {"executed": "feet", "imagined": "imagined_feet"}
METRICS = ["balanced_accuracy", "tpr", "distractor_rate", "fp_per_min", "latency_s"]
CONFIDENCES = (0.5, 0.65, 0.8, 0.9, 0.97, 0.99)
COUNTS = (0, 1, 2, 3, 5, 8)


def scores(subject, name, **settings):
    evaluation = transitions.evaluate(subject.with_settings(**settings) if settings else subject)
    rows = evaluation.results.query("event == 'start' and metric in @METRICS")
    return rows[["scenario", "metric", "value"]].assign(method=name), evaluation


def as_rows(found, **labels):
    return pd.DataFrame([{"metric": m, "value": found[m]} | labels for m in METRICS if m in found])


def curve_rows(curve):
    rows = curve.drop(columns="event").rename(columns={"balanced_accuracy": "value"})
    return rows.assign(scenario="calibration", metric="balanced_accuracy")


def by_confidence(subject, states):
    """The probabilities do not depend on the confidence, so the filter need not run again."""
    moving = (states.p_starting + states.p_walking).to_numpy()
    for confidence in CONFIDENCES:
        walking = [False]
        for p in moving:
            walking.append(1 - p <= confidence if walking[-1] else p > confidence)
        steps = Steps([], states.time_s.to_numpy(), np.array(walking[1:]))
        found = score_stream(subject.trials[-1], steps, "start")
        yield as_rows(found, scenario="confidence", method="transfer", confidence=confidence)


def transfer(subject, task):
    rows, evaluation = scores(subject, "transfer")
    yield rows
    yield curve_rows(evaluation.calibration)
    if task == "executed":
        yield from by_confidence(subject, evaluation.states)


def no_slow_potentials(subject, task):
    yield scores(subject, "transfer without slow potentials")[0]


def others(subject, task):
    yield curve_rows(transitions.calibration_curve(subject, COUNTS))


def rules(subject, task):
    for method in ("stockwell", "riemann"):
        for rule, words in (("consecutive", "the paper's rule"), ("filter", "the state filter")):
            chosen = {"methods": method, "state_rule": rule}
            yield scores(subject, f"{method} with {words}", **chosen)[0]


def measured(manifest, part, tasks=TASKS, **settings):
    for task in tasks:
        scenarios = settings["scenarios"].split(",")
        scenarios = [each for each in scenarios if task == "executed" or each != "continuous"]
        cohort = open_cohort(manifest, TASKS[task], settings | {"scenarios": scenarios})
        for person in PEOPLE:
            yield pd.concat(part(cohort.load(person), task)).assign(task=task, subject=person)


def new_people(manifest):
    """The decoder that `gaitkit train` saves from the first five, on all trials of the others."""
    content = yaml.safe_load(manifest.read_text())
    people = content["datasets"]["feet"]["subjects"]
    content["datasets"]["feet"]["subjects"] = {name: people[name] for name in DESIGNED_ON}
    (five := manifest.with_name("five.yaml")).write_text(yaml.safe_dump(content))
    decoder, cohort = (
        live.train(open_cohort(five, "feet"), "transfer"),
        open_cohort(manifest, "feet"),
    )
    for person in (each for each in PEOPLE if each not in DESIGNED_ON):
        found = [
            score_stream(trial, Steps.of(list(live.replay(decoder, trial.raw))[:-1]), "start")
            for trial in cohort.load(person).trials
        ]
        labels = {"scenario": "continuous", "method": "transfer from a cohort alone"}
        yield as_rows(pd.DataFrame(found).mean(), task="executed", subject=person, **labels)


def simulated(folder, artifacts):
    manifest = simulate_transitions(folder / f"walks{artifacts}", subjects=3, artifacts=artifacts)
    settings = {"methods": "transfer", "scenarios": "uncalibrated,continuous"}
    cohort = open_cohort(manifest, settings=settings)
    for person in cohort.groups:
        rows, _ = scores(cohort.load(person), "transfer")
        yield rows.assign(task=f"simulated, artifacts={artifacts}", subject=person)


def parts(data, folder):
    manifest = write_manifest(data, folder)
    content = yaml.safe_load(manifest.read_text())
    for dataset in TASKS.values():
        content["datasets"][dataset]["events"]["distractor"] = "T1"
    manifest.write_text(yaml.safe_dump(content))
    pooled = {"methods": "transfer", "scenarios": "offline,uncalibrated,continuous"}
    return {
        "transfer": measured(manifest, transfer, **pooled),
        "no_slow": measured(manifest, no_slow_potentials, transfer_slow_potentials=False, **pooled),
        "others": measured(
            manifest, others, ["executed"], methods="stockwell,riemann", scenarios="offline"
        ),
        "rules": measured(manifest, rules, ["executed"], scenarios="continuous"),
        "new_people": new_people(manifest),
        "clean_walks": simulated(folder, 0),
        "walks": simulated(folder, 1),
    }


def show(rows):
    rows = rows[rows.scenario.isin(["offline", "uncalibrated", "continuous"])]
    is_real = rows.task.isin(TASKS)
    groups = {
        "All ten people, measured": rows[is_real],
        "The five whom it was designed on": rows[is_real & rows.designed_on],
        "The other five": rows[is_real & ~rows.designed_on],
    } | dict(iter(rows[~is_real].groupby("task")))
    for name, own in groups.items():
        if len(own):
            table = own.pivot_table("value", ["scenario", "method"], "metric")
            print(f"\n{name}\n{table.reindex(columns=METRICS).round(3).to_string()}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--store", action="store_true")
    parser.add_argument("--keep", type=Path)
    asked, data = parser.parse_args(), Path(os.getenv("GAITKIT_DATA", "data"), "eegmmidb").resolve()
    if lacking := [person for person in PEOPLE if not (data / person).is_dir()]:
        print(f"Skipped: {data} lacks {lacking[0]}. See tests/benchmarks/eegmmidb.py.")
        sys.exit()
    warnings.filterwarnings("ignore", "there are no stop events")
    with tempfile.TemporaryDirectory() as scratch:
        every, tables = parts(data, Path(scratch)), []
        for name in asked.parts or every:
            if not (file := (asked.keep or Path(scratch)) / f"{name}.csv").exists():
                pd.concat(every[name]).round(4).to_csv(file, index=False)
            tables.append(pd.read_csv(file))
    rows = pd.concat(tables).assign(designed_on=lambda each: each.subject.isin(DESIGNED_ON))
    show(rows)
    if asked.store:
        first = ["task", "subject", "designed_on", "scenario", "method"]
        real = rows[rows.task.isin(TASKS)]
        real[[*first, *real.columns.drop(first)]].to_csv(STORED, index=False, lineterminator="\n")
