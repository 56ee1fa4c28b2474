"""Signal that has a plausible size but is not EEG gets its own status, and never a command."""

import json
from pathlib import Path

import numpy as np
import pytest

from gaitkit import live
from gaitkit.io import microvolts, read_recording
from gaitkit.preprocessing._monitor import SignalMonitor
from gaitkit.studies import Cohort

RELEASED = Path(__file__).parents[1] / "format_1"
NEEDS_NO_PROFILE = {
    "stuck at the limit": "stuck",
    "stuck, with a few bits of noise": "stuck",
    "clipped": "clipped",
    "clipped on one side": "clipped",
    "clipped, with jitter": "clipped",
    "a short buffer": "repeating",
    "a long buffer": "repeating",
}
FAULTS = NEEDS_NO_PROFILE | {
    "white noise": "noise",
    "noise with the spectrum of EEG": "noise",
    "gain too high": "loud",
    "gain too low": "weak",
    "mains alone": "weak",
}


def spoilt(signal, fault, rows, begin, sfreq):
    """From sample `begin` on, in these rows."""
    rng, signal = np.random.default_rng(1), signal.copy()
    part = signal[rows, begin:]
    mean, size = part.mean(axis=1, keepdims=True), part.std(axis=1, keepdims=True)
    bit, times = 0.1 * rng.integers(0, 2, part.shape), np.arange(part.shape[1])
    limit = np.median(np.abs(part - mean), axis=1, keepdims=True)
    phases = np.exp(2j * np.pi * rng.random(np.fft.rfft(part).shape))
    signal[rows, begin:] = {
        "stuck at the limit": 3276.7 - bit,
        "stuck, with a few bits of noise": (-3276 + rng.normal(0, 0.1, part.shape)).round(1),
        "clipped": part.clip(mean - limit, mean + limit),
        "clipped on one side": part.clip(None, mean - limit / 2),
        "clipped, with jitter": part.clip(mean - limit + bit, mean + limit - bit),
        "a short buffer": part[:, times % 37],
        "a long buffer": signal[rows, begin - round(4 * sfreq) :][:, times % round(4 * sfreq)],
        "white noise": mean + size * rng.normal(size=part.shape),
        "noise with the spectrum of EEG": np.fft.irfft(np.fft.rfft(part) * phases, len(times)),
        "gain too high": 24 * part,
        "gain too low": part / 12,
        "mains alone": 20 * np.sin(2 * np.pi * 50.03 * times / sfreq + rng.random(size.shape))
        + rng.normal(0, 0.3, part.shape),
    }[fault]
    return signal


@pytest.fixture(scope="module")
def riemann(person, tmp_path_factory):
    file = tmp_path_factory.mktemp("riemann") / "decoder.json"
    live.save_decoder(live.train(person, "riemann"), file)
    return file, microvolts(person.trials[-1].raw, live.load_decoder(file).channels)


def test_a_simulated_walk_has_no_fault(riemann):
    decisions = live.load_decoder(riemann[0]).push(riemann[1])
    assert {d.status for d in decisions} == {"ok"} and any(d.command for d in decisions)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("where", ["Cz", "everywhere"])
def test_a_fault_is_named_and_the_decoder_stands_until_it_ends(riemann, fault, where):
    decoder, signal = live.load_decoder(riemann[0]), riemann[1][:, :12_000]
    rows = [decoder.channels.index("Cz")] if where == "Cz" else slice(None)
    decisions = decoder.push(spoilt(signal[:, :9000], fault, rows, 2500, 500))
    during = [d for d in decisions if d.time_s > 6.2]
    assert {d.state for d in during} == {"standing"}
    statuses = [d.status for d in during]
    assert statuses.count("ok") <= 0.05 * len(during)
    named = [status for status in statuses if status not in ("ok", "warming_up")]
    of_all = {"stuck at the limit": "implausible", "mains alone": "noise"}
    assert (FAULTS | (of_all if where == "everywhere" else {}))[fault] in named
    assert {d.status for d in decoder.push(signal[:, 9000:])[13:]} == {"ok"}


