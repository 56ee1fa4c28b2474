"""The transforms beside their peers, on the same simulated 1 s epochs at 500 Hz."""

import tempfile
import timeit

import numba
from mne.time_frequency import tfr_array_stockwell
from PyEMD import EMD
from scipy.fft import rfft
from threadpoolctl import threadpool_limits

from gaitkit import transforms
from gaitkit.simulation import simulate_transitions
from gaitkit.studies import open_cohort, transitions


def microseconds(work, signals):
    """For each signal: the best of five, after a first call that may compile."""
    work(signals)
    return 1e6 * min(timeit.repeat(lambda: work(signals), number=1, repeat=5)) / len(signals)


def report(name, ours, peer, theirs):
    print(f"{name:<27}{ours:9.1f} µs  {theirs / ours:7.1f} times the speed of {peer}")


def mne_stockwell(x):
    # As channels of one epoch, so that MNE averages nothing. It leaves out fmax.
    return tfr_array_stockwell(x[None], 500, 8, 51, n_fft=512, verbose="error")


def main():
    with tempfile.TemporaryDirectory() as folder:
        person = open_cohort(simulate_transitions(folder, subjects=1)).load()
    signals = transitions.labelled_epochs(person, "start").data.reshape(-1, 500)[::11][:500].copy()

    all_threads = numba.get_num_threads()
    with threadpool_limits(1):
        numba.set_num_threads(1)
        by_mne = microseconds(mne_stockwell, signals[:100])
        marginal = microseconds(lambda x: transforms.stockwell_marginal(x, 500, 8, 50), signals)
        plane = microseconds(lambda x: transforms.stockwell(x, 500, 8, 50), signals[:100])
        sifter = microseconds(transforms.emd, signals)
        by_pyemd = microseconds(lambda x: [EMD().emd(row) for row in x], signals[::10])
        print("For each signal, on one thread:")
        report("Stockwell marginal", marginal, "MNE's plane", by_mne)
        report("Stockwell marginal", marginal, "a bare real FFT", microseconds(rfft, signals))
        report("Stockwell plane", plane, "MNE's plane", by_mne)
        report("EMD", sifter, "PyEMD's default", by_pyemd)
    numba.set_num_threads(all_threads)
    report(f"EMD on {all_threads} threads", microseconds(transforms.emd, signals), "one", sifter)


if __name__ == "__main__":
    main()
