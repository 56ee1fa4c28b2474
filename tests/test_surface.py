"""Whatever was once public stays so. Run this file to add what is new to the pins."""

import ast
import inspect
import json
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import FunctionType

import nbformat
from pydantic import BaseModel
from typer.main import get_command

from gaitkit.batch._reference import public_packages
from gaitkit.cli._app import app
from gaitkit.io._hints import Hints
from gaitkit.io._manifest._schema import DatasetEntry, Recipe, SubjectEntry, TrialEntry

PINS = Path(__file__).with_name("public_surface.json")


def arguments(thing):
    """In order, with a star before those that must be named."""
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        return [f"*{name}" for name in thing.model_fields]
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    parameters = inspect.signature(thing).parameters.values()
    return ["*" * (p.kind >= p.KEYWORD_ONLY) + p.name for p in parameters if p.name[0] != "_"]


def members(thing):
    """The methods and properties that we gave a class."""
    ours = [kind for kind in getattr(thing, "__mro__", ()) if kind.__module__.startswith("gaitkit")]
    return {
        name: arguments(member)
        for kind in reversed(ours)
        for name, member in vars(kind).items()
        if name[0] != "_" and isinstance(member, FunctionType | property | cached_property)
    }


def surface():
    import_module("gaitkit.cli")
    found = {}
    for package in public_packages():
        for name in package.__all__:
            thing, path = getattr(package, name), f"{package.__name__}.{name}"
            found[path] = arguments(thing)
            found |= {f"{path}.{member}": own for member, own in members(thing).items()}
    for name, command in get_command(app).commands.items():
        flags = [flag for each in command.params for flag in each.opts + each.secondary_opts]
        found[f"gaitkit {name}"] = [f"*{flag}" if flag[0] == "-" else flag for flag in flags]
    for model in (DatasetEntry, SubjectEntry, TrialEntry, Recipe, Hints):
        found[f"manifest {model.__name__}"] = arguments(model)
    for file in PINS.parents[1].glob("notebooks/*/*.ipynb"):
        cells = nbformat.read(file, as_version=4).cells
        (source,) = (c.source for c in cells if "parameters" in c.metadata.get("tags", []))
        names = [f"*{line.targets[0].id}" for line in ast.parse(source).body]
        found[f"notebook {file.parent.name}/{file.name}"] = names
    return found


def lost(pinned, now):
    def keeps(old, new):
        before, after = ([name for name in names if name[0] != "*"] for names in (old, new))
        return after[: len(before)] == before and set(old) <= set(new)

    return [name for name, old in pinned.items() if name not in now or not keeps(old, now[name])]


def test_nothing_public_is_lost_and_nothing_new_goes_unpinned():
    pinned, now = json.loads(PINS.read_text()), surface()
    assert lost(pinned, now) == []
    assert lost(now, pinned) == [], "if these are meant to be public, run tests/test_surface.py"


if __name__ == "__main__":
    now = surface()
    assert not lost(json.loads(PINS.read_text()), now)
    lines = [f" {json.dumps(name)}: {json.dumps(now[name])}" for name in sorted(now)]
    PINS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
