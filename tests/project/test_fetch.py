"""Downloads come from a server on loopback, through --mirror. No test reaches another host."""

import hashlib
import io
import os
import shutil
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import mne
import numpy as np
import pandas as pd
import pytest

from gaitkit import InputError
from gaitkit.io import read_manifest
from gaitkit.io._datasets import SOURCES, _download, _openneuro
from gaitkit.io._datasets._download import DownloadError, download
from gaitkit.io._datasets._source import Remote
from gaitkit.project._fetch import fetch
from gaitkit.studies import evaluate_cohort, imagery, open_cohort


class Mirror(ThreadingHTTPServer):
    """Serves `files`, or else what is under `root`. It breaks off the paths in `cut`.

    It first gives the answers in `refusals`, and sends a part of a file if it `has_ranges`.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.root, self.files, self.cut, self.asked = None, {}, set(), []
        self.refusals, self.has_ranges, self.most_bytes, self.n_sent = [], False, None, 0
        self.url = f"http://127.0.0.1:{self.server_port}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, path = self.server, self.path[1:]
        server.asked.append(path)
        if server.refusals:
            return self.answer(*server.refusals.pop(0))
        content = server.files.get(path)
        if content is None and server.root and (server.root / path).is_file():
            content = (server.root / path).read_bytes()
        if content is None:
            return self.send_error(404)
        first, size = int(self.headers.get("Range", "bytes=0-")[6:-1]), len(content)
        said = {"Accept-Ranges": "bytes"} if server.has_ranges else {}
        if server.has_ranges and first:
            content = content[first:]
            said["Content-Range"] = f"bytes {first}-{size - 1}/{size}"
        self.answer(200 + 6 * (len(content) < size), said | {"Content-Length": len(content)})
        sent = content[: len(content) // 2 if path in server.cut else server.most_bytes]
        server.n_sent += len(sent)
        self.wfile.write(sent)

    def answer(self, status, headers):
        self.send_response(status)
        for key, value in headers.items():
            self.send_header(key, value)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@pytest.fixture
def waits(monkeypatch):
    """The seconds for which a download would have slept."""
    asked = []
    monkeypatch.setattr(_download, "time", SimpleNamespace(sleep=asked.append, time=lambda: 0))
    return asked


@pytest.fixture
def mirror(monkeypatch, waits):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Mirror() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def get(mirror, tmp_path):
    return lambda name, *subjects: fetch(name, tmp_path / "données", subjects, mirror.url, False)


def test_the_command_shows_the_terms_and_a_second_call_downloads_nothing(
    mirror, real_data, tmp_path, gaitkit, get
):
    mirror.root = real_data / "dorsiflexion"
    done = gaitkit("fetch", "dorsiflexion", "--out", tmp_path / "données", "--mirror", mirror.url)
    assert (done.returncode, done.stdout.strip()) == (0, str(get("dorsiflexion")))
    for words in ("Licence: MIT", "Cite: Usman Rashid", "about 3 MB", "by checksum: 1"):
        assert words in done.stderr
    assert mirror.asked == ["dorsiflexions.mat"]
    assert len(open_cohort(done.stdout.strip()).load().trials[0].onsets["start"]) == 56


def test_subjects_add_up_and_every_dataset_of_eegmmidb_runs(mirror, real_data, get):
    mirror.root = real_data / "eegmmidb"
    get("eegmmidb", "42")
    manifest = get("eegmmidb", "s001")
    assert len(mirror.asked) == 16  # S042's runs 1 and 2 are optional, and the mirror lacks them
    feet = open_cohort(manifest, "feet", {"methods": "fft", "scenarios": "offline"}).evaluate()
    scores = feet[feet.metric == "balanced_accuracy"].set_index("subject").value
    assert list(scores.index) == ["S001", "S042"] and scores["S042"] > 0.85
    for name in ("imagined_feet", "imagery_rhythms"):
        assert "R06" in open_cohort(manifest, name).load("S042").trials[0].file.name


def test_eegmat_runs_and_is_checked_against_the_servers_sums(mirror, real_data, get, tmp_path):
    mirror.root = real_data / "eegmat"
    results = open_cohort(get("eegmat", "0")).evaluate()
    assert results[results.metric == "success_rate"].value.between(0, 1).all()
    assert "success_rate" in set(results.metric)
    mirror.files["SHA256SUMS.txt"] = f"{'0' * 64} Subject01_1.edf\n".encode()
    with pytest.raises(DownloadError, match="checksum is wrong"):
        get("eegmat", "1")


@pytest.mark.parametrize(
    ("name", "path", "damage", "message"),
    [
        ("dorsiflexion", "dorsiflexions.mat", None, "cut off"),
        ("dorsiflexion", "dorsiflexions.mat", lambda b: b[:-1] + b"?", "checksum is wrong"),
        ("eegmat", "Subject00_1.edf", None, "cut off"),
        ("eegmat", "Subject00_1.edf", lambda b: b[:-1000], "not as long as its header"),
        ("eegmat", "Subject00_1.edf", lambda b: b"<!DOCTYPE html>Sign in", "a web page"),
    ],
)
def test_a_cut_or_corrupt_download_leaves_nothing_and_can_be_repeated(
    mirror, real_data, get, tmp_path, name, path, damage, message
):
    mirror.root = real_data / name
    if damage:
        mirror.files[path] = damage((mirror.root / path).read_bytes())
    else:
        mirror.cut.add(path)
    with pytest.raises(DownloadError, match=message):
        get(name)
    assert list((tmp_path / "données").iterdir()) == []
    mirror.files, mirror.cut = {}, set()
    assert get(name).with_name(path).read_bytes() == (mirror.root / path).read_bytes()


def test_a_missing_file_exits_1_and_a_wrong_name_2(mirror, tmp_path, gaitkit):
    options = ("--out", tmp_path, "--mirror", mirror.url)
    done = gaitkit("fetch", "dorsiflexion", *options)
    assert done.returncode == 1 and "answered 404" in done.stderr
    done = gaitkit("fetch", "eegmmi", *options)
    assert done.returncode == 2 and "Did you mean 'eegmmidb'" in done.stderr


def test_a_dry_run_or_an_unknown_subject_asks_the_server_nothing(mirror, tmp_path, capsys):
    for name in SOURCES:
        assert fetch(name, tmp_path / "out", ["all"], mirror.url, True) is None
    assert "16 of 16 subjects, about 6992 MB" in (said := capsys.readouterr().err)
    assert "107 of 107 subjects" in said and "S092 is left out" in said
    with pytest.raises(InputError, match="S001 to S109"):
        fetch("eegmmidb", tmp_path / "out", ["110"], mirror.url, False)
    assert mirror.asked == [] and not (tmp_path / "out").exists()


def test_a_users_changes_are_never_lost(mirror, real_data, get):
    mirror.root = real_data / "dorsiflexion"
    manifest = get("dorsiflexion")
    edited = manifest.read_text().replace("notch_hz: 50", "notch_hz: 60")
    manifest.write_text(edited)
    manifest.with_name("dorsiflexions.mat").write_bytes(b"changed")
    assert get("dorsiflexion").name == "dorsiflexion_manifest.yaml"
    assert manifest.read_text() == edited
    assert manifest.with_name("dorsiflexions.mat.damaged").read_bytes() == b"changed"
    assert manifest.with_name("dorsiflexions.mat").stat().st_size == 3_420_694


@pytest.mark.parametrize("dataset", ["ds003039", "ds007788"])
def test_the_checksums_are_the_archives(real_data, dataset):
    annex = pd.read_csv(real_data / dataset / "ANNEX_MANIFEST.tsv", sep="\t")
    source = SOURCES[dataset]
    ours = {
        r.path: (r.size, r.checksum) for s in source.subjects for r in source.files(s) if r.size
    }
    assert ours == {r.path: (r.bytes, f"{r.hash_type}:{r.hash}") for r in annex.itertuples()}


def vouch_for(mirror, monkeypatch):
    """Simulated signals cannot have the real ones' checksums."""
    sums = {
        path.rpartition("/")[2]: (f"md5:{hashlib.md5(content).hexdigest()}", len(content))
        for path, content in mirror.files.items()
    }
    monkeypatch.setattr(_openneuro, "_checksums", lambda _: Sums(sums))


