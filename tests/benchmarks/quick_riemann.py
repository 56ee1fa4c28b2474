"""Do the compiled solvers of `riemann`'s permutations earn their code?

It times `gaitkit run --set methods=riemann` with them, and with batched NumPy in their place.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import pandas as pd
from default_run import COMPILE, ROOT, Checkout

STUDIES = ("transitions", "premovement")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", nargs="*", choices=STUDIES, default=STUDIES)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("src", "notebooks", "book"):
            shutil.copytree(ROOT / part, folder / "source" / part)
        for file in ("pyproject.toml", "data_manifest.yaml"):
            shutil.copy(ROOT / file, folder / "source")
        replaced = folder / "source/src/gaitkit/classifiers/_quick_riemann.py"
        shutil.copy(Path(__file__).with_name("_numpy_riemann.py"), replaced)
        sides = {"compiled": ROOT, "NumPy": folder / "source"}
        checkouts = {side: Checkout(source, folder / side) for side, source in sides.items()}
        for checkout in checkouts.values():
            checkout.python("-c", COMPILE)
        for study in asked.studies:
            recipe = "--study", study, "--size", "paper", "--subjects", 1, "--out", folder / study
            checkouts["compiled"].python("-m", "gaitkit", "simulate", *recipe)
            seconds, p = [], []
            for side, checkout in checkouts.items():
                options = "--set", "methods=riemann", "--out", (out := folder / side / study)
                seconds.append(
                    checkout.python(
                        "-m", "gaitkit", "run", folder / study, *options
                    ).processor_seconds
                )
                p.append(pd.read_csv(out / "controls.csv").query("metric == 'p'").value.to_numpy())
            print(
                f"{study}: {seconds[0]:.0f} s compiled, {seconds[1]:.0f} s in NumPy, which is "
                f"{seconds[1] / seconds[0]:.1f}x; p differs by up to {abs(p[0] - p[1]).max():.3f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
