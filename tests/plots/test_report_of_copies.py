from gaitkit import plots
from gaitkit.studies import Cohort


def test_the_cohorts_page_counts_a_copy_once(toy_raw):
    people = {name: [toy_raw(2 * i), toy_raw(2 * i + 1)] for i, name in enumerate("ab")}
    settings = {"methods": "fft", "scenarios": "offline"}
    cohort = Cohort.from_raws(people | {"c": people["a"]}, "transitions", {"start": "go"}, settings)
    page = plots.CohortReport(cohort, cohort.evaluate()).overview().html
    assert "Mean of 2" in page and "Counted as one person: a, c." in page
