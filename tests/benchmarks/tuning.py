"""Does `tune` leak? Real EEG with shuffled labels, and then with a planted rhythm.

It takes the executed runs of eegmmidb, and chooses among twelve bands for the method fft.
"""

import argparse

import mne
import numpy as np
import pandas as pd
from _backgrounds import eegmmidb, real_people
from eegmmidb import mean_and_interval

from gaitkit.studies import Cohort, conditions
from gaitkit.studies._core._controls import by_cell
from gaitkit.studies._core._grid import spelt

BANDS = [[[low, low + 4]] for low in range(4, 52, 4)]
SETTINGS = {"methods": "fft", "classifier": "lda", "electrodes": "C3,Cz,C4", "permutations": 19}
SPREAD = {"C3": 0.5, "Cz": 1.0, "C4": 0.5}


def shuffled_subject(person, rng, band=None):
    """With `band`, one class also gets a sine as large as the EEG already is in that band."""
    raws = [raw.copy().pick(list(SPREAD)) for raw in eegmmidb(person, "executed")]
    for raw in raws:
        cues = raw.annotations[raw.annotations.description != "T0"]
        labels = rng.permutation(cues.description.tolist())
        raw.set_annotations(mne.Annotations(cues.onset, 0, labels))
        if band:
            size = np.sqrt(2) * raw.copy().filter(*band, verbose=False).get_data("Cz").std()
            lags = raw.times - cues.onset[labels == "T2", None]
            sine = (
                size
                * ((lags >= 0) & (lags < 3)).any(axis=0)
                * np.sin(np.pi * sum(band) * raw.times)
            )
            added = np.outer([SPREAD[name] for name in raw.ch_names], sine)
            raw.apply_function(lambda x, added=added: x + added, channel_wise=False)
    return Cohort.from_raws({"S": raws}, "conditions", {"a": "T1", "b": "T2"}, SETTINGS).load()


def accuracy(subject):
    return conditions.evaluate(subject).results.set_index("metric").value.balanced_accuracy


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shuffles", type=int, default=10, help="for each person")
    rng, rows, found, n = np.random.default_rng(0), [], [], parser.parse_args().shuffles
    if not (people := real_people("eegmmidb")):
        return print("Skipped: set GAITKIT_DATA to the folder that holds eegmmidb.")
    for person in (person for person in people for _ in range(n)):
        subject = shuffled_subject(person, rng)
        best = max(accuracy(subject.with_settings(bands_hz=band)) for band in BANDS)
        controls = conditions.controls(subject.with_settings(tune={"bands_hz": BANDS}))
        tuned = by_cell(controls.table).set_index("method").loc["fft"]
        rows.append({"tuned": tuned.score, "a sweep's best": best, "p": tuned.p})
        band = BANDS[rng.integers(len(BANDS))]
        planted = shuffled_subject(person, rng, band[0]).with_settings(tune={"bands_hz": BANDS})
        found += list(conditions.evaluate(planted).tuned.value == spelt(band))
    scores = pd.DataFrame(rows)
    for name in ("tuned", "a sweep's best"):
        print(f"Shuffled labels, {name}: {mean_and_interval(scores[name], 3)}")
    print(f"Tuned scores with p <= 0.05: {(scores.p <= 0.05).sum()} of {len(scores)}")
    print(f"Semi-simulated: the planted band was chosen in {sum(found)} of {len(found)} folds")


if __name__ == "__main__":
    main()
