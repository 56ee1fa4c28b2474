"""What someone sees while typing and waiting in a notebook."""

import ast
from pathlib import Path

import jedi
import nbformat
import pytest
from nbclient import NotebookClient

from gaitkit import studies


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("open_cohort().load().", "to_epochs"),
        ("open_cohort().settings.", "controls"),
        ("Cohort.from_raws({}, 'premovement').load().", "cleaner"),
        ("Cohort.from_raws({}, 'transitions').settings.", "stockwell_width"),
    ],
)
def test_an_editor_completes_a_cohort(typed, offered):
    script = jedi.Script(f"from gaitkit.studies import Cohort, open_cohort\n{typed}")
    assert offered in [each.name for each in script.complete()]


def test_the_stub_lists_the_packages_names():
    tree = ast.parse(Path(studies.__file__).with_suffix(".pyi").read_text())
    (listed,) = (node.value for node in tree.body if isinstance(node, ast.Assign))
    assert ast.literal_eval(listed) == studies.__all__


@pytest.mark.slow
def test_long_work_in_a_notebook_shows_a_bar(simulated):
    code = (
        "from gaitkit.studies import open_cohort\n"
        "settings = {'methods': 'fft', 'scenarios': 'offline', 'classifier': 'lda'}\n"
        f"scores = open_cohort({str(simulated)!r}, settings=settings).evaluate()"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    NotebookClient(notebook, kernel_name="python3").execute()
    bars = [output.data["text/plain"].partition(":")[0] for output in notebook.cells[0].outputs]
    assert bars == ["Subjects", "Scores of H1", "Scores of P1"]
