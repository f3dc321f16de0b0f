"""A field's values as groups: each category, or each week, month or year."""

from datetime import date
from typing import Any

import numpy as np

from alignview.attachments.tables.metadata import Field, field_in
from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.store.reader import Store

BINS = ("week", "month", "year")
_EPOCH = date(1970, 1, 1).toordinal()
_UNITS = {"month": "datetime64[M]", "year": "datetime64[Y]"}


def _bins_of(days: Array, size: str) -> Array:
    """Day 1 is a Monday, on which ISO weeks start."""
    if size == "week":
        return np.asarray((days - 1) // 7)
    return np.asarray((days - _EPOCH).astype("datetime64[D]").astype(_UNITS[size]), np.int64)


def _first_day(number: int, size: str) -> int:
    if size == "week":
        return 7 * number + 1
    return _EPOCH + int(np.array(number, _UNITS[size]).astype("datetime64[D]").astype(np.int64))


class Groups:
    """They count from 0 in the field's order. The last has the rows that fit in no other."""

    def __init__(self, field: Field, size: str | None) -> None:
        self.field, self.size = field, size
        placed, numbers = ~field.unread(), np.arange(len(field.texts))
        if size:
            days = (np.nan_to_num(ends, nan=1).astype(np.int64) for ends in field.bounds())
            numbers, last = (_bins_of(each, size) for each in days)
            placed &= numbers == last
        self._numbers, places = np.unique(numbers[placed], return_inverse=True)
        self._by_code = np.full(len(placed) + 1, len(self._numbers), np.int32)
        self._by_code[:-1][placed] = places

    def of_rows(self, rows: Array | slice = slice(None)) -> Array:
        return self._by_code.take(self.field.codes[rows])

    def described(self, group: int) -> dict[str, Any]:
        """Its value; and for dates its first and last day."""
        if group == len(self._numbers):
            return {"value": None}
        number = int(self._numbers[group])
        if not self.size:
            return {"value": self.field.texts[number]}
        first = date.fromordinal(_first_day(number, self.size))
        last = date.fromordinal(min(date.max.toordinal(), _first_day(number + 1, self.size) - 1))
        names = {"month": str(first)[:7], "year": str(first)[:4]}
        value = names.get(self.size) or "{:04}-W{:02}".format(*first.isocalendar())
        return {"value": value, "first_day": str(first), "last_day": str(last)}


def groups_in(store: Store, part: Part, key: str, usual: str | None = None) -> Groups:
    """The field at `key`, in the `bin` beside it. `usual` is for dates that are given none."""
    field = field_in(store, part, key)
    if not part.has("bin"):
        return Groups(field, usual if field.type == "date" else None)
    if field.type != "date":
        raise part.fault("bin", f"needs a field of dates, and this one is {field.type}")
    return Groups(field, part.choice("bin", BINS))
