"""The transforms beside their peers, on the same simulated 1 s epochs at 500 Hz."""

import tempfile
import time
import timeit
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pyemd_rs
from mne.time_frequency import tfr_array_stockwell
from PyEMD import EMD
from scipy.fft import rfft, set_workers
from scipy.signal import hilbert
from statsmodels.regression.linear_model import burg as statsmodels_burg
from threadpoolctl import threadpool_limits

from gaitkit import transforms
from gaitkit.simulation import simulate_transitions
from gaitkit.studies import open_cohort, transitions

ROUNDS = 9


def compare(name, ours, peer_name, peer, signals, n_peer, agreement=""):
    """Each side's best time for a signal. They take turns, so that both meet the same machine."""
    # With several threads, what counts is how long one waits.
    timer = time.process_time if numba.get_num_threads() == 1 else time.perf_counter
    sides = ((ours, signals), (peer, signals[:n_peer]))
    for work, x in sides:
        work(x)  # it may compile
    rounds = [
        [
            timeit.timeit(lambda w=work, x=x: w(x), number=1, timer=timer) / len(x)
            for work, x in sides
        ]
        for _ in range(ROUNDS)
    ]
    mine, theirs = np.min(rounds, axis=0)
    memory = "/".join(f"{kilobytes(work, signals[:n_peer]):.0f}" for work, _ in sides)
    print(
        f"{name:<19}{1e6 * mine:8.1f} µs {theirs / mine:8.2f} x {peer_name:<16}"
        f"{memory:>9} kB  {agreement}"
    )


def kilobytes(work, signals):
    """The peak of Python's and NumPy's allocations for a signal. Rust's are not seen."""
    tracemalloc.start()
    work(signals)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / len(signals) / 1e3


def marginal(x):
    return transforms.stockwell_marginal(x, 500, 8, 50)


def plane(x):
    return transforms.stockwell(x, 500, 8, 50)


def hilbert_marginal(imfs):
    return transforms.hilbert_marginal(imfs, 500, 8, 50)


def by_scipy(imfs):
    """Only the amplitude and phase of the modes that exist, without the spectrum."""
    analytic = hilbert(imfs[imfs.any(axis=-1)])
    return np.abs(analytic), np.angle(analytic)


def stockwell_agreement(signals):
    """MNE pads to 512 samples, so give both a second of that many. Its power is a quarter."""
    x = np.pad(signals[:20], [(0, 0), (0, 12)])
    theirs, _, freqs = tfr_array_stockwell(x[None], 512, 8, 51, verbose="error")
    ours = np.abs(transforms.stockwell(x, 512, freqs[0], freqs[-1]).values) ** 2 / 4
    return f"differ by {np.linalg.norm(ours - theirs) / np.linalg.norm(theirs):.0e}"


def emd_agreement(signals, peer):
    pairs = zip(transforms.emd(signals[:20]).imfs, signals, strict=False)
    likeness = [np.corrcoef(ours[0], peer(x)[0])[0, 1] for ours, x in pairs]
    return f"first modes correlate at {np.median(likeness):.2f}"


def burg_agreement(signals):
    theirs = [statsmodels_burg(x, 16)[0] for x in signals[:31]]
    return f"differ by {np.abs(transforms.burg(signals[:31], 16).coefficients - theirs).max():.0e}"


def run(signals, threads):
    def by_mne(x):
        # As channels of one epoch, so that MNE averages nothing. It leaves out fmax.
        return tfr_array_stockwell(x[None], 500, 8, 51, n_fft=512, n_jobs=threads, verbose="error")

    def by_pyemd(x):
        return EMD().emd(x)

    def by_rust(x):
        return pyemd_rs.emd(x)[0]

    def each(work):
        return lambda x: list(pool.map(work, x) if threads > 1 else map(work, x))

    def burg(x):
        return [transforms.burg(epoch, 16) for epoch in x.reshape(-1, 31, 500)]

    print(f"\n{threads} thread(s). Our time a signal, our speed, and memory ours/theirs:")
    numba.set_num_threads(threads)
    with threadpool_limits(threads), set_workers(threads), ThreadPoolExecutor(threads) as pool:
        same = stockwell_agreement(signals)
        compare("Stockwell marginal", marginal, "MNE's plane", by_mne, signals, 62, same)
        compare("Stockwell marginal", marginal, "bare real FFT", rfft, signals, len(signals))
        compare("Stockwell plane", plane, "MNE's plane", by_mne, signals[:62], 62, same)
        for name, peer, n in (("PyEMD", by_pyemd, 31), ("pyemd-rs", by_rust, len(signals))):
            alike = emd_agreement(signals, peer)
            compare("EMD", transforms.emd, name, each(peer), signals, n, alike)
        modes = transforms.emd(signals[:124]).imfs
        compare("Hilbert marginal", hilbert_marginal, "SciPy's hilbert", by_scipy, modes, 124)
        loop = each(lambda x: statsmodels_burg(x, 16))
        compare(
            "Burg, 31 channels", burg, "statsmodels", loop, signals, 124, burg_agreement(signals)
        )


def main():
    with tempfile.TemporaryDirectory() as folder:
        person = open_cohort(simulate_transitions(folder, subjects=1)).load()
    epochs = transitions.labelled_epochs(person, "start").data.reshape(-1, 500)
    signals = epochs[np.random.default_rng(0).choice(len(epochs), 16 * 31, replace=False)]
    for threads in sorted({1, numba.get_num_threads()}):
        run(signals - signals.mean(axis=1, keepdims=True), threads)


if __name__ == "__main__":
    main()