class Sums(dict):
    def __missing__(self, name):
        return None, None


def signal(names, sfreq, seconds, quiet_spans, seed):
    """Noise, and a 10 Hz rhythm at every other channel that stops in the given spans."""
    rng, times = np.random.default_rng(seed), np.arange(round(seconds * sfreq)) / sfreq
    rhythm = 30 * np.sin(2 * np.pi * 10 * times)
    for begin, end in quiet_spans:
        rhythm[(times > begin) & (times < end)] = 0
    data = 5 * rng.standard_normal((len(names), len(times)), dtype=np.float32)
    data[::2] += rhythm
    return data


def test_ds007788_on_its_real_events_with_simulated_signals(
    mirror, real_data, get, tmp_path, monkeypatch
):
    mirror.root = real_data / "ds007788"
    folder = mirror.root / "sub-01/ses-02/eeg"
    names = list(pd.read_csv(folder / "sub-01_ses-02_electrodes.tsv", sep="\t").name[:64])
    commands = pd.read_csv(next(folder.glob("*rexcommand_events.tsv")), sep="\t")
    walks = commands[commands.trial_type == "x8"]
    for day in range(1, 10):
        stem = f"sub-01/ses-0{day}/eeg/sub-01_ses-0{day}_task-training"
        data = signal(
            names, 100, 248, zip(walks.onset, walks.onset + walks.duration, strict=True), day
        )
        raw = mne.io.RawArray(data * 1e-6, mne.create_info(names, 100, "eeg"), verbose="error")
        raw.export(tmp_path / "day.edf", overwrite=True, verbose="error")
        mirror.files[f"{stem}_eeg.edf"] = (tmp_path / "day.edf").read_bytes()
        for sidecar in folder.glob("*task-training_*") if day < 3 else ():
            mirror.files[stem + sidecar.name.partition("training")[2]] = sidecar.read_bytes()
    vouch_for(mirror, monkeypatch)
    with pytest.warns(UserWarning, match="that day is left out"):
        manifest = get("ds007788", "1")

    results = open_cohort(manifest, "exoskeleton", {"methods": "fft"}).evaluate()
    found = results.query("metric == 'tpr' and scenario == 'pseudo_online'")
    assert set(results.session) == {"01", "02"} and list(found.value) == [1, 1]
    rider = open_cohort(manifest, "exoskeleton_rhythms", {"emd_max_sifts": 5}).load()
    assert len(rider.blocks) == 12 and len(rider.trials[0].eog) == 2
    assert (rider.blocks[0][1].move, rider.blocks[0][1].imagery) == (60.4, (64.58, 71.5))


