"""The reference's settings, manifest keys, options and API, written from the code."""

import json
import re
import subprocess
import sys
from functools import cached_property
from importlib import import_module
from inspect import get_annotations
from pathlib import Path
from types import FunctionType, ModuleType

from pydantic import BaseModel

from gaitkit._files import PACKAGE, make_folder, write_text
from gaitkit.io._hints import Hints
from gaitkit.io._manifest._schema import DatasetEntry, Recipe, SubjectEntry, TrialEntry
from gaitkit.studies._core._registry import STUDIES

API_PAGES = "gaitkit.batch._api"  # a Sphinx extension


def write_reference(folder: Path) -> None:
    models: dict[str, type[BaseModel]] = {
        "dataset": DatasetEntry,
        "subject": SubjectEntry,
        "trial": TrialEntry,
        "hints": Hints,
        "recipe": Recipe,
    }
    models |= {f"{name}_settings": study.settings for name, study in STUDIES.usable().items()}
    make_folder(folder)
    for name, model in models.items():
        write_text(folder / f"{name}.md", settings_table(model))
    write_text(folder / "options.md", _options())
    write_text(folder / "api.md", _api())


def public_packages() -> list[ModuleType]:
    folders = (file.parent.relative_to(PACKAGE.parent) for file in PACKAGE.rglob("__init__.py"))
    names = sorted(".".join(folder.parts) for folder in folders)
    packages = [import_module(name) for name in names if "._" not in name]
    return [package for package in packages if package.__all__]


def public_names() -> dict[str, object]:
    """What the public packages export, by its full name. Packages themselves are left out."""
    exported = {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in public_packages()
        for name in package.__all__
    }
    return {path: thing for path, thing in exported.items() if not isinstance(thing, ModuleType)}


def public_members(thing: object) -> dict[str, object]:
    """The methods and properties that we gave a class or its bases."""
    ours = [kind for kind in getattr(thing, "__mro__", ()) if kind.__module__.startswith("gaitkit")]
    fields = getattr(thing, "__dataclass_fields__", ())  # a field's default may be a function
    kinds = FunctionType | classmethod | staticmethod | property | cached_property
    return {
        name: member
        for kind in reversed(ours)
        for name, member in vars(kind).items()
        if name[0] != "_" and isinstance(member, kinds) and name not in fields
    }


def _options() -> str:
    def ask(*command: str) -> str:
        called = [sys.executable, "-P", "-m", "gaitkit", *command, "--help"]
        return subprocess.run(called, capture_output=True, text=True, check=True).stdout

    names = re.findall(r"(?m)^  (\w+)", ask().partition("Commands:")[2])
    return "".join(f"```text\n{ask(name)}```\n\n" for name in names)


def _api() -> str:
    """A table for each package, whose rows link to the pages that `_api.py` adds."""
    pieces, paths = [], [path.rpartition(".") for path in public_names()]
    for package in public_packages():
        path, words = package.__name__, (package.__doc__ or "").partition("\n\n")[0]
        rows = "".join(f"   {name}\n" for parent, _, name in paths if parent == path)
        table = f".. currentmodule:: {path}\n\n.. autosummary::\n   :nosignatures:\n\n{rows}"
        pieces.append(f"({path})=\n## {path}\n\n{words}\n\n```{{eval-rst}}\n{table}```\n")
    return "\n".join(pieces)


def settings_table(model: type[BaseModel]) -> str:
    lines = ["| Key | Default | Meaning |", "|---|---|---|"]
    # A study's own settings come first, and then those that it takes from its methods.
    declared = dict.fromkeys(name for kind in model.__mro__ for name in get_annotations(kind))
    for name, field in ((n, model.model_fields[n]) for n in declared if n in model.model_fields):
        if field.is_required():
            default = "required"
        elif isinstance(field.default, BaseModel):
            default = "`{}`"
        else:
            default = "`{}`".format(json.dumps(field.default).replace('"', ""))
        lines.append(f"| `{name}` | {default} | {' '.join((field.description or '').split())} |")
    return "\n".join(lines) + "\n"
