"""A table of numbers for columns, shown as tracks."""

import re
from collections.abc import Iterator

import numpy as np

from alignview.attachments.attached import AttachOptions
from alignview.attachments.tables import values
from alignview.attachments.tables.columns import Column
from alignview.attachments.tables.delimited import read_table
from alignview.core.errors import AlignviewError, quoted
from alignview.core.residues import Array
from alignview.core.spans import Span
from alignview.formats.reading import Reading
from alignview.store.packs import Pack
from alignview.store.reader import Matrix, Store

MOST_TRACKS = 16
_PLACE = re.compile(r"(?i)#?\s*(col(umn)?|pos(ition)?|site)")


def looks_like(start: str) -> bool:
    """Whether it is numbers under a heading such as "column", or one field of them."""
    lines = [line.strip() for line in start.split("\n", 20)[:20] if line.strip()]
    records = [[cell.strip(' "') for cell in re.split(r"[\t,;]", line)] for line in lines]
    for at, record in enumerate(records[:8]):
        for field, heading in enumerate(record):
            below = ["".join(other[field : field + 1]) for other in records[at + 1 :]]
            # A table of samples may have a "site" too, but then its names are not numbers.
            if _PLACE.fullmatch(heading) and all(map(str.isdigit, filter(None, below))):
                return all(not other[0][:1].isalpha() for other in records[at + 1 :])
    return all(values.parse_number(line) for line in lines[1:] or lines)


def read(store: Store, blocks: Iterator[str], reading: Reading, options: AttachOptions) -> Pack:
    table, width = read_table(blocks, reading), store.shape[1]
    header = options.header
    if header is None:
        header = not any(
            values.parse_number(table.columns[0].first, mark) for mark in ("point", "comma")
        )

    def numbers(column: Column) -> Array | None:
        unused, texts, counts = column.tally(header)
        kind, ranges = values.infer(
            column.first, texts, counts, table.separator, options, reading.findings.warn
        )
        return np.array(ranges)[column.codes[header:] - unused, 0] if kind == "number" else None

    first, *rest = sorted(table.columns, key=lambda column: not _PLACE.fullmatch(column.first))
    places = numbers(first)
    counting = places is not None and bool((np.diff(places) >= 1).all() and (places % 1 == 0).all())
    placed = bool(rest) and (bool(_PLACE.fullmatch(first.first)) if header else counting)
    if placed:
        if places is None or not ((places >= 1) & (places <= width) & (places % 1 == 0)).all():
            raise AlignviewError(
                f"{reading.name}: the first field must hold columns from 1 to {width:,}."
            )
        if len(np.unique(places)) < len(places):
            raise AlignviewError(f"{reading.name}: a column is listed twice. Give each one line.")
        cols = places.astype(np.int64) - 1
    elif len(cols := np.arange(len(first.codes) - header)) != width:
        raise AlignviewError(
            f"{reading.name}: there are {len(cols):,} lines of numbers for {width:,} columns. "
            "Give one line a column, or a first field headed 'column'."
        )

    order, arrays = np.argsort(cols), {}
    tracks: list[dict[str, object]] = []
    for number, column in enumerate(rest if placed else table.columns, 1):
        name = column.first[:80] if header else f"track {number}"
        if (found := numbers(column)) is None or len(tracks) == MOST_TRACKS:
            reading.findings.warn(
                f"Left out {quoted(name)}: only {MOST_TRACKS} fields of numbers are shown."
            )
            continue
        arrays[f"values_{len(tracks)}"] = found[order]
        tracks.append(
            {"name": name, "min": float(np.nanmin(found)), "max": float(np.nanmax(found))}
        )
    if not tracks:
        raise AlignviewError(
            " ".join(
                [f"{reading.name}: no field holds only numbers.", *reading.findings.warnings[:1]]
            )
        )
    report = {"tracks": [track["name"] for track in tracks], "columns": len(cols)}
    return Pack(arrays | {"cols": cols[order]}, {"tracks": tracks, "report": report})


def extremes(pack: Pack, track: int, matrix: Matrix, span: Span, block: int, blocks: int) -> Array:
    """The least and greatest value in each block of some columns; NaN where there is none."""
    cols = pack.arrays["cols"]
    ends = matrix.store_cols(np.array([span.start, span.end - 1]))
    near = slice(*np.searchsorted(cols, ends + np.array([0, 1])))
    own = matrix.own_cols(cols[near])
    places, shown = own - span.start, matrix.store_cols(own) == cols[near]
    found = pack.arrays[f"values_{track}"][near][shown]
    result = np.full((2, blocks), np.nan)
    np.fmin.at(result[0], places[shown] // block, found)
    np.fmax.at(result[1], places[shown] // block, found)
    return result.astype(np.float32)