def test_ds003039_on_its_real_events_with_simulated_signals(
    mirror, real_data, get, tmp_path, monkeypatch
):
    from eeglabio.raw import export_set
    from scipy.io import loadmat, savemat

    mirror.root = real_data / "ds003039"
    stem = "sub-001/eeg/sub-001_task-neurCorrYoung"
    names = list(pd.read_csv(mirror.root / f"{stem}_channels.tsv", sep="\t").name)
    events = pd.read_csv(mirror.root / f"{stem}_events.tsv", sep="\t")
    starts = events.onset[events.value.isin(["initiationLeft", "initiationRight"])]
    data = signal(names, 500, 3000.104, zip(starts - 1, starts + 1, strict=True), 0)
    export_set(str(tmp_path / "a.set"), data[:, :500] * 1e-6, 500, names)
    header = {k: v for k, v in loadmat(tmp_path / "a.set").items() if k[0] != "_"}
    header |= {
        "data": f"{stem.rpartition('/')[2]}_eeg.fdt",
        "pnts": data.shape[1],
        "xmax": 3000.102,
    }
    savemat(content := io.BytesIO(), header)
    mirror.files = {f"{stem}_eeg.set": content.getvalue(), f"{stem}_eeg.fdt": data.tobytes("F")}
    vouch_for(mirror, monkeypatch)

    manifest = get("ds003039", "sub-001")
    quick = dict.fromkeys(["min_correlation", "asr_cutoff", "ica"]) | {
        "windows_s": [[-1, 0]],
        "scenarios": "offline",
        "event_types": "start",
    }
    results = open_cohort(manifest, settings=quick).evaluate()
    assert results.value[results.metric == "accuracy"].item() > 0.9
    stops = (
        read_manifest(manifest).datasets["outdoor_walking"].subjects["sub-001"].trials[0].markers
    )
    assert len(stops["lastStep"]) == 97 and stops["lastStep"][1][0] == 27.623
    walker = open_cohort(manifest, "outdoor_strides").load()
    kept = walker.strides.query("status == 'kept'")
    assert len(kept) > 300 and 0.9 < (kept.end_s - kept.begin_s).median() < 1.2
    assert any("standing baseline is 11" in note for note in walker.notes)

    names = {"LeftHS": "IC_Left", "LeftTO": "TO_Left", "RightHS": "IC_Right", "RightTO": "TO_Right"}
    events.replace(names).to_csv(
        manifest.parent / f"{stem}_events.tsv", sep="\t", index=False, na_rep="n/a"
    )
    as_in_018 = open_cohort(manifest, "outdoor_strides").load()
    pd.testing.assert_frame_equal(as_in_018.strides, walker.strides)
    shutil.rmtree(manifest.parent)


