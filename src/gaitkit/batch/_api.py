"""A Sphinx extension that gives each public name a page, from its numpydoc docstring.

Only the book loads it. The pages are in no table of contents, since the theme would put all of them
in the menu of every page. They have a menu of their own, which is also much quicker to build.
"""

import inspect
import re
from collections import Counter
from functools import cache
from pathlib import Path

from pydantic import BaseModel
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.ext.autodoc import ClassDocumenter

from gaitkit._files import make_folder, write_text
from gaitkit.batch._reference import public_members, public_names, settings_table
from gaitkit.batch._render import BOOK

_FOLDER, _MENU = "reference/api", "api-menu.html"
_SETTINGS = {
    "autodoc_typehints": "none",  # the docstrings give the types, with their shapes
    "autodoc_member_order": "bysource",
    "autosummary_generate": False,
    "copybutton_prompt_text": r">>> |\.\.\. ",
    "copybutton_prompt_is_regexp": True,
    "add_module_names": False,
    "numpydoc_show_class_members": False,
    "toc_object_entries_show_parents": "hide",
    "html_sidebars": {f"{_FOLDER}/*": ["navbar-logo.html", "search-button-field.html", _MENU]},
}
_TYPED_SECTIONS = ("Parameters", "Returns", "Yields", "Raises", "Attributes")
# Code and roles stay as they are. A quoted word becomes code, or Sphinx would curl its quotes.
_MARKED = re.compile(r'``.*?``|:`.*?`|`(?P<name>[^`]+)`(?![\w`])|(?<!\w)(?P<text>"\S+?")(?!\w)')


class _ClassUnderAnyName(ClassDocumenter):
    """Of a class that is exported under another name, autodoc would say only "alias of"."""

    def import_object(self, raiseerror: bool = False) -> bool:
        found = super().import_object(raiseerror)
        self.doc_as_attr = False
        return found


def setup(app: Sphinx) -> dict[str, bool]:
    for extension in ("sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"):
        app.setup_extension(extension)
    app.add_autodocumenter(_ClassUnderAnyName, override=True)
    app.connect("config-inited", _configure)
    # By then Jupyter Book has excluded the files that its table of contents does not list.
    app.connect("builder-inited", _write_pages)
    app.connect("autodoc-process-docstring", _link_names, priority=400)  # before numpydoc
    # numpydoc's own listener parses every docstring again, to find the signatures of C functions.
    app.events.listeners["autodoc-process-signature"].clear()
    app.connect("autodoc-process-signature", _shorten_signature)
    app.connect("html-page-context", _add_menu, priority=400)  # before the theme draws it
    return {"parallel_read_safe": True}


def _configure(app: Sphinx, config: Config) -> None:
    for name, value in _SETTINGS.items():
        config[name] = value
    config.templates_path = [*config.templates_path, str(BOOK / "_templates")]


@cache
def _pages() -> dict[str, str]:
    """Each public name's page. Without the suffix, `Hjorth` and `hjorth` are one file on macOS."""
    things = public_names().items()
    return {path: f"{_FOLDER}/{path}{'-class' * inspect.isclass(thing)}" for path, thing in things}


def _write_pages(app: Sphinx) -> None:
    make_folder(Path(app.srcdir) / _FOLDER)
    for path, thing in public_names().items():
        write_text(Path(app.srcdir) / f"{_pages()[path]}.md", _page(path, thing))


def _add_menu(app: Sphinx, page: str, template: str, context: dict[str, object], _: object) -> None:
    if page.startswith(f"{_FOLDER}/"):
        package = page.removeprefix(f"{_FOLDER}/").rpartition(".")[0]
        split = ((*path.rsplit(".", 1), file) for path, file in _pages().items())
        context["api_package"] = package
        context["api_menu"] = [(name, file) for parent, name, file in split if parent == package]


def _page(path: str, thing: object) -> str:
    package, _, name = path.rpartition(".")
    kind = "class" if inspect.isclass(thing) else "function" if callable(thing) else "data"
    members = ", ".join(public_members(thing))
    lines = [
        "---\norphan: true\n---",
        f"# {package.removeprefix('gaitkit.')}.{name}\n",
        f"In {{ref}}`{package}`.\n",
        f"```{{eval-rst}}\n.. currentmodule:: {package}\n\n.. auto{kind}:: {name}",
        f"   :members: {members}\n   :undoc-members:\n```\n" if members else "```\n",
    ]
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        lines += ["## Settings\n", settings_table(thing)]
    return "\n".join(lines)


def _shorten_signature(
    app: Sphinx, what: str, path: str, thing: object, options: object, call: str | None, _: object
) -> tuple[str, None] | None:
    """Without private arguments, and with ... for a default that has no readable value."""
    if not callable(thing) or not call:
        return None
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        return "(**settings)", None
    call = re.sub(r"<[^<>]*(<\w+>[^<>]*)*>", "...", call)
    return re.sub(r", _[^,)]+|(?<=\()_[^,)]+(, )?", "", call), None


def _link_names(
    app: Sphinx, what: str, path: str, thing: object, options: object, lines: list[str]
) -> None:
    """Link the public names that stand in backticks, and the classes that stand as types."""
    own = inspect.signature(thing).parameters if inspect.isfunction(thing) else {}

    def link(name: str) -> str | None:
        target = _target(name, path)
        return target and f":py:obj:`{name.removeprefix('gaitkit.')} <{target}>`"

    def marked(found: re.Match[str]) -> str:
        if name := found["name"]:
            return (name not in own and link(name)) or f"``{name}``"
        return f"``{found[0]}``" if found["text"] else found[0]

    def class_name(found: re.Match[str]) -> str:
        return (link(found[1]) or found[1]) + ("\\" + found[2] if found[2] else "")

    section = ""
    for i, line in enumerate(lines):
        if lines[i + 1 : i + 2] == ["-" * len(line)] and line:
            section = line
        elif not line.lstrip().startswith((">>>", "...")) and section != "See Also":
            if section in _TYPED_SECTIONS and line[:1].isalpha():
                line = re.sub(r"(?<![`\w.])((?:\w+\.)*[A-Z]\w+)(\[?)", class_name, line)
            line = re.sub(r"\|(\w+)\|", r"\\|\1\\|", line)  # an absolute value
            lines[i] = _MARKED.sub(marked, line)


def _target(name: str, place: str) -> str | None:
    """The public name that `name` means in the docstring of `place`: the nearest, or the only."""
    paths, unique = _paths()
    scopes = place.split(".")
    nearest = (".".join([*scopes[:depth], name]) for depth in range(len(scopes), -1, -1))
    kind, dot, member = name.partition(".")
    anywhere = unique.get(kind, kind) + dot + member
    return next((path for path in (*nearest, anywhere) if path in paths), None)


@cache
def _paths() -> tuple[set[str], dict[str, str]]:
    """Everything that has an entry, and the classes whose name no other class has."""
    things = public_names()
    members = {f"{path}.{key}" for path in things for key in public_members(things[path])}
    classes = {path: path.rpartition(".")[2] for path in things if inspect.isclass(things[path])}
    counts = Counter(classes.values())
    return {*things, *members}, {name: path for path, name in classes.items() if counts[name] == 1}
