"""Every exercise, on its own example."""

import numpy as np
import pytest

from gaitkit.exercises import exercise
from gaitkit.exercises._exercise import exercise_names, find_exercise


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", exercise_names())
def test_the_solution_passes_and_each_mistake_is_explained(name, seed):
    found = find_exercise(name)
    cell = exercise(name, **found.example(np.random.default_rng(seed)))
    *shown, verdict = cell.run(found.solution)
    assert verdict["kind"] == "right", verdict["text"]
    assert shown, "the solution neither prints nor draws"
    assert "three dots" in cell.run(found.starter)[-1]["text"]
    assert found.mistakes
    for code, mistake in zip(found.wrong_solutions, found.mistakes, strict=True):
        verdict = cell.run(code)[-1]
        assert verdict["kind"] == "wrong", (mistake, verdict)
        assert " ".join(mistake.explanation.split()) in verdict["text"]


@pytest.mark.parametrize("name", exercise_names())
def test_the_code_fits_the_page(name):
    assert max(map(len, find_exercise(name).solution.splitlines())) <= 80
