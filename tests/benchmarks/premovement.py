"""`gaitkit run` on one simulated subject of the paper's size: 140 cycles, both scenarios."""

import subprocess
import sys
import tempfile
import time

import psutil

from gaitkit.simulation import simulate_premovement

BUDGET_S, BUDGET_GB = 180, 2


def resident_bytes(process):
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


def main():
    with tempfile.TemporaryDirectory() as folder:
        manifest = simulate_premovement(f"{folder}/cohort", subjects=1, size="paper")
        command = [sys.executable, "-m", "gaitkit", "run", manifest, "--out", f"{folder}/out"]
        began, peak = time.perf_counter(), 0
        with psutil.Popen(command, stdout=subprocess.DEVNULL) as run:
            while run.poll() is None:
                peak = max(peak, resident_bytes(run))
                time.sleep(0.05)
        seconds, gigabytes = time.perf_counter() - began, peak / 1e9
    if run.returncode:
        sys.exit("The run failed.")
    print("premovement, 140 cycles, from files to report:")
    print(f"  {seconds:.0f} s, {seconds / BUDGET_S:.2f} of its budget of {BUDGET_S} s")
    print(f"  {gigabytes:.2f} GB in all processes, {gigabytes / BUDGET_GB:.2f} of {BUDGET_GB} GB")


if __name__ == "__main__":
    main()
