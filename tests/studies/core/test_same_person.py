import pytest

from gaitkit import InputError
from gaitkit.studies import Cohort
from gaitkit.studies._core._registry import STUDIES
from gaitkit.studies._core._same_person import same_people


@pytest.mark.parametrize("study", STUDIES.names())
def test_every_study_takes_same_person(study, toy_raw):
    raws = {name: toy_raw(seed) for seed, name in enumerate("abc")}
    cohort = Cohort.from_raws(raws, study, None, {"same_person": [["c", "a"]]})
    assert same_people([cohort.source(name) for name in raws]) == [["a", "c"]]
    with pytest.raises(InputError, match="same_person names 'z', who is no subject"):
        Cohort.from_raws(raws, study, None, {"same_person": [["a", "z"]]})
