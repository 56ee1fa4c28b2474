"""YAML in which every value is text until its field says otherwise.

Plain YAML reads the subject `010` as 8 and the subject `no` as false.
"""

import re
from dataclasses import dataclass
from typing import Any, ClassVar

import yaml

from gaitkit._errors import InputError
from gaitkit._validation import Location

_NULL, _MERGE, _TEXT = (f"tag:yaml.org,2002:{tag}" for tag in ("null", "merge", "str"))


class _TextLoader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        first_lines: dict[str, int] = {}
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.tag == _MERGE:
                continue
            key.tag = _TEXT
            if first := first_lines.get(key.value):
                raise yaml.MarkedYAMLError(
                    problem=f"'{key.value}' is listed twice, first on line {first}",
                    problem_mark=key.start_mark,
                    note="Remove or rename one.",
                )
            first_lines[key.value] = key.start_mark.line + 1
        return node


_TextLoader.add_implicit_resolver(_NULL, re.compile(r"^(?:~|null|)$"), ["~", "n", ""])
_TextLoader.add_implicit_resolver(_MERGE, re.compile(r"^<<$"), ["<"])


@dataclass(frozen=True)
class Document:
    """Parsed YAML that can say on which line each value stood."""

    content: Any
    source: str
    _root: yaml.Node | None

    def place(self, location: Location) -> str:
        """The source and line of a value, or of the nearest thing around it that exists."""
        node, line = self._root, 0
        for part in location:
            if isinstance(node, yaml.MappingNode):
                found = [pair for pair in node.value if pair[0].value == part]
            elif isinstance(node, yaml.SequenceNode) and isinstance(part, int):
                found = [(item, item) for item in node.value[part : part + 1]]
            else:
                found = []
            if not found:
                break
            key, node = found[-1]
            line = key.start_mark.line
        return f"{self.source}, line {line + 1}"


def parse_yaml(text: str, source: str) -> Document:
    try:
        loader = _TextLoader(text)
        root = loader.get_single_node()
        return Document(loader.construct_document(root) if root else None, source, root)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        mend = error.note or "Check the brackets and quotes, and indent with spaces, not tabs."
        raise InputError(f"{source}{line}: {error.problem}. {mend}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{source}: this is not YAML ({error}). Save it as plain text.") from None
