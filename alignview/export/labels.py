"""Names that are distinct and that a format's readers take, as all but FASTA need."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from alignview.core.errors import counted, quoted
from alignview.core.records import split_header
from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.export.block import ROWS_AT_ONCE, Block, Starts
from alignview.export.headers import Headers
from alignview.runtime import progress

#: A repeated name takes in its description up to this length.
LONGEST_DESCRIBED = 60


@dataclass(frozen=True, slots=True)
class Spelling:
    #: Each match becomes an underscore.
    refused: re.Pattern[str]
    longest: int = 100_000
    #: Names that are the same after this are one name to the format's readers.
    key: Callable[[str], str] = str
    ascii: bool = False

    def __call__(self, name: str) -> str:
        if self.ascii and not name.isascii():
            name = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
        return self.refused.sub("_", name)[: self.longest] or "unnamed"


#: A line that starts with these is markup, and one of only these marks a conservation line.
MARKUP = r"^(?=#|//|[*:.]+$)"
PLAIN = Spelling(re.compile(rf"[\s\x00-\x1f\x7f]|{MARKUP}"))


class Labels:
    """A repeated name gets its description, and if that is not enough its row's number."""

    def __init__(self, block: Block, spelling: Spelling = PLAIN) -> None:
        self._headers, self._spelling, self._rows = Headers(block), spelling, block.box.rows
        self._described, self._numbered = np.zeros((2, len(self._rows)), np.uint8)
        self.width = self.changed = 0
        self._has_descriptions, self._warnings = False, block.warnings
        while True:
            keys, self.width, self.changed, example = [], 0, 0, ""
            for rows in self._rows.pieces(ROWS_AT_ONCE):
                progress.report(0)
                pairs = self.headers(rows)
                labels = list(self.of(rows, pairs))
                keys.append(np.fromiter(map(hash, map(spelling.key, labels)), np.int64))
                changes = [(a, b) for (a, _), b in zip(pairs, labels, strict=True) if a != b]
                self.width = max(self.width, *(len(label.encode()) for label in labels))
                self.changed += len(changes)
                self._has_descriptions |= any(description for _, description in pairs)
                example = example or " is now ".join(map(quoted, changes[0] if changes else ()))
            if not self._part(np.concatenate(keys)):
                break
        if self.changed:
            block.warnings.append(
                f"Changed {counted(self.changed, 'name')}, since this format's readers need "
                f"distinct names without certain characters: {example}."
            )

    def warn_of_descriptions(self) -> None:
        if self._has_descriptions:
            self._warnings.append(
                "This format has no place for the rows' descriptions. FASTA and Stockholm do."
            )

    def _part(self, keys: Array) -> bool:
        """Take the next step with the labels that repeat, and say whether there were any."""
        _, firsts, at, counts = np.unique(
            keys, return_index=True, return_inverse=True, return_counts=True
        )
        repeated = counts[at] > 1
        if self._has_descriptions and not self._described.any():
            self._described[repeated] = 1
        else:
            self._numbered[repeated & (firsts[at] != np.arange(len(keys)))] += 1
        return bool(repeated.any())

    def headers(self, rows: Span) -> list[tuple[str, str]]:
        return list(map(split_header, self._headers(rows)))

    def of(self, rows: Span, pairs: list[tuple[str, str]]) -> Iterator[str]:
        here, spelling = rows.indices - self._rows.start, self._spelling
        steps = zip(
            pairs, self._described[here].tolist(), self._numbered[here].tolist(), strict=True
        )
        for row, ((name, description), described, numbered) in enumerate(steps, rows.start + 1):
            if described and description:
                name = f"{name} {description}".strip()[: max(len(name), LONGEST_DESCRIBED)].rstrip()
            suffix = f"_row{row}" * numbered
            yield spelling(name)[: spelling.longest - len(suffix)] + suffix

    def __call__(self, rows: Span) -> list[str]:
        return list(self.of(rows, self.headers(rows)))

    def padded(self, width: int) -> Starts:
        """With few rows they are kept, for formats that name each row again in every block."""

        def starts(rows: Span) -> list[bytes]:
            return [name.encode().ljust(width) + b" " for name in self(rows)]

        if len(self._rows) > 4 * ROWS_AT_ONCE:
            return starts
        known, first = starts(self._rows), self._rows.start
        return lambda rows: known[rows.start - first : rows.end - first]
