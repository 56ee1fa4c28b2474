"""YAML in which every value is text until its field says otherwise.

Plain YAML reads the subject `010` as 8 and the subject `no` as false.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import yaml

from gaitkit._errors import InputError, Problems
from gaitkit._validation import Location
from gaitkit.io._limits import MANIFEST_VALUES

_DEEPEST = 200
_NULL, _MERGE, _TEXT = (f"tag:yaml.org,2002:{tag}" for tag in ("null", "merge", "str"))


class _TextLoader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.repeats: list[tuple[int, str]] = []

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        first_lines: dict[str, int] = {}
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.tag == _MERGE:
                continue
            key.tag = _TEXT
            if first := first_lines.get(key.value):
                problem = f"'{key.value}' is listed twice, first on line {first}"
                self.repeats.append((key.start_mark.line + 1, problem))
            first_lines.setdefault(key.value, key.start_mark.line + 1)
        return node


_TextLoader.add_implicit_resolver(_NULL, re.compile(r"^(?:~|null|)$"), ["~", "n", ""])
_TextLoader.add_implicit_resolver(_MERGE, re.compile(r"^<<$"), ["<"])


@dataclass(frozen=True)
class Document:
    """Parsed YAML that can say on which line each value stood."""

    content: Any
    source: str
    _root: yaml.Node | None
    _pairs: dict[yaml.Node, Any] = field(default_factory=dict, compare=False, repr=False)
    """Each mapping's pairs by key, so that many mistakes in a long one are placed quickly."""

    def place(self, location: Location) -> str:
        """The source and line of a value, or of the nearest thing around it that exists."""
        node, line = self._root, 0
        for part in location:
            if isinstance(node, yaml.MappingNode):
                if node not in self._pairs:
                    self._pairs[node] = {str(pair[0].value): [pair] for pair in node.value}
                found = self._pairs[node].get(str(part), [])
            elif isinstance(node, yaml.SequenceNode) and isinstance(part, int):
                found = [(item, item) for item in node.value[part : part + 1]]
            else:
                found = []
            if not found:
                break
            key, node = found[-1]
            line = key.start_mark.line
        return f"{self.source}, line {line + 1}"


def parse_yaml(text: str, source: str, problems: Problems | None = None) -> Document:
    """A key that is listed twice is an error, or with `problems` is noted there."""
    try:
        _require_few_values(text, source)
        loader = _TextLoader(text)
        root = loader.get_single_node()
        repeats = problems or Problems()
        for number, problem in sorted(loader.repeats):
            repeats.add(f"{source}, line {number}: {problem}. Remove or rename one.")
        if problems is None:
            repeats.raise_any()
        return Document(loader.construct_document(root) if root else None, source, root)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        mend = "Check the brackets and quotes, and indent with spaces, not tabs."
        if "escape" in str(error.problem):
            mend = "Write a Windows path in single quotes, or with / between its folders."
        raise InputError(f"{source}{line}: {error.problem}. {mend}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{source}: this is not YAML ({error}). Save it as plain text.") from None


def _require_few_values(text: str, source: str) -> None:
    """Count before building anything, with the parser in C if there is one."""
    try:
        count = _count_values(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    except (yaml.YAMLError, UnicodeError):  # the parser in Python says more of what is wrong
        count = _count_values(yaml.parse(text, yaml.SafeLoader))
    if count > MANIFEST_VALUES:
        raise InputError(
            f"{source}: with its aliases written out, it is past the limit of "
            f"{MANIFEST_VALUES:,} values. Divide it into several manifests."
        )


@dataclass(slots=True)
class _Open:
    """A list or a mapping whose end has not come yet."""

    anchor: str | None
    is_mapping: bool
    count_before: int
    n_items: int = 0


def _count_values(events: Iterable[yaml.Event]) -> int:
    """Keys do not count, and an alias counts as all that it stands for. Stops past the limit."""
    count, sizes, around = 0, dict[str | None, int](), [_Open(None, False, 0)]
    for event in events:
        if isinstance(event, yaml.NodeEvent):
            inner = around[-1]
            inner.n_items += 1
            if isinstance(event, yaml.ScalarEvent):
                sizes[event.anchor] = 1
                count += not (inner.is_mapping and inner.n_items % 2)
            elif isinstance(event, yaml.AliasEvent):
                count += sizes.get(event.anchor, 1)
            else:
                sizes[event.anchor] = MANIFEST_VALUES  # inside itself, it would never end
                around.append(_Open(event.anchor, isinstance(event, yaml.MappingStartEvent), count))
                count += 1
            if count > MANIFEST_VALUES:
                break
            if len(around) > _DEEPEST:
                raise RecursionError(f"it is nested more than {_DEEPEST} deep")
        elif isinstance(event, yaml.CollectionEndEvent):
            ended = around.pop()
            sizes[ended.anchor] = count - ended.count_before
    return count
