import json
import os
import shutil
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import pytest

from gaitkit import InputError, live
from gaitkit.cli._app import app
from gaitkit.io import microvolts
from gaitkit.live._commands import _announce


def as_printed(decisions):
    return json.loads(json.dumps([d.record() | {"time_s": round(d.time_s, 6)} for d in decisions]))


def test_train_then_replay_prints_the_decisions(toys, people, saved, gaitkit, tmp_path):
    file, trial = tmp_path / "new" / "my decoder.json", people["attention"].trials[-1]
    assert gaitkit("train", toys["attention"], "--out", file).returncode == 0
    assert file.read_text() == saved["attention"].read_text()
    done = gaitkit("live", file, "--replay", trial.file, "--replay", trial.file, "--chunk", 7)
    assert (done.returncode, "not a medical device" in done.stderr) == (0, True)
    decoder = live.load_decoder(file)
    expected = [d for _ in range(2) for d in live.replay(decoder, trial.raw)]
    assert [json.loads(line) for line in done.stdout.splitlines()] == as_printed(expected)


def test_bad_arguments_name_the_mend(toys, saved, simulated, tmp_path):
    out, decoder = ("--out", tmp_path / "d.json"), saved["transitions"]
    for cause, arguments in {
        "which subject": ("train", simulated, *out),
        "Did you mean 'stockwell'": ("train", toys["transitions"], *out, "--method", "stokwell"),
        "left alone": ("train", toys["transitions"], "--out", toys["transitions"]),
        "one source": ("live", decoder),
        "--stall is for --lsl": ("live", decoder, "--replay", "x.edf", "--stall", 2),
        "no such file": ("live", decoder, "--replay", tmp_path / "x.edf"),
    }.items():
        with pytest.raises(InputError, match=cause):
            app(list(map(str, arguments)), standalone_mode=False)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_real_lsl_round_trip_on_loopback_alone(saved, people, tmp_path):
    unshare = ["unshare", "--net", *(["--map-root-user"] if os.geteuid() else [])]
    tools = shutil.which("unshare") and shutil.which("ip")
    if not tools or subprocess.run([*unshare, "true"]).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs unshare --net, and ip")
    trial, script = people["transitions"].trials[-1], Path(__file__).with_name("lsl_round_trip.py")
    inside = ["sh", "-c", 'ip link set lo up && exec "$@"', "sh", sys.executable, script]
    command = [*unshare, *inside, saved["transitions"], trial.file]
    (tmp_path / "lsl_api.cfg").write_text("[lab]\nKnownPeers = {127.0.0.1}\n")
    env = os.environ | {"LSLAPICFG": str(tmp_path / "lsl_api.cfg")}
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env=env)
    assert done.returncode == 0, done.stderr
    heard = json.loads(done.stdout)

    decoder = live.load_decoder(saved["transitions"])
    signal = microvolts(trial.raw, decoder.channels)
    expected = [*decoder.push(signal[:, : 20 * 128]), decoder.interrupt(128)]
    expected += decoder.push(signal[:, 21 * 128 : 30 * 128])
    expected += [decoder.interrupt(status=status) for status in ("stalled", "stalled", "ended")]
    assert [line for line, _ in groupby(heard["lines"]) if line["time_s"]] == as_printed(expected)
    assert heard["markers"][heard["markers"].index("status/ok") :] == [
        *("status/ok", "walk", "stand", "status/gap", "status/warming_up"),
        *("status/ok", "walk", "status/stalled", "stand", "status/ended"),
    ]
    assert heard["code"] == 0
    causes = {"short": "needs Oz", "fast": "256 Hz", "bare": "--unit", "twin": "two streams"}
    for name, cause in (causes | {"absent": "not found"}).items():
        assert cause in heard["refusals"][name]


def test_ctrl_c_in_a_walk_ends_with_stand(saved, people, capsys):
    decoder = live.load_decoder(saved["transitions"])
    signal = microvolts(people["transitions"].trials[-1].raw, decoder.channels)

    def interrupted():
        yield from decoder.push(signal[:, : 20 * 128])[:50]  # it has decoded the stop, unsaid
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        _announce(interrupted(), decoder, None)
    *_, before, last = map(json.loads, capsys.readouterr().out.splitlines())
    assert (before["state"], last["status"], last["command"]) == ("walking", "ended", "stand")
