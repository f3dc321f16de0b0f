"""CSV and TSV as spreadsheets save them."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, count, islice

import numpy as np

from alignview.attachments.attached import lines_of
from alignview.core.errors import AlignviewError, counted
from alignview.core.residues import Array
from alignview.formats.reading import Reading

SAMPLE_LINES = 200
RECORDS_AT_ONCE = 20_000
MOST_FIELDS = 1000


@dataclass(frozen=True, slots=True)
class Column:
    """Distinct texts, and for each record the index of its own."""

    texts: list[str]
    codes: Array

    @property
    def first(self) -> str:
        return self.texts[int(self.codes[0])]


@dataclass(frozen=True, slots=True)
class Table:
    #: The first record may be a header.
    columns: list[Column]
    separator: str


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
        return round(lines_so / len(lines), 1) * (width > 1), -"\t;,|".index(separator)

    if lines[0].count("\t") and all("\t" in line for line in lines):
        return "\t"
    return max("\t;,|", key=score)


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
    lines = lines_of(blocks)
    head = list(islice(lines, SAMPLE_LINES))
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
    reader = csv.reader(
        (line + "\n" for line in chain(head[named is not None :], lines)),
        delimiter=separator,
        quoting=csv.QUOTE_NONE if unquoted else csv.QUOTE_MINIMAL,
        skipinitialspace=separator != "\t",
        strict=False,
    )
    records = (record for record in reader if "".join(record).strip())
    try:
        first = list(islice(records, SAMPLE_LINES))
        if not first:
            raise AlignviewError(f"{reading.name}: the table has no rows. Check that it is whole.")
        first = _without_titles(first)
        if len(first) > 1 and all(
            len(record) == len(first[0]) + 1 and record[-1] for record in first[1:]
        ):
            first[0].insert(0, "")
        return Table(_columns(chain(first, records), first, reading), separator)
    except csv.Error:
        raise reading.fault(
            f"line {reader.line_num:,}", "a cell is too long to be one. Look for an unclosed quote."
        ) from None


def _columns(
    records: Iterator[list[str]], first: list[list[str]], reading: Reading
) -> list[Column]:
    width = max(len(first[0]), Counter(map(len, first)).most_common(1)[0][0])
    if width > MOST_FIELDS:
        raise AlignviewError(
            f"{reading.name}: the table has over {MOST_FIELDS:,} fields. Keep fewer."
        )
    known: list[dict[str, int]] = [defaultdict(count().__next__) for _ in range(width)]
    codes: list[list[Array]] = [[] for _ in range(width)]
    total = 0
    while batch := list(islice(records, RECORDS_AT_ONCE)):
        for at, record in enumerate(batch):
            if len(record) != width:
                if _filled(record[width:]) or record[-1].count("\n") > 1:
                    raise reading.fault(
                        f"record {total + at + 1:,}",
                        f"this has {counted(len(record), 'cell')} where the others have {width}. "
                        "Put quotes round a cell that holds the separator, and close each quote.",
                    )
                batch[at] = (record + [""] * width)[:width]
        total += len(batch)
        reading.limits.check(
            "table_cells", total * width, f"{reading.name}: the table has", "cells"
        )
        for seen, parts, cells in zip(known, codes, zip(*batch, strict=True), strict=True):
            parts.append(np.fromiter(map(seen.__getitem__, map(str.strip, cells)), np.int32))
    columns = [
        Column(list(seen), np.concatenate(parts)) for seen, parts in zip(known, codes, strict=True)
    ]
    return [column for column in columns if any(column.texts)]
