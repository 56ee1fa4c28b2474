"""The measured figures of ten people of eegmmidb, with 95% intervals over people.

They are read from the folder that is named, or from `$GAITKIT_DATA/eegmmidb`, or from
`data/eegmmidb`. If one is missing, this prints the command that fetches them.
"""

import os
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml

from gaitkit.evaluation._permutation import interval
from gaitkit.io._datasets._physionet import EEGMMIDB
from gaitkit.studies import get_study, group_tests, open_cohort

PEOPLE = [f"S{number:03d}" for number in (1, 2, 4, 6, 8, 42, 55, 57, 59, 61)]
DESIGNED_ON = ["S001", "S042"]
METHODS = ["riemann", "stockwell", "hht", "fft"]
TARGETS = (1, 2, 4)


def write_manifest(data, folder, source=EEGMMIDB, people=PEOPLE):
    datasets = source.describe(data, people)
    for dataset in datasets.values():
        for person in dataset["subjects"].values():
            for trial in person["trials"]:
                for key in trial.keys() & {"eeg", "emg"}:
                    trial[key] = str(data / trial[key])
    manifest = Path(folder, "data_manifest.yaml")
    manifest.write_text(yaml.safe_dump({"version": 1, "datasets": datasets}), encoding="utf-8")
    return manifest


def decode(manifest):
    """Executed and imagined are two sessions of one dataset, so that a person counts once."""
    evaluate, tables = get_study("transitions").evaluate, []
    for task, dataset in (("executed", "feet"), ("imagined", "imagined_feet")):
        cohort = open_cohort(manifest, dataset, {"methods": METHODS})
        for person in PEOPLE:
            subject = cohort.load(person)
            found = [evaluate(subject).results]
            for target in TARGETS:
                tuned = subject.with_settings(scenarios="pseudo_online", target_fp_per_min=target)
                found.append(evaluate(tuned).results.assign(scenario=f"target {target}"))
            tables.append(pd.concat(found).assign(dataset="eegmmidb", session=task))
    return pd.concat(tables, ignore_index=True)


def mean_and_interval(values, digits=2):
    return "{:.{n}f} [{:.{n}f}, {:.{n}f}]".format(values.mean(), *interval(values), n=digits)


def show_decoding(results):
    for metric in ("balanced_accuracy", "tpr", "fp_per_min"):
        rows = results[results.metric == metric]
        people = rows.groupby(["scenario", "method", "subject"], sort=False).value.mean()
        digits = 1 if metric == "fp_per_min" else 2
        cells = people.groupby(["scenario", "method"]).agg(mean_and_interval, digits=digits)
        print(f"\n{metric}, executed and imagined\n{cells.unstack()[METHODS].to_string()}")
    rows = results[results.metric == "balanced_accuracy"]
    cells = rows.groupby(["session", "scenario", "method"]).value.agg(mean_and_interval)
    print(f"\nbalanced_accuracy of each task\n{cells.unstack()[METHODS].to_string()}")
    unseen = results[~results.subject.isin(DESIGNED_ON)]
    for who, own in (("everyone", results), ("those whom it was not designed on", unseen)):
        lead = group_tests(own).query("method == 'riemann' and versus == 'stockwell'")
        shown = lead[["scenario", "n", "mean", "low", "high", "effect_size", "p"]].round(3)
        print(f"\nriemann's lead over Stockwell, in {who}\n{shown.to_string(index=False)}")


def show_rhythms(manifest):
    results = open_cohort(manifest, "imagery_rhythms").evaluate()
    changes = group_tests(results).query("versus == 'chance'").set_index("method")
    hertz = results[results.metric == "frequency_hz"].groupby("method").value.agg(["min", "max"])
    shown = changes[["n", "mean", "low", "high", "p", "p_corrected"]].join(hertz.add_suffix("_hz"))
    print(f"\nGeometric mean change of power in imagery (%)\n{shown.round(3).to_string()}")


if __name__ == "__main__":
    data = Path(
        sys.argv[1] if sys.argv[1:] else Path(os.getenv("GAITKIT_DATA", "data"), "eegmmidb")
    )
    if lacking := [person for person in PEOPLE if not (data / person).is_dir()]:
        options = " ".join(f"--subject {int(person[1:])}" for person in PEOPLE)
        print(f"Skipped: {data} lacks {lacking[0]}.\ngaitkit fetch eegmmidb --out {data} {options}")
        sys.exit()
    with tempfile.TemporaryDirectory() as scratch:
        manifest = write_manifest(data.resolve(), scratch)
        show_decoding(decode(manifest))
        show_rhythms(manifest)
