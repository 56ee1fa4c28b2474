"""The reference's settings, manifest keys, options and API, written from the code."""

import inspect
import json
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import BaseModel

from gaitkit._files import PACKAGE, make_folder, write_text
from gaitkit.io._hints import Hints
from gaitkit.io._manifest._schema import DatasetEntry, Recipe, SubjectEntry, TrialEntry
from gaitkit.studies._core._registry import STUDIES, study_named


def write_reference(folder: Path) -> None:
    models: dict[str, type[BaseModel]] = {
        "dataset": DatasetEntry,
        "subject": SubjectEntry,
        "trial": TrialEntry,
        "hints": Hints,
        "recipe": Recipe,
    }
    models |= {f"{name}_settings": study_named(name).settings for name in STUDIES}
    make_folder(folder)
    for name, model in models.items():
        write_text(folder / f"{name}.md", _table(model))
    write_text(folder / "options.md", _options())
    write_text(folder / "api.md", _api())


def public_packages() -> list[ModuleType]:
    folders = (file.parent.relative_to(PACKAGE.parent) for file in PACKAGE.rglob("__init__.py"))
    names = sorted(".".join(folder.parts) for folder in folders)
    packages = [import_module(name) for name in names if "._" not in name]
    return [package for package in packages if package.__all__]


def _options() -> str:
    def ask(*command: str) -> str:
        called = [sys.executable, "-P", "-m", "gaitkit", *command, "--help"]
        return subprocess.run(called, capture_output=True, text=True, check=True).stdout

    names = re.findall(r"(?m)^  (\w+)", ask().partition("Commands:")[2])
    return "".join(f"```text\n{ask(name)}```\n\n" for name in names)


def _api() -> str:
    pieces = []
    for package in public_packages():
        pieces.append(f"## {package.__name__}\n")
        things = {name: getattr(package, name) for name in package.__all__}
        pieces += [_entry(name, thing) for name, thing in things.items() if callable(thing)]
    return "\n".join(pieces)


def _entry(name: str, thing: Any) -> str:
    """Its call and its docstring; for a class, its public members' too."""
    lines = [_described(name, thing)]
    if inspect.isclass(thing) and not issubclass(thing, BaseModel):
        for key, member in vars(thing).items():
            inner = getattr(member, "fget", None) or getattr(member, "func", member)
            if key[0] != "_" and inspect.isfunction(inner) and inner.__doc__:
                lines.append(_described(f".{key}", inner, called=inner is member))
    return "```text\n" + "\n\n".join(lines) + "\n```\n"


def _described(name: str, thing: Any, called: bool = True) -> str:
    if called and not (inspect.isclass(thing) and issubclass(thing, BaseModel | Exception)):
        every = inspect.signature(thing).parameters.values()
        public = [p for p in every if p.name != "self" and p.name[0] != "_"]
        call = inspect.Signature([p.replace(annotation=p.empty) for p in public])
        name += re.sub(r"<.* at 0x\w+>", "...", str(call))
    words = inspect.cleandoc(thing.__doc__ or "")
    generated = words.startswith(f"{getattr(thing, '__name__', '')}(")
    return "\n".join([name, *(f"    {line}" for line in words.splitlines() if not generated)])


def _table(model: type[BaseModel]) -> str:
    lines = ["| Key | Default | Meaning |", "|---|---|---|"]
    for name, field in model.model_fields.items():
        if field.is_required():
            default = "required"
        elif isinstance(field.default, BaseModel):
            default = "`{}`"
        else:
            default = "`{}`".format(json.dumps(field.default).replace('"', ""))
        lines.append(f"| `{name}` | {default} | {' '.join((field.description or '').split())} |")
    return "\n".join(lines) + "\n"
