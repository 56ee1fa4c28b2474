import nbformat
import pytest
from playwright.sync_api import expect

CELLS = [
    "from gaitkit.exercises import exercise, quiz\n"
    "exercise('consecutive_detections', labels=[1, 1, 1, 0, 1], consecutive=3)",
    "quiz({'Is 1 odd?': {'Yes': 'It is.', 'No': 'Halve it.'}})",
]


@pytest.mark.slow
def test_a_cell_runs_and_stops_on_the_kernel_and_a_quiz_marks_itself(jupyter_lab, tmp_path, page):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "cell.ipynb")
    page.set_viewport_size({"width": 1300, "height": 1600})
    page.set_default_timeout(120_000)
    page.goto(f"{jupyter_lab}/lab/tree/cell.ipynb?token=test")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")

    cell = page.locator("[data-gaitkit-cell]")
    editor, output = cell.locator("textarea"), cell.locator("output")
    editor.fill("while True: pass")
    cell.get_by_role("button", name="Run").click()
    cell.get_by_role("button", name="Stop").click()
    expect(output).to_contain_text("Stopped")
    # Only a kernel has gaitkit. JupyterLab must leave these keys to the cell.
    editor.fill("import gaitkit\n" + cell.locator("details pre").text_content())
    editor.press("Shift+Enter")
    expect(output).to_contain_text("Correct.", timeout=60_000)
    expect(output.locator("polyline")).to_be_visible()

    page.locator(".gaitkit-quiz").get_by_label("No").check()
    expect(page.locator(".why:visible")).to_have_text("No. Halve it.")
