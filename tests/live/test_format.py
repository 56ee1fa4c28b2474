import json
import pickle

import pytest

from gaitkit import InputError, live


def test_a_pickle_is_refused_without_being_run(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    for protocol in (0, 5):
        (tmp_path / "d.json").write_bytes(pickle.dumps(Trap(), protocol))
        with pytest.raises(InputError, match="not a decoder"):
            live.load_decoder(tmp_path / "d.json")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("study", "place", "value", "cause"),
    [
        ("transitions", "format_version", 3, "format 3.*Upgrade"),
        ("transitions", "format_version", 1, "At signal"),
        ("transitions", "signal", None, "At signal"),
        ("transitions", "signal.least_fall", [1.0], "different numbers of channels"),
        ("attention", "signal.weakest_uv", [0] * 10, "above zero"),
        ("transitions", "study", "imagery", "runs only"),
        ("transitions", "model.method", "wavelet", "At method"),
        ("transitions", "model.sfreq", 20, "Nyquist"),
        ("transitions", "model.channels", ["Cz", "Fz"], "not among the channels"),
        ("transitions", "model.settings.bands_hz", [[8, 30]], "9 features"),
        ("transitions", "model.settings.notch_hz", 90, "notch"),
        ("transitions", "model.detectors", {}, "no start detector"),
        ("transitions", "model.detectors.start.scale", [0] * 27, "above zero"),
        ("transitions", "model.detectors.start.mean", [float("nan")] * 27, "finite"),
        ("transitions", "model.detectors.start.classifier.kind", "os.system", "kind"),
        ("transitions", "model.detectors.start.classifier.weights", [1], "shape"),
        ("attention", "model.classifier.means", [[1, 2], [3]], "means"),
        ("attention", "model.classifier.covariance", [[-1] * 10] * 10, "not a covariance"),
        ("attention", "model.classifier.levels", ["low", "low"], "twice"),
        ("attention", "model.maxima", [1, 2], "shape"),
    ],
)
def test_a_damaged_decoder_is_refused_with_its_cause(saved, tmp_path, study, place, value, cause):
    part = content = json.loads(saved[study].read_text())
    *keys, last = place.split(".")
    for key in keys:
        part = part[key]
    part[last] = value
    (tmp_path / "d.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=f"d.json: .*{cause}"):
        live.load_decoder(tmp_path / "d.json")


def test_saving_loses_nothing_and_overwrites_only_a_decoder(saved, tmp_path):
    file, text = tmp_path / "d.json", saved["attention"].read_text()
    file.write_text(text, encoding="utf-16")
    live.save_decoder(live.load_decoder(file), file)
    assert file.read_text() == text
    file.write_text('{"my": "notes"}')
    with pytest.raises(InputError, match="left alone"):
        live.save_decoder(live.load_decoder(saved["attention"]), file)
    assert file.read_text() == '{"my": "notes"}'
