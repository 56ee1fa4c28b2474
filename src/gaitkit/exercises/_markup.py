"""The HTML that cells and quizzes share."""

import re
from html import escape
from pathlib import Path

STYLE = Path(__file__).with_name("exercises.css").read_text(encoding="utf-8")
NO_MATHS = "tex2jax_ignore mathjax_ignore"


def inline(text: str) -> str:
    """Text as HTML, in which backticks mark code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(" ".join(text.split())))


def paragraphs(text: str) -> str:
    return "".join(f"<p>{inline(part)}</p>" for part in re.split(r"\n\s*\n", text.strip()))
