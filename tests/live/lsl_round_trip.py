"""An amplifier and a listener around `gaitkit live`. Prints what each heard, as JSON.

LSL multicasts on every interface, so this refuses to run unless loopback is the only one.
"""

import json
import signal
import socket
import subprocess
import sys

import numpy as np

from gaitkit import InputError, live
from gaitkit.io import microvolts, read_recording

if [name for _, name in socket.if_nameindex()] != ["lo"]:
    sys.exit("Run this in a network namespace that has loopback alone.")

from mne_lsl import lsl

NAME = "an amp's EEG"
DECODER, RECORDING = sys.argv[1:]


def amplifier(name, channels, sfreq, unit, serial="", factor=None):
    info = lsl.StreamInfo(name, "EEG", len(channels), sfreq, "float64", serial)
    info.set_channel_names(channels)
    if unit:
        info.set_channel_units(unit)
    channel = info.desc.child("channels").child("channel")
    while factor and not channel.empty():
        channel.append_child_value("scaling_factor", str(factor))
        channel = channel.next_sibling()
    return lsl.StreamOutlet(info)


def round_trip(raw):
    channels, sfreq = raw.ch_names[::-1], raw.info["sfreq"]
    outlet = amplifier(
        NAME, [name.upper() for name in channels], sfreq, "millivolts", factor=2**-10
    )
    samples, stamps = microvolts(raw, channels).T / 1000 * 2**10, lsl.local_clock() + raw.times
    command = [sys.executable, "-m", "gaitkit", "live", DECODER, "--lsl", NAME, "--stall", "2"]
    command += ["--markers", "decisions", "--duration", "120"]
    lines = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:

        def read_until(key, value):
            lines.append(json.loads(process.stdout.readline()))
            while lines[-1][key] != value:
                lines.append(json.loads(process.stdout.readline()))

        inlet = lsl.StreamInlet(lsl.resolve_streams(60, name="decisions")[0])
        inlet.open_stream(60)
        outlet.wait_for_consumers(60)
        for part in (slice(0, 20 * 128), slice(21 * 128, 30 * 128)):
            outlet.push_chunk(np.ascontiguousarray(samples[part]), stamps[part])
        read_until("time_s", 30)
        for _ in range(2):  # Ctrl-C at the very moment of a stand would, to be safe, repeat it
            read_until("status", "stalled")
        process.send_signal(signal.SIGINT)
        read_until("status", "ended")
        markers = []
        while "status/ended" not in markers and (sample := inlet.pull_sample(10)[0]):
            markers += sample
    return {"lines": lines, "markers": markers, "code": process.returncode}


def refusals(raw):
    names, decoder, causes = raw.ch_names, live.load_decoder(DECODER), {}
    outlets = [
        amplifier("short", names[:-1], 128, "uV"),
        amplifier("fast", names, 256, "uV"),
        amplifier("bare", names, 128, None),
        *(amplifier("twin", names, 128, "uV", serial) for serial in "12"),
    ]
    for name in [*dict.fromkeys(outlet.name for outlet in outlets), "absent"]:
        try:
            live.listen(decoder, name, wait_s=1 if name == "absent" else 20)
        except InputError as error:
            causes[name] = str(error)
    return causes


signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
recording = read_recording(RECORDING)
print(json.dumps(round_trip(recording) | {"refusals": refusals(recording)}))
