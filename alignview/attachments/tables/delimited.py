"""CSV and TSV as spreadsheets save them."""

import csv
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from alignview.attachments.numbering import Numbering
from alignview.attachments.tables.columns import Column, columns_of
from alignview.attachments.tables.splitting import SEPARATORS, Lines, Records, Splitter
from alignview.core.errors import AlignviewError
from alignview.formats.reading import Reading

SAMPLE_LINES = 200
MOST_FIELDS = 1000


@dataclass(frozen=True, slots=True)
class Table:
    #: The first record may be a header.
    columns: list[Column]
    separator: str
    #: Larger than the columns, so to be cleared once the rows have been looked up.
    numberings: dict[Column, Numbering]


def _filled(record: list[str]) -> int:
    return sum(1 for cell in record if cell.strip())


def _separator(lines: list[str]) -> str:
    """The one that splits most lines into the same number of cells."""

    def score(separator: str) -> tuple[float, int]:
        try:
            widths = Counter(map(len, csv.reader(lines, delimiter=separator)))
        except csv.Error:
            return 0, 0
        width, lines_so = widths.most_common(1)[0]
        return round(lines_so / len(lines), 1) * (width > 1), -SEPARATORS.index(separator)

    if lines[0].count("\t") and all("\t" in line for line in lines):
        return "\t"
    return max(SEPARATORS, key=score)


def _without_titles(records: list[list[str]]) -> list[list[str]]:
    usual = sorted(map(_filled, records))[len(records) // 2]
    for at, record in enumerate(records[:-1]):
        comment = record[0].startswith("#") and len(record) < len(records[-1])
        # A header may lack one cell, as R leaves out the heading of the names.
        below = records[at + 1]
        # Headings merged across several fields leave gaps, above a row that is all words.
        merged = _filled(record) + 2 <= _filled(below) and not any(
            cell[:1].isdigit() for cell in below
        )
        if not comment and not merged and _filled(record) >= max(min(2, usual), usual // 2):
            return records[at:]
    return records[-1:]


def read_table(blocks: Iterator[str], reading: Reading) -> Table:
    lines = Lines(blocks)
    head = [line[:-1] for line in islice(lines, SAMPLE_LINES)]
    named = (
        head[0].strip().lower().strip('"').removeprefix("sep=")
        if head[0].lower().strip('"').startswith("sep=")
        else None
    )
    sample = [line for line in head[named is not None :] if line.strip()]
    if not sample:
        raise AlignviewError(f"{reading.name}: the table has no rows. Check that it is whole.")
    separator = (named or "\t")[0] if named is not None else _separator(sample)
    # Many TSV files use quotes as plain characters. Those that quote, quote whole cells.
    cells = [cell for line in sample for cell in line.split("\t")]
    unquoted = separator == "\t" and not any(len(c) > 1 and c[0] == c[-1] == '"' for c in cells)
    lines.put_back("".join(f"{line}\n" for line in head[named is not None :]).encode())
    splitter = Splitter(lines, separator, not unquoted, reading)
    if not (first := splitter.head(SAMPLE_LINES)):
        raise AlignviewError(f"{reading.name}: the table has no rows. Check that it is whole.")
    first = _without_titles(first)
    if len(first) > 1 and all(
        len(record) == len(first[0]) + 1 and record[-1] for record in first[1:]
    ):
        first[0].insert(0, "")
    width = max(len(first[0]), Counter(map(len, first)).most_common(1)[0][0])
    if width > MOST_FIELDS:
        raise AlignviewError(
            f"{reading.name}: the table has over {MOST_FIELDS:,} fields. Keep fewer."
        )
    found = columns_of(chain([Records.of(first)], splitter.rest()), width, reading)
    return Table(list(found), separator, found)
