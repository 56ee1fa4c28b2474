"""`gaitkit run` with its defaults, in this checkout and in the released commit, taken from git.

Both analyse the same simulated people of the paper's size, one after the other. It fails if a value
of `results.csv` that both give differs. It lists those of `controls.csv`, which a correction moves.
"""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pandas as pd
from _measure import measure

ROOT, RELEASED = Path(__file__).resolve().parents[2], "338b593"
STUDIES = ("transitions", "premovement", "imagery", "attention", "gait_cycle")
TABLES = ("results.csv", "controls.csv")
COMPILE = """
import mne, numpy
from gaitkit.features import HilbertHuangFeatures
from gaitkit.preprocessing import OcularFilter
from gaitkit.transforms import burg, envelopes
x = numpy.random.default_rng(0).standard_normal((8, 500))
HilbertHuangFeatures(500).transform([x]), envelopes(x[0]), burg(x, 16)
OcularFilter().apply(x, x[:2])
mne.io.RawArray(x, mne.create_info(8, 500.0)).times
from gaitkit.classifiers._smo import fit_svm
fit_svm(x, x[:, 0] > 0, (1.0, 1.0), 0.01, 1e-3).decision_function(x)
from gaitkit.classifiers._quick_riemann import QuickRiemann
from gaitkit.features import FilterBankFeatures
features = FilterBankFeatures(100).transform(x.reshape(20, 2, 100))
QuickRiemann().fit(features, numpy.arange(20) % 2)
"""


class Checkout:
    """One version of the source, with caches of its own."""

    def __init__(self, source, scratch):
        self.source, self.scratch = source, scratch
        scratch.mkdir()

    def python(self, *arguments, caches="caches"):
        paths = [str(self.source / "src"), os.getenv("PYTHONPATH")]
        return measure(
            "-P",
            *arguments,
            PYTHONPATH=os.pathsep.join(filter(None, paths)),
            NUMBA_CACHE_DIR=self.scratch / caches / "numba",
            GAITKIT_CACHE=self.scratch / caches / "gaitkit",
        )

    def run(self, manifest):
        """Compiling happens once after installation, so a run that had to compile is repeated."""
        for attempt in range(2):
            out, compiled = self.scratch / f"{manifest.parent.name}{attempt}", self._compiled()
            measured = self.python("-m", "gaitkit", "run", manifest, "--out", out)
            if self._compiled() == compiled:
                break
        return measured, {n: pd.read_csv(out / n, dtype=str, keep_default_na=False) for n in TABLES}

    def book(self):
        return self.python("-m", "gaitkit", "book", "--out", self.scratch / "book", caches="empty")

    def _compiled(self):
        return set((self.scratch / "caches").rglob("*.nbc"))


def unpack_released(folder):
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASED], capture_output=True)
    if archive.returncode:
        print(f"Skipped: this needs a git clone that has the commit {RELEASED}.")
        sys.exit()
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    # Its own entry points hide the installed ones, which name studies that it lacks.
    project = tomllib.loads((folder / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (info := folder / "src" / f"gaitkit_eeg-{project['version']}.dist-info").mkdir()
    shutil.copy(
        next(f for f in distribution(project["name"]).files if f.name == "METADATA").locate(), info
    )
    with (info / "entry_points.txt").open("w") as file:
        for group, entries in project["entry-points"].items():
            print(
                f"[{group}]",
                *(f"{name} = {value}" for name, value in entries.items()),
                sep="\n",
                file=file,
            )
    return folder


def show(title, before, now):
    print(f"{title}\n  {'':<22}{'released':>9}{'now':>9}{'ratio':>7}")
    for name, field, digits in (
        ("processor time, s", "processor_seconds", 1),
        ("waiting, s", "seconds", 1),
        ("largest process, GB", "largest_gb", 2),
        ("all processes, GB", "total_gb", 2),
    ):
        old, new = getattr(before, field), getattr(now, field)
        print(f"  {name:<22}{old:9.{digits}f}{new:9.{digits}f}{new / old:7.2f}", flush=True)


def same_scores(before, now, name):
    keys = [column for column in before if column != "value"]
    both = before.merge(now, on=keys, suffixes=("_released", "_now"), validate="one_to_one")
    old, new = (pd.to_numeric(both[column]) for column in ("value_released", "value_now"))
    differing = both[~np.isclose(new, old, rtol=1e-6, atol=1e-9, equal_nan=True)]
    print(f"  {len(both)} of {len(before)} of {name} are still given; {len(differing)} differ")
    if len(differing):
        print(differing.to_string(index=False))
    return len(both) > 0 and differing.empty


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", nargs="*", choices=STUDIES, default=STUDIES)
    parser.add_argument("--subjects", type=int, default=1)
    parser.add_argument("--book", action="store_true", help="also `gaitkit book`, nothing cached")
    asked, changed = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        released = Checkout(unpack_released(folder / "source"), folder / "released")
        current = Checkout(ROOT, folder / "now")
        for checkout in (released, current) if asked.studies else ():
            checkout.python("-c", COMPILE)
        for study in asked.studies:
            recipe = ("--study", study, "--size", "paper", "--subjects", asked.subjects)
            released.python("-m", "gaitkit", "simulate", *recipe, "--out", folder / study)
            manifest = folder / study / "data_manifest.yaml"
            (before, old), (now, new) = released.run(manifest), current.run(manifest)
            show(f"{study}, {asked.subjects} simulated subject(s) of the paper's size", before, now)
            same = {name: same_scores(old[name], new[name], name) for name in TABLES}
            if not same["results.csv"]:
                changed.append(study)
        if asked.book:
            show("gaitkit book, with nothing cached", released.book(), current.book())
    if changed:
        sys.exit(f"The scores of {', '.join(changed)} are not those of the released commit.")


if __name__ == "__main__":
    main()