def test_no_two_people_of_ds003039_have_the_same_signal_file(mirror, get):
    source = SOURCES["ds003039"]
    sums = {subject: source.files(subject)[-1].checksum for subject in source.subjects}
    kept = [sums[subject] for subject in sums if subject not in source.left_out]
    assert sorted(kept) == sorted(set(sums.values())) and len(kept) == 16
    with pytest.raises(InputError, match=r"sub-005 is left out: .* same as sub-007's"):
        get("ds003039", "5")
    assert mirror.asked == []


def test_someone_left_out_is_not_listed_even_if_their_files_are_there(
    mirror, real_data, get, tmp_path, capsys
):
    mirror.root = real_data / "eegmmidb"
    (tmp_path / "données" / "S088").mkdir(parents=True)
    for remote in SOURCES["eegmmidb"].files("S088"):
        remote.under(tmp_path / "données").touch()
    assert list(open_cohort(get("eegmmidb", "1")).groups) == ["S001"]
    assert "S088 is left out: their rests last 1.4 s" in capsys.readouterr().err


def test_a_stop_is_the_last_step_of_a_walk_that_has_steps(tmp_path):
    walk = ["initiationLeft", "LeftStep", "RightStep", "standingStill"]
    names = [*walk, "LeftStep", "initiationRight", "standingStill", *walk]
    pd.DataFrame({"value": names}).to_csv(tmp_path / "a.tsv", sep="\t", index_label="onset")
    assert _openneuro._last_steps(tmp_path / "a.tsv") == [2, 9]


def test_decoded_loses_nobody_and_splits_nobody(mirror, get):
    sittings = [
        ("01", "CSV/20210928", "ORIGINAL/20210928/M05_20210928"),
        ("01", "CSV/20211001", "ORIGINAL/20211001/M05_20211001"),
        ("02", "20211002/CSV", "20211002/ORIGINAL/M06_20211002"),
        ("02", "20211003/CSV", "20211003/ORIGINAL/M11_20211003"),
        ("03", "CSV", "ORIGINAL/M11_20211004"),
        ("04", "CSV", "ORIGINAL/M07_20211005"),
        ("04", "CSV/20211006", "ORIGINAL/M08_20211006"),
        ("05", "CSV", "ORIGINAL/unnamed"),
    ]
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for number, runs, original in sittings:
            folder, name = f"EXPERIENCE/subject_{number}", f"subject_{number}_cond_03_run_01_EEG"
            archive.writestr(f"{folder}/{runs}/{name}.csv", "0;402\n0;404\n0;406\n")
            archive.writestr(f"{folder}/{original}_openloop_03.mat", "")
    mirror.files["37759473"] = content.getvalue()

    def days(*asked):
        with pytest.warns(UserWarning, match="No code tells who is in subject_05, so"):
            people = read_manifest(get("decoded", *asked)).datasets["decoded"].subjects
        return {
            id_[8:]: [(t.session, t.eeg.split("/")[0][8:]) for t in people[id_].trials]
            for id_ in people
        }

    in_two_folders = {"02_20211003": [("1", "02_20211003"), ("2", "03")]}
    assert days("3") == in_two_folders
    assert days("all") == in_two_folders | {
        "01_20210928": [("1", "01_20210928"), ("2", "01_20211001")],
        **{name: [("1", name)] for name in ("02_20211002", "04", "04_20211006", "05")},
    }


def decoded_run(seed, tasks=(400, 402, 403, 404, 405, 406, 401, 402)):
    names = (
        "F3 FZ FC1 FCZ C1 CZ CP1 CPZ FC5 FC3 C5 C3 CP5 CP3 P3 PZ F4 FC2 FC4 FC6 C2 C4 CP2 CP4 "
        "C6 CP6 P4 HR HL VU VD"
    )
    names = names.split()
    task = np.repeat(tasks, 200 * np.array([5, 10, 4, 20, 2, 20, 4, 10])[: len(tasks)])
    data = signal(names, 200, len(task) / 200, [(19, 39)], seed)
    data[-4:] = np.random.default_rng(9).normal(0, 20, (4, len(task)))
    table = pd.DataFrame(data.T, np.arange(len(task)) / 200, names).assign(task=task)
    return table.to_csv(sep=";", index_label="time", float_format="%.3f")


