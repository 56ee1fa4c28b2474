"""What a change of settings costs after `with_settings`, against the first evaluation.

The person is simulated, of the size of Ortiz et al. (2017), and the times are the processor's.
"""

import argparse
import tempfile
import time
from pathlib import Path

from numba import set_num_threads
from threadpoolctl import threadpool_limits

from gaitkit.simulation import simulate_transitions
from gaitkit.studies import open_cohort, transitions

CHANGES = {
    "the classifier: svm_c": {"svm_c": 10},
    "the classifier: lda": {"classifier": "lda"},
    "the decision rule: consecutive": {"consecutive": 4},
    "an earlier value again": {"svm_c": 1},
    "the features: bands_hz": {"bands_hz": [[8, 13], [13, 30]]},
}


def seconds(subject, **changes):
    began = time.process_time()
    transitions.evaluate(subject.with_settings(**changes))
    return time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="hht")
    settings = {"methods": parser.parse_args().method}
    set_num_threads(1)
    threadpool_limits(1)
    with tempfile.TemporaryDirectory() as folder:
        small = simulate_transitions(Path(folder, "small"), subjects=1)
        seconds(open_cohort(small, settings=settings).load())  # imports and compiles
        manifest = simulate_transitions(Path(folder, "paper"), subjects=1, size="paper")
        subject = open_cohort(manifest, settings=settings).load()
    print(f"The first evaluation: {(first := seconds(subject)):.2f} s")
    for name, changes in CHANGES.items():
        print(f"  {name}: {(again := seconds(subject, **changes)) / first:.3f}, {again:.2f} s")


if __name__ == "__main__":
    main()
