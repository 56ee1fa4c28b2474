from gaitkit import plots
from gaitkit.studies import Cohort, evaluate_cohort


def test_the_cohorts_page_counts_a_copy_once(toy_raw):
    people = {name: [toy_raw(2 * i), toy_raw(2 * i + 1)] for i, name in enumerate("ab")}
    settings = {"methods": "fft", "scenarios": "offline"}
    cohort = Cohort.from_raws(people | {"c": people["a"]}, "transitions", {"start": "go"}, settings)
    evaluation = evaluate_cohort(cohort)
    report = plots.CohortReport(cohort, evaluation.results)
    page = report.overview().html
    assert "Mean of 2" in page and "Counted as one person: a, c." in page

    once = report.each_person_once(evaluation)
    assert set(once.results.subject) == set(once.decisions.subject) == {"a", "b"}
    assert "leave out c." in page and set(evaluation.results.subject) == {"a", "b", "c"}
