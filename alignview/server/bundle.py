"""Joins the page's ES modules into one script, with no build step and no Node.

Fetched one by one, the modules cost the first screen a request each. A notebook, which has no
server to fetch from, needs them as one text anyway. Only the plain forms of `import` and
`export` that the modules use are understood; any other is an error, not a silent fault.
"""

import posixpath
import re
from functools import cache

from alignview.runtime.assets import STATIC

_IMPORT = re.compile(r'^import \{([^}]*)\} from "([^"]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function\*?|class|const) (\w+))", re.MULTILINE)
_OTHER = re.compile(r"^(import|export)\b.*", re.MULTILINE)


@cache
def script(entry: str) -> str:
    """A module and all that it imports. What it exports is in the constant `entry`."""
    done: dict[str, str] = {}

    def add(path: str, importers: tuple[str, ...]) -> str:
        name = "$" + re.sub(r"\W", "_", path)
        if path in importers:
            raise ValueError(f"{path} imports itself, through {importers[-1]}")
        if name in done:
            return name

        def bind(match: re.Match[str]) -> str:
            target = posixpath.normpath(posixpath.join(posixpath.dirname(path), match[2]))
            names = match[1].replace(" as ", ": ")
            return f"const {{{names}}} = {add(target, (*importers, path))};\n"

        text = _IMPORT.sub(bind, (STATIC / path).read_text(encoding="utf-8"))
        exported = ", ".join(match[2] for match in _EXPORT.finditer(text))
        text = _EXPORT.sub(r"\1", text)
        if other := _OTHER.search(text):
            raise ValueError(f"{path}: cannot bundle {other[0]!r}")
        done[name] = f"// {path}\nconst {name} = (() => {{\n{text}return {{{exported}}};\n}})();\n"
        return name

    name = add(entry, ())
    return "".join(done.values()) + f"const entry = {name};\n"


@cache
def styles(own_page: bool) -> str:
    sheets = sorted((STATIC / "style").glob("*.css"))
    wanted = (sheet for sheet in sheets if own_page or sheet.name != "page.css")
    return "\n".join(sheet.read_text(encoding="utf-8") for sheet in wanted)
