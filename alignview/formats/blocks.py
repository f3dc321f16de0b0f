"""Formats whose rows are named again in each block of columns."""

from array import array
from collections.abc import Iterator

from alignview.core.errors import quoted
from alignview.core.records import Rows, header_of
from alignview.formats.assembly import Gatherer
from alignview.formats.reading import Reading


class Blocks(Gatherer):
    """Matches each line to its row. Only hashes of names are kept, as there may be millions."""

    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self._keys = array("q")
        self._by_key: dict[int, int] | None = None
        self._first_block = True
        self._after_break = False
        self._next = 0

    def end_block(self) -> None:
        """Note a blank line. Only if a known name follows has a new block begun."""
        self._after_break = True

    def row_named(
        self, name: bytes, line: int, key: bytes | None = None, description: bytes = b""
    ) -> int:
        code = hash(name if key is None else key)
        keys, after_break = self._keys, self._after_break
        self._after_break = False
        if self._first_block:
            if not (after_break and keys and self._is_known(code)):
                keys.append(code)
                if self._by_key is not None:
                    self._by_key.setdefault(code, len(keys) - 1)
                return self.new_row(header_of(name, description))
            self._first_block = False
        if after_break and code == keys[0]:
            self._next = 0
        row: int | None = self._next % len(keys)
        if keys[row or 0] != code:
            row = self._index().get(code)
        if row is None:
            raise self._reading.fault(
                f"line {line:,}",
                f"the name {quoted(name)} is not in the first block. "
                "Spell each name the same in every block.",
            )
        self._next = row + 1
        return row

    def named_line(
        self, text: bytes, line: int, format_name: str, description: bytes = b""
    ) -> tuple[int, bytes]:
        """The row that a line names, and the rest of the line."""
        name, *rest = text.split(None, 1)
        if not rest:
            raise self._reading.fault(
                f"line {line:,}",
                f"{quoted(text.strip())} is not a name, a blank and residues, as each row of "
                f"{format_name} must be. Check that the file is whole.",
            )
        return self.row_named(name, line, description=description), rest[0]

    def known_row(self, name: bytes, likely: int) -> int | None:
        """The row that has had this name so far, if any."""
        if not self._keys:
            return None
        return likely if self._keys[likely] == hash(name) else self._index().get(hash(name))

    def is_first(self, key: bytes) -> bool:
        return hash(key) == self._keys[0]

    def require_equal_lengths(self, format_name: str) -> None:
        """In these formats a short row is a lost line, and padding would shift its residues."""
        longest = max(self.lengths, default=0)
        if min(self.lengths, default=0) < longest:
            row = next(row for row, length in enumerate(self.lengths) if length < longest)
            raise self._reading.fault(
                f"row {row + 1:,}",
                f"this row has {self.lengths[row]:,} columns and another has {longest:,}, which "
                f"{format_name} does not allow. Check that no line is lost or cut short.",
            )

    def _is_known(self, code: int) -> bool:
        return code == self._keys[0] or code in self._index()

    def _index(self) -> dict[int, int]:
        if self._by_key is None:
            self._by_key = {}
            for row, code in enumerate(self._keys):
                self._by_key.setdefault(code, row)
        return self._by_key

    def rows(self) -> Iterator[Rows]:
        self._check_for_unmarked_blocks()
        return super().rows()

    def _check_for_unmarked_blocks(self) -> None:
        """Blocks with no blank line between them would otherwise pass as repeated names."""
        keys = self._keys
        if not self._first_block or keys.count(keys[0] if keys else 0) < 2:
            return
        period = keys.index(keys[0], 1)
        if period > 1 and not len(keys) % period and keys[period:] == keys[:-period]:
            raise self._reading.fault(
                f"row {period + 1:,}",
                "all the names come again with no blank line before them, so these could be more "
                "columns or more rows. Put a blank line between blocks, or make the names differ.",
            )
