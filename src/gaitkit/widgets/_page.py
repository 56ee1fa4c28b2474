"""Putting JavaScript modules and their data into one piece of HTML that needs no other file."""

import base64
import json
import re
import uuid
import zlib
from pathlib import Path
from typing import Any

_SCRIPTS = Path(__file__).with_name("js")
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./([\w.]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function|const|class) (\w+))", re.MULTILINE)


def bundle(*names: str) -> str:
    """Files of the folder `js` and all that they import, as one script.

    The script defines `modules`, which holds each file's exports under the file's name. The files
    may use ``import { a, b } from "./file.js";`` and `export` before a declaration, and no other
    form of either.
    """
    parts: dict[str, str] = {}

    def add(name: str) -> None:
        if name in parts:
            return
        source = (_SCRIPTS / name).read_text(encoding="utf-8")
        for _, needed in _IMPORT.findall(source):
            add(needed)
        exports = ", ".join(exported for _, exported in _EXPORT.findall(source))
        body = _EXPORT.sub(r"\1", _IMPORT.sub(r'const \1 = modules["\2"];', source))
        parts[name] = f'modules["{name}"] = (() => {{\n{body}\nreturn {{ {exports} }};\n}})();'

    for name in names:
        add(name)
    return "\n".join(["const modules = {};", *parts.values()])


def static_html(script: str, style: str, stored: Any) -> str:
    """HTML whose `script` defines `show(element, payload)`. `inflate(payload)` gives `stored`."""
    # As base64, no text of a user's can close the script.
    payload = base64.b64encode(zlib.compress(json.dumps(stored).encode())).decode()
    key = f"gaitkit-{uuid.uuid4().hex}"
    return (
        f'<style>{style}</style><div id="{key}">This explorer needs JavaScript.</div>'
        f'<script type="module">{script}\n'
        f'show(document.getElementById("{key}"), "{payload}");</script>'
    )
