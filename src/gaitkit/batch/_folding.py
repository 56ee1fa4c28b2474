"""Which of a chapter's cells the book folds, so that the cells that teach stay in view."""

import re
from typing import Any


def folded(notebook: Any) -> Any:
    """A cell keeps its own tag for hiding or removing, its own prompts and its own description."""
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        tags = cell.metadata.setdefault("tags", [])
        if not any(tag.startswith(("hide-", "remove-")) for tag in tags):
            if "parameters" in tags or _calls(cell, "check_parameters"):
                tags.append("hide-cell")
            elif _calls(cell, "exercise"):
                tags.append("hide-input")
            elif _calls(cell, "quiz"):
                tags.append("remove-input")  # it holds the answers
        if "parameters" in tags:
            content = "this chapter's parameters"
        elif _calls(cell, "exercise"):
            content = "where this exercise gets its data"
        else:
            content = "the answer" if "hide-cell" in tags and cell.outputs else "the code"
        prompts = {"code_prompt_show": f"Show {content}", "code_prompt_hide": f"Hide {content}"}
        cell.metadata["mystnb"] = prompts | _description(cell) | cell.metadata.get("mystnb", {})
    return notebook


def _description(cell: Any) -> dict[str, Any]:
    """A figure's title, for a reader who cannot see it."""
    texts = (output.get("data", {}).get("text/plain", "") for output in cell.outputs)
    titles = [text for text in texts if text.startswith("Figure: ")]
    return {"image": {"alt": "; ".join(titles)}} if titles else {}


def _calls(cell: Any, function: str) -> bool:
    return bool(re.search(rf"(?m)^ *(\w+ = )?(exercises\.)?{function}\(", cell.source))
