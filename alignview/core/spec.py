"""Reads JSON that a user wrote, and names the part at fault when it is wrong."""

import hashlib
import json
import re
from collections.abc import Callable, Collection
from typing import Any

from alignview.core.errors import AlignviewError, quoted
from alignview.core.spans import Span

Warn = Callable[[str], None]
LONGEST_LIST = 1_000_000
ID = re.compile(r"[1-9][0-9]{14}")


def short_id(content: bytes) -> str:
    """Fifteen digits: an id that also fits among the numbers of a tile's key."""
    number = int.from_bytes(hashlib.sha256(content).digest()[:8])
    return str(10**14 + number % (9 * 10**14))


def canonical(value: Any) -> Any:
    """The same JSON, without the differences that mean nothing."""
    if isinstance(value, dict):
        pairs = ((key, canonical(item)) for key, item in value.items())
        return {
            k: v
            for k, v in pairs
            if v is not None and v is not False and (v not in ([], {}) or k == "in")
        }
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    if hasattr(value, "tolist"):
        return canonical(value.tolist())
    return int(value) if isinstance(value, float) and value.is_integer() else value


def spelt(value: object) -> str:
    return json.dumps(value, sort_keys=True, default=repr)


class Part:
    """A JSON object and the path to it, such as "filter[0]"."""

    def __init__(self, value: object, path: str, warn: Warn = lambda _: None) -> None:
        """`warn` hears of likely slips, in this part or any inside it."""
        self.path, self.warn = path, warn
        if not isinstance(value, dict):
            raise AlignviewError(f"{path or 'The request'} must be a JSON object.")
        self.fields: dict[str, Any] = value
        self._asked: list[str] = []

    def _name(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def fault(self, key: str, cause: str) -> AlignviewError:
        return AlignviewError(f"{self._name(key)} {cause}.")

    def has(self, key: str) -> bool:
        self._asked.append(key)
        return self.fields.get(key) is not None

    def get(self, key: str) -> Any:
        if not self.has(key):
            raise self.fault(key, "is missing")
        return self.fields[key]

    def done(self) -> None:
        """Refuse a field that was never asked for: it is a slip, and would be ignored."""
        for key in self.fields.keys() - set(self._asked):
            known = ", ".join(dict.fromkeys(self._asked))
            raise AlignviewError(f"{quoted(self._name(str(key)))} is not known. Use: {known}.")

    def flag(self, key: str) -> bool:
        if self.has(key) and not isinstance(self.fields[key], bool):
            raise self.fault(key, "must be true or false")
        return bool(self.fields.get(key))

    def text(self, key: str) -> str:
        if not isinstance(value := self.get(key), str) or not value:
            raise self.fault(key, "must be text, and not empty")
        return value

    def choice(self, key: str, choices: Collection[str]) -> str:
        if (value := self.text(key)) not in choices:
            some = ", ".join(list(choices)[:40])
            raise self.fault(key, f"is {quoted(value)}, which is not one of: {some}")
        return value

    def index(self, key: str, limit: int) -> int:
        return self.whole(key, 0, limit - 1)

    def whole(self, key: str, low: int, high: int) -> int:
        if type(value := self.get(key)) is not int or not low <= value <= high:
            raise self.fault(key, f"must be a whole number from {low} to {high}")
        return value

    def span(self, axis: str, limit: int) -> Span:
        """From `row_start` and `row_end`, or `col_start` and `col_end`. The end is clamped."""
        start, end = self.index(f"{axis}_start", limit), self.index(f"{axis}_end", 10**15)
        return Span.requested(axis, start, end, limit)

    def number(self, key: str, low: float = -1e300, high: float = 1e300) -> float:
        if type(value := self.get(key)) not in (int, float) or not low <= value <= high:
            bounds = f" from {low:g} to {high:g}" if high < 1e300 else ""
            raise self.fault(key, f"must be a number{bounds}")
        return float(value)

    def items(self, key: str, kind: type, longest: int = LONGEST_LIST) -> list[Any]:
        values = self.fields[key] if self.has(key) else []
        if not isinstance(values, list) or not all(type(item) is kind for item in values):
            what = {int: "whole numbers", str: "texts", dict: "objects", list: "lists"}[kind]
            raise self.fault(key, f"must be a list of {what}")
        if len(values) > longest:
            raise self.fault(key, f"has more than {longest:,} entries, which is the limit")
        return values

    def indices(self, key: str, limit: int, longest: int = LONGEST_LIST) -> list[int]:
        values = self.items(key, int, longest)
        if values and not 0 <= min(values) <= max(values) < limit:
            raise self.fault(key, f"must hold whole numbers from 0 to {limit - 1}")
        return values

    def part(self, key: str) -> "Part":
        return Part(self.fields[key] if self.has(key) else {}, self._name(key), self.warn)

    def parts(self, key: str, longest: int = 64) -> list["Part"]:
        values = self.items(key, dict, longest)
        return [
            Part(value, f"{self._name(key)}[{at}]", self.warn) for at, value in enumerate(values)
        ]