@pytest.mark.slow
def test_decoded_in_its_described_layout_with_simulated_signals(mirror, get, tmp_path):
    run = "EXPERIENCE/subject_{0}/CSV/{1}subject_{0}_cond_03_run_{2}_EEG.csv".format
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(run("01", "20210928/", "01"), "unread")
        archive.writestr(run("02", "", "01"), decoded_run(0))
        archive.writestr(run("02", "", "02"), decoded_run(1, [900]))
        archive.writestr("../outside.txt", "")
    mirror.files["37759473"] = content.getvalue()[:-30]
    with pytest.raises(DownloadError, match="archive is damaged"):
        get("DECODED", "2")
    mirror.files["37759473"] = content.getvalue()
    with pytest.warns(UserWarning, match="run_02_EEG.csv lacks one of the tasks"):
        manifest = get("DECODED", "2")
    assert [path.name for path in tmp_path.iterdir()] == ["données"]

    cohort = open_cohort(manifest)
    ((trial, block),) = cohort.load("subject_02").blocks
    assert block.steady == {"rest": (5, 15), "imagery": (19, 39), "count": (41, 61)}
    assert list(cohort.groups) == ["subject_02"] and len(trial.eog) == 2
    assert imagery.summarise(evaluate_cohort(cohort).electrodes).at("C1")["mean"].min() < -50


def test_a_file_cut_short_on_disk_is_fetched_again_even_with_no_checksum(mirror, real_data, get):
    mirror.root = real_data / "eegmat"
    file = get("eegmat", "0").with_name("Subject00_2.edf")
    whole = file.read_bytes()
    file.write_bytes(whole[:100_000])
    get("eegmat", "0")
    assert file.read_bytes() == whole


@pytest.fixture
def one_file(mirror, tmp_path, rng):
    """Downloads 400 kB of noise, and returns whether it arrived unharmed."""
    content = mirror.files["a.bin"] = rng.bytes(400_000)
    remote = Remote("a.bin", f"md5:{hashlib.md5(content).hexdigest()}")

    def get():
        download(remote, mirror.url, tmp_path, lambda *_: None)
        return [file.read_bytes() for file in tmp_path.iterdir()] == [content]

    return get


def test_a_busy_server_is_given_the_time_that_it_asks_for(mirror, one_file, waits):
    mirror.refusals = [(503, {})] * 4
    with pytest.raises(DownloadError, match="answered 503"):
        one_file()
    mirror.refusals = [(429, {"Retry-After": "7200"})]
    with pytest.raises(DownloadError, match="a pause of 120 minutes"):
        one_file()
    date = "Thu, 01 Jan 1970 00:00:45 GMT"
    mirror.refusals = [(429, {"Retry-After": "30"}), (503, {"Retry-After": date})]
    assert one_file() and waits == [1, 2, 4, 30, 45]


def test_a_cut_transfer_goes_on_from_where_it_was(mirror, one_file):
    mirror.has_ranges, mirror.most_bytes = True, 2**16
    assert one_file() and mirror.n_sent == 400_000


@pytest.mark.parametrize("is_sound", [True, False])
def test_the_next_command_takes_up_a_part_if_it_is_sound(mirror, one_file, tmp_path, is_sound):
    mirror.has_ranges, mirror.most_bytes = True, 2**16
    with pytest.raises(KeyboardInterrupt):
        remote = Remote("a.bin", "md5:0")
        download(remote, mirror.url, tmp_path, lambda done, _: done < 2**16 or interrupt())
    (partial,) = tmp_path.iterdir()
    partial.write_bytes(partial.read_bytes() if is_sound else b"another version")
    mirror.most_bytes = None
    assert one_file() and (mirror.n_sent == 400_000) == is_sound


def interrupt():
    raise KeyboardInterrupt


def test_a_download_follows_the_umask(one_file, tmp_path):
    before = os.umask(0o027)
    try:
        assert one_file()
    finally:
        os.umask(before)
    assert (tmp_path / "a.bin").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(("rest_s", "first_s"), [(182, 120), (170, 108), (80, 18)])
def test_eegmat_takes_the_last_minute_of_each_rest(mirror, get, tmp_path, rng, rest_s, first_s):
    for number, seconds in ((1, rest_s), (2, 62)):
        data = rng.normal(0, 1e-5, (1, 20 * seconds))
        raw = mne.io.RawArray(data, mne.create_info(["Cz"], 20, "eeg"), verbose="error")
        raw.export(tmp_path / f"Subject04_{number}.edf", verbose="error")
    mirror.root = tmp_path
    trials = read_manifest(get("eegmat", "4")).datasets["arithmetic"].subjects["Subject04"].trials
    assert [t.span_s for t in trials[0::2]] == [(t, t + 15) for t in range(first_s, rest_s - 2, 15)]
    assert trials[-1].span_s == (45, 60)
