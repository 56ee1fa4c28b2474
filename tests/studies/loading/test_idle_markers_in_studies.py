import pytest

from gaitkit.studies import Cohort


@pytest.mark.parametrize("study", ["transitions", "premovement"])
def test_another_task_in_an_idle_window_is_among_the_notes(toy_raw, study):
    raws = [toy_raw(0), toy_raw(1)]
    raws[1].annotations.append(11, 4, "fists")
    settings = (
        {"folds": 2} if study == "premovement" else {"methods": "fft", "scenarios": "offline"}
    )
    notes = Cohort.from_raws({"a": raws}, study, {"start": "go"}, settings).load().notes
    assert ["fists (in 1)" in note for note in notes if "idle windows" in note] == [True]
