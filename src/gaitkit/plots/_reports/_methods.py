"""A cohort's methods paragraph, from what its study and methods say of their settings."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from gaitkit import __version__
from gaitkit.evaluation._sign_flips import MOST_EXACT, RANDOM_FLIPS
from gaitkit.plots._reports._controls_text import IN_METHODS, PATTERNS_IN_METHODS
from gaitkit.plots._reports._decoding import in_methods
from gaitkit.plots._tables import Html, bullets, show_text
from gaitkit.published._references import NICHOLS_2002
from gaitkit.studies import BaseSettings, Description, get_method, get_study
from gaitkit.studies._core._cohort import AnyCohort
from gaitkit.studies._core._description import in_words, sentences
from gaitkit.studies._core._group import PAIR
from gaitkit.studies._core._registry import methods_in_use
from gaitkit.studies._core._results import GEOMETRIC, read_provenance
from gaitkit.studies._core._step_cleaning import STEP_CLEANING


def methods_paragraph(
    cohort: AnyCohort, scores: pd.DataFrame, tests: pd.DataFrame, run: Path | None
) -> Html:
    parts = list(_parts(cohort, scores, tests, run))
    references = sorted({reference for part in parts for reference in part.references})
    return (
        show_text(
            "Adapt this for your paper. Add the participants, the recording and the task, which "
            "gaitkit does not know, and read each reference before you cite it."
        )
        + Html(f"<blockquote>{show_text(_without_repeats(parts)).html}</blockquote>")
        + bullets(references)
    )


def _parts(
    cohort: AnyCohort, scores: pd.DataFrame, tests: pd.DataFrame, run: Path | None
) -> Iterator[Description]:
    study, settings = get_study(cohort.study), cohort.settings
    provenance = (read_provenance(run) if run else None) or {}
    sizes = scores.groupby("group", sort=False).subject.nunique()
    groups = f" ({in_words(f'{n} {g}' for g, n in sizes.items())})" if len(sizes) > 1 else ""
    version = provenance.get("versions", {}).get("gaitkit-eeg", __version__)
    n, what = scores.subject.nunique(), "EEG" if cohort.kind == "measured" else "Simulated EEG"
    yield Description(
        f"{what} of {n} {'person' if n == 1 else 'people'}{groups} was analysed with gaitkit "
        f"{version}."
    )
    if settings.step_cleaning:
        yield STEP_CLEANING[settings.step_cleaning]
    yield _described(f"The study {study.name}", study.describe, study.settings, settings)
    for method in map(get_method, methods_in_use(study, [settings])):
        name = f"The method {method.label or method.name}"
        yield _described(name, method.describe, method.settings, settings)
    yield from in_methods(settings)
    if "unwarned" in set(tests.subjects):
        yield IN_METHODS
        own = [each for each in provenance.get("subjects", []) if each["dataset"] == cohort.name]
        if run and any((run / each["folder"] / "patterns.csv").is_file() for each in own):
            yield PATTERNS_IN_METHODS
    if tests.p.notna().any():
        yield _statistics(tests, study.score.label, study.score.metric)


def _described(
    name: str, describe: Any, model: type[BaseSettings] | None, settings: BaseSettings
) -> Description:
    """A plug-in that says nothing of itself still has its settings stated."""
    if describe:
        return describe(settings)
    own = set(model.model_fields) - set(BaseSettings.model_fields) if model else set()
    values = [f"{k} = {v}" for k, v in settings.model_dump(mode="json", include=own).items()]
    return Description(f"{name} was used{f', with {in_words(values)}' if values else ''}.")


def _statistics(tests: pd.DataFrame, label: str, metric: str) -> Description:
    n_people = tests.groupby("subjects").n.max()
    how = "exact" if n_people["all"] <= MOST_EXACT else f"{RANDOM_FLIPS:,} random flips"
    has_pairs = (tests.comparison == PAIR).any()
    text = sentences(
        f"The outcome was the {label[:1].lower()}{label[1:]}, averaged over each person's sessions",
        "and analysed as a logarithm." if metric.endswith(GEOMETRIC) else "if there were several.",
        "Means are given with Student's 95% intervals over people. They were tested against",
        "chance, and methods against each other," if has_pairs else "chance",
        f"by two-sided sign-flip permutation tests ({how}), with Cohen's dz as the effect size.",
        "The step-down maximum statistic (Nichols and Holmes, 2002) corrected p over the tests",
        "against chance, and separately over the pairs." if has_pairs else "against chance.",
        "unwarned" in n_people
        and "The tests were repeated without the people who were warned of artefact, drift or "
        f"the cue, or whose controls failed, which left {n_people['unwarned']}.",
    )
    return Description(text, [NICHOLS_2002])


def _without_repeats(parts: list[Description]) -> str:
    """Methods that share a classifier end in one sentence, which is kept where it comes last."""
    endings = [part.text.rpartition(". ") for part in parts]
    return sentences(
        *(
            f"{before}." if before and last in [each[2] for each in endings[i + 1 :]] else part.text
            for i, (part, (before, _, last)) in enumerate(zip(parts, endings, strict=True))
        )
    )
