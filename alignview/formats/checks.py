"""What holds for the rows of every format: limits, equal lengths, and headers in UTF-8."""

from collections import Counter
from collections.abc import Iterator

from alignview.core.errors import LimitError, counted, quoted
from alignview.core.records import Rows, RunRows
from alignview.formats.reading import Reading
from alignview.runtime.limits import variable

#: Padding past its limit is still allowed up to this many times the file's own residues.
PADDING_RATIO = 4

UNALIGNED = "The file may be unaligned."


def checked(batches: Iterator[Rows | RunRows], reading: Reading) -> Iterator[Rows | RunRows]:
    limits, has = reading.limits, f"{reading.name}: the file has"
    rows = cells = width = 0
    longest_rows = 0
    open_row = (0, b"")  # The last row so far, which the next batch may continue.
    first_length: int | None = None

    def settle(lengths: list[int], headers: list[bytes], before: int) -> None:
        nonlocal width, longest_rows, first_length
        if not lengths:
            return
        first_length = lengths[0] if first_length is None else first_length
        tallies = Counter(lengths)
        if max(tallies) > width:
            width, longest_rows = max(tallies), 0
        longest_rows += tallies[width]
        if reading.options.strict and tallies[first_length] < len(lengths):
            odd = next(at for at, length in enumerate(lengths) if length != first_length)
            raise reading.fault(
                f"record {before + odd + 1:,} ({quoted(headers[odd], 40)})",
                f"this row has {counted(lengths[odd], 'column')} and the first has "
                f"{first_length:,}. Align the sequences, or leave out --strict to pad short rows.",
            )

    for batch in batches:
        if not batch.headers:
            continue
        longest = max(batch.headers, key=len)
        subject = f"{reading.name}: the header {quoted(longest[:100], 20)} has"
        limits.check("header_bytes", len(longest), subject, "bytes")
        if isinstance(batch, RunRows):
            rows = longest_rows = rows + len(batch.headers)
            limits.check("rows", rows, has, "rows")
            limits.check("columns", batch.runs.width, has, "columns")
            _to_utf8(batch, reading)
            yield batch
            continue
        lengths = list(map(len, batch.residues))
        cells += sum(lengths)
        headers = batch.headers
        if batch.continues:
            rows -= 1
            lengths[0] += open_row[0]
            headers = [open_row[1], *headers[1:]]
        elif rows:
            settle([open_row[0]], [open_row[1]], rows - 1)
        settle(lengths[:-1], headers, rows)
        open_row = (lengths[-1], headers[-1])
        rows += len(lengths)
        limits.check("rows", rows, has, "rows")
        limits.check("columns", max(lengths), has, "columns")
        # The last row may yet grow, so its own shortfall does not count.
        padding = (rows - 1) * max(width, lengths[-1]) - (cells - lengths[-1])
        _check_padding(padding, cells, reading)
        _to_utf8(batch, reading)
        yield batch
    if rows > longest_rows:
        settle([open_row[0]], [open_row[1]], rows - 1)
    if short := rows - longest_rows:
        reading.findings.warn(
            f"{counted(short, 'row')} of {rows:,} {'was' if short == 1 else 'were'} shorter than "
            f"{counted(width, 'column')} and padded with gaps. {UNALIGNED}"
        )


def _check_padding(padding: int, cells: int, reading: Reading) -> None:
    if padding > max(reading.limits.padding_cells, PADDING_RATIO * cells):
        raise LimitError(
            f"{reading.name}: the rows differ so much in length that padding them would add more "
            f"than {reading.limits.padding_cells:,} gaps, which is the limit. Align the sequences "
            f"first, or raise {variable('padding_cells')}."
        )


def _to_utf8(batch: Rows | RunRows, reading: Reading) -> None:
    if b"".join(batch.headers).isascii():
        return
    for index, header in enumerate(batch.headers):
        try:
            header.decode()
        except UnicodeDecodeError:
            batch.headers[index] = header.decode("cp1252", "replace").encode()
            reading.findings.warn(
                "Some names are not UTF-8, and were read as Windows-1252. "
                "If they look wrong, name the code page with --encoding."
            )
