"""A3M and A2M, in which lower case marks insertions, and telling them from FASTA."""

import re
import string
from collections.abc import Iterator

from alignview.core.records import Rows
from alignview.formats import colabfold, fasta
from alignview.formats.reading import Reading

_INSERTED = (string.ascii_lowercase + ".").encode()
_RUN = re.compile(rb"([a-z]+)")
_TRACK = re.compile(rb"(ss_(dssp|pred|conf|cons)|sa_dssp)(\s|$)")


def read(reading: Reading) -> Iterator[Rows]:
    """Rows of any file that starts as FASTA does, unless FASTA was asked for.

    The two readings agree until lower case or a dot appears, so the choice can wait until then.
    """
    inserting = True if reading.options.format == "a3m" else None
    width: int | None = None
    count = 0
    reading.blocks = colabfold.chosen_alignment(reading, reading.blocks, _named(reading, "a3m"))
    for batch in _joined_start(fasta.records(reading)):
        if count == 0:
            _take_tracks(batch, reading)
        count -= batch.continues
        marked = fasta.clean_batch(batch, count, reading)
        if batch.continues and not inserting:
            inserting = False
        if inserting is None and batch.residues:
            inserting = _has_insertions(batch.residues, marked, width, reading)
            width = None if inserting and width is None else width or len(batch.residues[0])
        if inserting:
            width = _split_insertions(batch, width, count, reading)
        count += len(batch.headers)
        yield batch
    if inserting:
        reading.findings.format = "a2m" if _named(reading, "a2m") else "a3m"
        tracks = reading.findings.tracks
        for name, values in tracks.items():
            if len(values) != width:
                tracks[name] = values.translate(None, _INSERTED)
    colabfold.partition_by_chains(reading, width or 0)


def _joined_start(batches: Iterator[Rows]) -> Iterator[Rows]:
    """The batches with the first two joined, so that a small file is judged whole."""
    first = next(batches, None)
    if first is None:
        return
    second = next(batches, None)
    if second and not second.continues:
        yield Rows(first.headers + second.headers, first.residues + second.residues)
    else:
        yield from filter(None, [first, second])
    yield from batches


def _named(reading: Reading, extension: str) -> bool:
    return reading.options.format == extension or f".{extension}" in reading.name.lower()


def _take_tracks(batch: Rows, reading: Reading) -> None:
    """HH-suite puts secondary structure above the query, as if it were sequences."""
    for index in reversed(range(min(8, len(batch.headers)))):
        if (track := _TRACK.match(batch.headers[index])) and len(batch.headers) > 1:
            del batch.headers[index]
            reading.add_track(track[1], b"".join(batch.residues.pop(index).split()))
    reading.findings.tracks = dict(reversed(reading.findings.tracks.items()))


def _has_insertions(
    rows: list[bytes], marked: bool, width: int | None, reading: Reading
) -> bool | None:
    """None while the rows fit both readings alike."""
    lengths = set(map(len, rows)) | ({width} if width is not None else set())
    if not marked:
        return None if len(lengths) == 1 else False
    if len(lengths) == 1 and not (_named(reading, "a3m") or reading.findings.chains):
        return False
    matches = {len(row.translate(None, _INSERTED)) for row in rows}
    matches |= {width} if width is not None else set()
    if len(matches) > 1 or matches == {0}:
        return False
    if not (_named(reading, "a3m") or _named(reading, "a2m")):
        reading.findings.warn(
            "The rows are equally long only without their lower case, so the file was read as "
            "A3M, with lower case as insertions. To keep it as columns, use --format fasta."
        )
    return True


def _split_insertions(batch: Rows, width: int | None, before: int, reading: Reading) -> int | None:
    batch.insertions = []
    for index, row in enumerate(batch.residues):
        parts = _RUN.split(row.replace(b".", b""))
        column, found = 0, []
        for at in range(1, len(parts), 2):
            column += len(parts[at - 1])
            found.append(b"%d:%b" % (column, parts[at]))
        matched = batch.residues[index] = b"".join(parts[::2])
        batch.insertions.append(b" ".join(found))
        width = len(matched) if width is None else width
        if len(matched) != width or (batch.continues and not index):
            raise fasta.record_fault(
                reading,
                before + index,
                batch.headers[index],
                f"this row has {len(matched):,} match columns and the first has {width:,}, which "
                "A3M does not allow. If lower case does not mark insertions, use --format fasta.",
            )
    return width
