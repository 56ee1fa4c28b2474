"""Caps whose channels are numbered, the online reference, and bridges."""

import json
from contextlib import nullcontext

import mne
import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation

from gaitkit import InputError
from gaitkit.io import read_recording, standard_name
from gaitkit.io._channels._quality import survey
from gaitkit.io._recording import recording_files
from gaitkit.project._check import check
from gaitkit.project._init import init
from gaitkit.studies import open_cohort

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
# From BioSemi's and EGI's own charts.
BIOSEMI = {"Cz": "A1", "Pz": "A19", "Oz": "A23", "Fz": "C21", "C3": "D19", "C4": "B22"}
EGI = {"Fz": "E11", "C3": "E36", "C4": "E104", "Pz": "E62", "Oz": "E75", "FCz": "E6", "Fp1": "E22"}


def layout(name):
    return mne.channels.make_standard_montage(name)


def cap(labels, seed=0, seconds=4):
    noise = np.random.default_rng(seed).normal(0, 1e-5, (len(labels), 100 * seconds))
    return mne.io.RawArray(noise, mne.create_info(list(labels), 100, "eeg"), verbose="error")


def saved(raw, folder, name="a_raw.fif"):
    raw.save(folder / name, fmt="double", overwrite=True, verbose="error")
    return folder / name


def assert_taken(raw, source, labels):
    np.testing.assert_allclose(
        raw.get_data([*labels]), source.get_data([*labels.values()]), atol=1e-8
    )


@pytest.mark.parametrize("hints", [{"montage": "biosemi128"}, {"montage": "BioSemi128"}, {}])
def test_biosemis_sockets_get_the_names_of_their_places(tmp_path, hints):
    source = cap(layout("biosemi128").ch_names)
    with (
        pytest.warns(UserWarning, match="biosemi128" + ".*Cz = A1, .*C3 = D19")
        if not hints
        else nullcontext()
    ):
        raw = read_recording(saved(source, tmp_path), **hints)
    assert_taken(raw, source, BIOSEMI)
    assert all(map(standard_name, raw.ch_names))


@pytest.mark.parametrize("form", ["E{}", "EEG {:03}", "Ch{}"])
def test_an_egi_net_however_it_is_numbered(tmp_path, form):
    source = cap([*map(form.format, range(1, 129)), "VREF"])
    with pytest.warns(UserWarning, match="Not used as EEG.*127"):  # on the cheek
        raw = read_recording(saved(source, tmp_path), montage="GSN-HydroCel-129")
    assert_taken(raw, source, {n: form.format(int(e[1:])) for n, e in EGI.items()} | {"Cz": "VREF"})
    assert sum(bool(standard_name(name)) for name in raw.ch_names) > 110


def test_fewer_sockets_are_no_electrodes_until_the_cap_is_named(tmp_path):
    source = cap([f"{bank}{n}" for bank in "ABC" for n in range(1, 33)])
    with pytest.warns(UserWarning, match="Not used as EEG"):
        raw = read_recording(saved(source, tmp_path), ch_names={"A1": "Cz", "B2": "C3"})
    assert [name for name in raw.ch_names if standard_name(name)] == ["Cz", "C3"]
    raw = read_recording(saved(source.pick(range(64)), tmp_path), montage="biosemi64")
    assert_taken(raw, source, {"Fp1": "A1", "C3": "A13", "Cz": "B16"})