@pytest.mark.parametrize("name", ["fft", "riemann", "attention"])
@pytest.mark.parametrize("fault", NEEDS_NO_PROFILE)
def test_a_released_decoder_gets_the_checks_that_need_no_profile(name, fault, rng):
    decoder = live.load_decoder(RELEASED / f"{name}.json")
    n = len(decoder.channels)
    signal, rows = rng.normal(0, 10, (n, 4500)), slice(n // 2 + 1 if name == "attention" else 1)
    decisions = decoder.push(spoilt(signal, fault, rows, 2500, 500))
    assert {d.status for d in decisions if d.time_s <= 5} <= {"ok", "held"}
    assert {d.status for d in decisions if d.time_s > 6.2} <= {FAULTS[fault], "implausible"}


def test_a_released_decoder_is_saved_as_it_was(tmp_path):
    live.save_decoder(live.load_decoder(RELEASED / "fft.json"), tmp_path / "d.json")
    content = json.loads((tmp_path / "d.json").read_text())
    assert content["format_version"] == 1 and "signal" not in content


@pytest.mark.parametrize("fault", FAULTS)
def test_real_eeg_passes_and_its_faults_do_not(real_data, fault):
    names = ["FC1", "FCz", "FC2", "C3", "Cz", "C4", "CP1", "CPz", "CP2"]
    files = (real_data / f"eegmmidb/S042/S042R{run}.edf" for run in ("05", "14"))
    training, later = (microvolts(read_recording(file), names)[:, :12_800] for file in files)
    monitor = SignalMonitor(np.eye(len(names)), 160, needs_every_channel=True)
    monitor.learn([training])
    blocks = np.split(spoilt(later[:, :4800], fault, slice(None), 3200, 160), 150, axis=1)
    found = [monitor.fault_after(block) for block in blocks]
    assert not any(found[:100]) and np.mean([bool(each) for each in found[106:]]) > 0.9


def test_training_on_a_clipped_channel_warns(people):
    raws = [trial.raw.copy() for trial in people["transitions"].trials]
    for raw in raws:
        raw.apply_function(lambda x: x.clip(-4e-6, 4e-6), picks="Oz")
    cohort = Cohort.from_raws({"a": raws}, "transitions", {"start": "go", "stop": "halt"})
    with pytest.warns(UserWarning, match="100% of the training signal is clipped"):
        live.train(cohort.load(), "fft")


def test_attention_leaves_out_one_stuck_electrode(saved, people):
    decoder = live.load_decoder(saved["attention"])
    signal = microvolts(people["attention"].trials[-1].raw, decoder.channels)[:, :1280]
    decisions = decoder.push(spoilt(signal, "stuck at the limit", [3], 0, 128))
    assert {(d.status, d.noisy) for d in decisions} == {("ok", (decoder.channels[3],))}


@pytest.mark.parametrize("size", [3e3, -1e4, 1e6, 1e8])
@pytest.mark.parametrize("at", [30, 639, 640, 670])
def test_attention_recovers_from_one_huge_sample_within_seconds(saved, people, size, at):
    sound, hit = (live.load_decoder(saved["attention"]) for _ in range(2))
    signal = microvolts(people["attention"].trials[-1].raw, sound.channels)[:, : 15 * 128]
    expected = sound.push(signal)
    signal[0, at] = size
    for ours, theirs in zip(hit.push(signal), expected, strict=True):
        if ours.time_s > at / 128 + 3:
            assert (ours.status, ours.noisy) == ("ok", ())
            assert ours.reading.thresholds == pytest.approx(theirs.reading.thresholds, rel=0.03)
    assert ours.level == theirs.level


def test_a_rejected_epoch_of_ordinary_size_still_enters_the_thresholds(rng):
    decoder = live.load_decoder(RELEASED / "attention.json")
    signal = rng.normal(0, 10, (len(decoder.channels), 1500))
    signal[0, 1300:1400] *= 20
    assert decoder.channels[0] in decoder.push(signal)[-1].noisy
    assert decoder.snapshot().maxima[-1, 0] > 150
