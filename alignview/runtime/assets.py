"""Where the page's files are: inside the package once installed, beside it in a checkout."""

import json
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parents[1]
STATIC = _PACKAGE / "static" if (_PACKAGE / "static").is_dir() else _PACKAGE.parent / "static"


@cache
def schemes() -> dict[str, Any]:
    """The colour schemes, by name."""
    found: dict[str, Any] = json.loads((STATIC / "schemes.json").read_text(encoding="utf-8"))
    return found