@pytest.mark.parametrize("where", ["recording", "sfp", "tsv", "fiducials", "BIDS", "misstated"])
def test_positions_from_anywhere(tmp_path, where):
    net = layout("GSN-HydroCel-129")
    points = net.get_positions()
    places = {f"ch {label}x": xyz for label, xyz in points["ch_pos"].items() if label != "Cz"}
    places["Cz"] = points["ch_pos"]["Cz"]
    source, hints, name, table = cap(places), {}, "a_raw.fif", tmp_path / "cap.tsv"
    if where == "recording":
        source.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    elif where == "sfp":
        rows = (f"{n.replace(' ', '_')} {x} {y} {z}" for n, (x, y, z) in places.items())
        (tmp_path / "cap.sfp").write_text("\n".join(rows))
        source.rename_channels(lambda label: label.replace(" ", "_"))
        hints = {"montage": str(tmp_path / "cap.sfp")}
    else:
        turn = Rotation.from_euler("z", 0 if where == "tsv" else -90, degrees=True)
        if where == "fiducials":
            places |= {key: points[key] for key in ("nasion", "lpa", "rpa")}
            turn = Rotation.from_euler("xyz", [100, 20, 200], degrees=True)
        if where == "BIDS":
            name, table = "sub-1_task-a_eeg.fif", tmp_path / "sub-1_space-CTF_electrodes.tsv"
            system = json.dumps({"EEGCoordinateSystem": "CTF"})
            (tmp_path / "sub-1_space-CTF_coordsystem.json").write_text(system)
        else:
            hints = {"montage": str(table)}
        rows = ("\t".join([n, *map(str, 1000 * turn.apply(xyz))]) for n, xyz in places.items())
        table.write_text("\n".join(["name\tx\ty\tz", *rows, "EOG\tn/a\tn/a\tn/a"]))
    file = saved(source, tmp_path, name)
    label = "ch_{}x" if where == "sfp" else "ch {}x"
    assert_taken(
        read_recording(file, **hints), source, {n: label.format(e) for n, e in EGI.items()}
    )
    assert len(recording_files(file)) == (3 if where == "BIDS" else 1)


def test_named_electrodes_keep_their_names_and_eyes_stay_eyes(tmp_path):
    source = cap(layout("GSN-HydroCel-129").ch_names)
    hints = {"ch_names": {"E41": "C3"}, "ch_types": {"E8": "eog"}, "bad_channels": ["E104", "Pz"]}
    raw = read_recording(saved(source, tmp_path), montage="GSN-HydroCel-129", **hints)
    assert_taken(raw, source, {"C3": "E41", "E8": "E8"})
    assert raw.info["bads"] == ["C4", "Pz"]


def test_c3_among_bad_channels_is_a_socket_only_beside_other_sockets(tmp_path):
    source = cap(layout("biosemi128").ch_names)
    raw = read_recording(file := saved(source, tmp_path), bad_channels=["A19", "C3"])
    assert_taken(raw, source, dict(zip(raw.info["bads"], ["A19", "C3"], strict=True)))
    with pytest.warns(UserWarning, match="write 'socket C3'"):
        assert read_recording(file, bad_channels=["C3"]).info["bads"] == ["C3"]


@pytest.mark.parametrize(
    ("montage", "message"),
    [
        ("biosemy128", "Did you mean 'biosemi128'"),
        ("easycap-M1", "has none of its"),
        ("flat.tsv", "lie on a head"),
        ("none.sfp", "no such file"),
    ],
)
def test_a_wrong_montage_is_refused(tmp_path, monkeypatch, montage, message):
    monkeypatch.chdir(tmp_path)
    rows = (f"E{n}\t{n % 4 + 1}\t{n // 4}\t0" for n in range(16))
    (tmp_path / "flat.tsv").write_text("\n".join(["name\tx\ty\tz", *rows]))
    with pytest.raises(InputError, match=message):
        read_recording(saved(cap([f"E{n}" for n in range(16)]), tmp_path), montage=montage)


@pytest.mark.parametrize("form", ["BrainVision RDA_{}", "{} raw", "amp2.{}.uv"])
def test_words_that_all_names_share(tmp_path, form):
    file = saved(cap([*map(form.format, ["C3", "Cz", "FC1"])]), tmp_path)
    raw = read_recording(file, bad_channels=[form.format("Cz")])
    assert (raw.ch_names, raw.info["bads"]) == (["C3", "Cz", "FC1"], ["Cz"])


@pytest.mark.parametrize("labels", [["cell P1", "cell P2"], ["a_C3", "a_Cz", "b_C3", "b_Cz"]])
def test_an_insoles_cells_and_two_caps_are_left_alone(tmp_path, labels):
    assert read_recording(saved(cap(labels), tmp_path)).ch_names == labels


