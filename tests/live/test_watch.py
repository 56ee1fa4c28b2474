"""Samples that waited for the program are never decoded."""

import numpy as np
import pytest

from gaitkit.live._watch import watch


class Echo:
    """In place of a decoder: gives back each sample, which is its own time."""

    sfreq = 100

    def restart(self):
        pass

    def push(self, samples):
        return samples[0].tolist()

    def interrupt(self, missing=0, status="gap"):
        return status


@pytest.mark.parametrize("stall_s", [1, 30])
@pytest.mark.parametrize("delay_s", [0, 0.6, 19])
def test_a_late_first_iteration_gets_only_fresh_samples(stall_s, delay_s):
    source = Source(begins=0)
    decisions = source.watch(stall_s)
    source.now += delay_s
    ages = [source.now - each for each in decisions if isinstance(each, float)]
    assert len(ages) > 100 and max(ages) < 0.1


def test_nor_does_a_program_that_is_held_up_before_the_first_sample():
    source = Source(begins=2)
    decisions = source.watch(1, duration_s=22)
    assert next(decisions) == "stalled"
    source.now += 19
    ages = [source.now - each for each in decisions if isinstance(each, float)]
    assert len(ages) > 100 and max(ages) < 0.1


class Source:
    def __init__(self, begins):
        self.now, self.sent = 0.0, 100 * begins

    def pull(self):
        self.now += 0.05
        times = np.arange(self.sent, round(100 * self.now)) / 100
        self.sent += len(times)
        return times[None], times

    def watch(self, stall_s, duration_s=2):
        limits = {"stall_s": stall_s, "gap_s": 0.05, "duration_s": duration_s}
        return watch(Echo(), self.pull, clock=lambda: self.now, connected=0, **limits)
