import pytest

from gaitkit import InputError
from gaitkit.io import read_manifest
from gaitkit.studies import open_cohort

TEXT = """\
version: 1
datasets:
  feet:
    study: transitions
    events: {start: 010}
    settings: {active_s: [0, 4], gap_s: 0}
    subjects:
      01: &person
        group: sí
        trials:
          - eeg: a\\b.edf
      010: *person
      1: *person
      no: {<<: *person, group: 1.10}
      null: *person
"""


@pytest.fixture
def write(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "data_manifest.yaml").write_bytes(text.encode(encoding))
        return tmp_path

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_ids_groups_and_markers_stay_text(write, encoding, newline):
    folder = write(TEXT.replace("\n", newline), encoding)
    cohort = open_cohort(folder)
    assert cohort.groups == {"01": "sí", "010": "sí", "1": "sí", "no": "1.10", "null": "sí"}
    assert cohort.settings.active_s == (0, 4)
    assert read_manifest(folder).datasets["feet"].events == {"start": ("010",)}


def test_paths_are_relative_to_the_manifest_on_any_system(write):
    folder = write(TEXT)
    assert read_manifest(folder).file("a\\b.edf") == folder / "a" / "b.edf"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gap_s", "gaps", "line 6: 'gaps' is not known. Did you mean 'gap_s'"),
        ("gap_s: 0", "gap_s: -1", "line 6: gap_s cannot be '-1'"),
        ("gap_s: 0", "gap_s: 1 s", "line 6: .*no unit"),
        ("gap_s: 0", "gap_s: nan", "line 6: .*finite"),
        ("gap_s: 0", "methods: [stokwell]", "line 6: .*Did you mean 'stockwell'"),
        ("gap_s: 0", "epoch_s: 5", "line 6: active_s spans 4 s"),
        ("[0, 4]", "[4, 0]", "line 6: .*lower number first"),
        ("- eeg", "- egg", "line 11: 'eeg' is missing"),
        ("group: sí", "grup: sí", "line 9: 'grup' is not known. Did you mean 'group'"),
        ("study: transitions", "study: transition", "line 4: .*Did you mean 'transitions'"),
        ("start: 010", "T2: start", "line 5: 'T2' is not an event"),
        ("      1: ", "      01: ", "line 13: '01' is listed twice, first on line 8"),
        ("version: 1", "version: 2", "line 1: .*upgrade gaitkit"),
        ("    study", "\tstudy", "line 4: .*not tabs"),
        ("    subjects:", "    simulate: {}\n    subjects:", "line 3: .*either 'subjects'"),
        (TEXT, "", "not a manifest"),
    ],
)
def test_a_mistake_is_named_with_its_line(write, old, new, message):
    with pytest.raises(InputError, match=message):
        open_cohort(write(TEXT.replace(old, new)))


def test_a_code_page_is_not_guessed(write):
    with pytest.raises(InputError, match="line 9: not UTF-8"):
        read_manifest(write(TEXT, "cp1252"))


def test_a_number_that_could_be_two_subjects_is_refused(write):
    with pytest.raises(InputError, match="could mean any of the subjects 01, 1"):
        open_cohort(write(TEXT)).load(1)