@pytest.mark.parametrize("is_saved", [True, False])
def test_the_reference_is_restored(tmp_path, is_saved):
    names = ["C3", "Cz", "C4", "Fz", "Pz", "Oz"]
    source = cap(names)
    true = source.get_data()
    source._data -= true[1]
    source._data[5] = 0  # dead
    source._data[4, 100:200] = 0  # dead for a second
    file = saved(source if is_saved else source.drop_channels("Cz"), tmp_path)
    raw = read_recording(file, reference="cz", bad_channels=["Pz"])
    np.testing.assert_allclose(raw.get_data(names[:4]), true[:4] - true[:4].mean(0), atol=1e-12)
    assert not np.ptp(raw.get_data("Oz")) and not np.ptp(raw.get_data("Pz")[0, 100:200])


def test_a_reference_with_a_signal_is_left(tmp_path):
    with pytest.warns(UserWarning, match="Cz has a signal"):
        raw = read_recording(saved(source := cap(["C3", "Cz"]), tmp_path), reference="Cz")
    assert_taken(raw, source, {"C3": "C3", "Cz": "Cz"})


def walks(folder, labels, change=lambda raw: None):
    for n in (1, 2):
        raw = cap(labels, n, 70)
        raw.set_annotations(mne.Annotations(range(10, 70, 10), 0, ["start", "stop"] * 3))
        change(raw)
        saved(raw, folder, f"S01_run{n}_raw.fif")
    init(folder, False, bool)
    return folder / "data_manifest.yaml"


@pytest.mark.parametrize("size", [128, 129])
def test_init_drafts_an_egi_net_and_the_notes_say_what_was_taken(tmp_path, size):
    net = f"GSN-HydroCel-{size}"
    manifest = walks(tmp_path, layout(net).ch_names, lambda raw: raw._data[128:].fill(0))
    (dataset,) = yaml.safe_load(manifest.read_text())["datasets"].values()
    assert dataset["read"] == {"montage": net, "reference": "Cz"}
    subject = open_cohort(manifest).load()
    assert len(subject.trials[0].cap) > 110
    for words in ("C3 = E36", "Not used as EEG"):
        assert sum(words in note for note in subject.notes) == 1


def test_an_egi_nets_flat_cz_needs_no_hint(tmp_path):
    source = cap(layout("GSN-HydroCel-129").ch_names)
    source._data[-1] = 0
    assert read_recording(saved(source, tmp_path)).get_data("Cz").std() > 0


def test_another_caps_flat_cz_is_suspected(tmp_path):
    manifest = walks(tmp_path, ["C3", "C4", "Fz", "Cz"], lambda raw: raw._data[-1].fill(0))
    assert "Cz" in open_cohort(manifest).load().settings.electrodes
    manifest.write_text(manifest.read_text().replace("read: {reference: Cz}", ""))
    with pytest.raises(InputError, match="If Cz was the reference"):
        check(manifest)


def test_a_file_of_positions_is_found_beside_the_manifest(tmp_path):
    manifest = walks(tmp_path, [f"{bank}{n}" for bank in "AB" for n in range(1, 33)])
    assert "read: {montage: biosemi64}" in manifest.read_text()
    manifest.write_text(manifest.read_text().replace("biosemi64}", "cap.csv}"))
    places = layout("biosemi64").get_positions()["ch_pos"].values()
    rows = (f"{'AB'[n // 32]}{n % 32 + 1},{x},{y},{z}" for n, (x, y, z) in enumerate(places))
    (tmp_path / "cap.csv").write_text("\n".join(["name,x,y,z", *rows]))
    assert open_cohort(manifest).load().trials[0].raw.ch_names == layout("biosemi64").ch_names


def test_check_names_bridges_and_unused_channels_and_init_an_absent_reference(tmp_path, capsys):
    def bridge(raw):
        raw._data[1] = raw._data[0] + 0.01 * raw._data[1]

    manifest = walks(tmp_path, ["C3", "CP1", "C4", "Fz", "Pz", "M1"], bridge)
    assert "has no Cz. If that was the reference" in manifest.read_text()
    check(manifest)
    shown = capsys.readouterr().out
    assert "bridged: C3 and CP1\n" in shown and "10-05 system: M1." in shown


def test_a_large_common_signal_and_two_dead_electrodes_are_no_bridges():
    raw = cap(["C3", "CP1", "C4", "Fz", "Pz", "Oz"], seconds=20)
    raw._data += 100 * raw._data[0, ::-1]
    raw._data[4:] = 0
    assert survey(raw).bridged == []
