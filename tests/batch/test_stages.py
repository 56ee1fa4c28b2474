import io
import sys
import time

import pytest
from nbformat import v4, write

from gaitkit import _console
from gaitkit._console import Meter, time_left
from gaitkit.batch._notebooks import Job, execute
from gaitkit.batch._stages import showing_stages


@pytest.mark.parametrize(
    ("progress", "said"),
    [
        ((30, 1, 3), "about 60 s left"),
        ((300, 2, 10), "about 20 min left"),
        ((3600, 1, 4), "about 3 h left"),
        ((30, 0, 3), ""),
        ((30, 3, 3), ""),
    ],
)
def test_the_time_left_is_at_the_mean_pace(progress, said):
    assert time_left(*progress) == said


@pytest.mark.slow
def test_a_notebooks_stage_reaches_the_terminal_as_text(tmp_path, monkeypatch):
    code = "from gaitkit._progress import tracked\nfor _ in tracked(range(4), 'Scores'): pass"
    write(v4.new_notebook(cells=[v4.new_code_cell(code)]), tmp_path / "in.ipynb")
    file = tmp_path / "$HOME stage.json"
    assert execute(Job(tmp_path / "in.ipynb", tmp_path / "out.ipynb", {}, file)) is None

    screen = io.StringIO()
    monkeypatch.setattr(_console, "_console", _console.Console(file=screen, force_terminal=True))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with Meter() as meter, showing_stages(meter, {file: "[red]S1"}):
        for _ in range(300):
            if " left" in screen.getvalue():
                break
            time.sleep(0.1)
    assert all(part in screen.getvalue() for part in ("[red]S1: Scores", "3/4", " left"))
