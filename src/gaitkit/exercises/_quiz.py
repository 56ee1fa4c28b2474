"""Questions that mark themselves. Radio buttons and a style sheet do it, with no script."""

import hashlib
import uuid
from collections.abc import Mapping
from dataclasses import dataclass

from gaitkit._errors import InputError
from gaitkit.exercises._markup import NO_MATHS, STYLE, inline


@dataclass(frozen=True, repr=False)
class Quiz:
    questions: Mapping[str, Mapping[str, str]]

    def __repr__(self) -> str:
        return "\n".join(self.questions)

    def _repr_html_(self) -> str:
        fields = "".join(
            _question(f"{number}. {question}", answers)
            for number, (question, answers) in enumerate(self.questions.items(), 1)
        )
        return (
            f'<style>{STYLE}</style><div class="gaitkit gaitkit-quiz {NO_MATHS}">{fields}'
            f'<p class="score"> of {len(self.questions)} right</p></div>'
        )


def quiz(questions: Mapping[str, Mapping[str, str]]) -> Quiz:
    """Show questions that mark themselves, and that explain the answer which the reader chooses.

    Parameters
    ----------
    questions : dict of str to dict of str to str
        For each question, two or more answers, each with its explanation. Give the right answer
        first; the page shows them in another order. Backticks mark code.

    Returns
    -------
    object
        It shows itself when it is the last line of a notebook's cell.

    Examples
    --------
    >>> from gaitkit.exercises import quiz
    >>> quiz({"Which band is slower?": {"Mu": "It is 8 to 13 Hz.", "Beta": "It is 13 to 30 Hz."}})
    Which band is slower?
    """
    if not isinstance(questions, Mapping) or not questions:
        raise InputError("Give a quiz as {question: {answer: explanation}}.")
    for question, answers in questions.items():
        if not isinstance(answers, Mapping) or len(answers) < 2 or not all(answers.values()):
            raise InputError(
                f"The question '{question}' needs two or more answers, as {{answer: explanation}}."
            )
    return Quiz(questions)


def _question(question: str, answers: Mapping[str, str]) -> str:
    group, right, rows = uuid.uuid4().hex, next(iter(answers)), []
    # Shuffled, but the same way in every build.
    for answer in sorted(answers, key=lambda a: hashlib.sha256(f"{question}{a}".encode()).digest()):
        mark, word = ("right", "Right.") if answer == right else ("wrong", "No.")
        rows.append(
            f'<div class="answer {mark}"><label><input type="radio" name="{group}">'
            f"<span>{inline(str(answer))}</span></label>"
            f'<p class="why"><strong>{word}</strong> {inline(answers[answer])}</p></div>'
        )
    legend = f"<legend>{inline(question)}</legend>"
    return f'<fieldset aria-live="polite">{legend}{"".join(rows)}</fieldset>'
