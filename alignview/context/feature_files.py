"""GFF3, GenBank and BED, each read into features on a named sequence."""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from alignview.errors import AlignviewError, quoted
from alignview.formats.reading import Reading

_WHOLE_SEQUENCE = ("region", "source", "chromosome", "contig")
_NAMES = ("Name", "gene", "gene_name", "locus_tag", "product", "label", "ID", "Parent")


@dataclass(slots=True)
class Feature:
    sequence: str
    name: str
    type: str
    reverse: bool
    #: From 0, with the ends excluded, in the order of reading.
    segments: list[tuple[int, int]]
    #: Bases before the first whole codon.
    phase: int = 0
    code: int = 1


def _whole(text: str, number: int, reading: Reading) -> int:
    if not re.fullmatch(r"[0-9]{1,15}", text.strip()):
        raise reading.fault(
            f"line {number:,}", f"{quoted(text)} is not a position. Check the file's format."
        )
    return int(text)


def _segment(start: int, end: int, number: int, reading: Reading) -> tuple[int, int]:
    if not 0 <= start <= end:
        raise reading.fault(f"line {number:,}", "this feature ends before it starts. Correct it.")
    return start, max(end, start + 1)


def _cells(lines: Iterator[str], reading: Reading, least: int) -> Iterator[tuple[int, list[str]]]:
    started = False
    for number, line in enumerate(lines, 1):
        line = line.strip()
        if line.startswith(("##FASTA", ">")):
            return
        if not line or line.startswith(("#", "track ", "browser ")):
            continue
        cells = line.split("\t") if "\t" in line else line.split(None, 8 if least == 8 else -1)
        if not started and not any(cell.strip().isdigit() for cell in cells[1:5]):
            continue  # A title or a row of headings.
        if len(cells) < least:
            raise reading.fault(f"line {number:,}", f"this needs {least} fields, parted by tabs.")
        started = True
        yield number, [cell.strip() for cell in cells]


def gff(lines: Iterator[str], reading: Reading) -> Iterator[Feature]:
    joined: dict[object, tuple[Feature, list[tuple[int, int, int]]]] = {}
    names: dict[str, str] = {}
    for number, cells in _cells(lines, reading, 8):
        pairs = (
            re.split(r"=|\s+", item.strip(), maxsplit=1) for item in "".join(cells[8:9]).split(";")
        )
        notes = {pair[0]: unquote(pair[-1].strip('"')) for pair in pairs}
        kind, parent = cells[2], notes.get("Parent", "")
        name = next((notes[key] for key in _NAMES if key in notes), kind)
        # A CDS goes by its gene's name, not its protein's accession.
        if kind in ("CDS", "mRNA"):
            name = notes.get("gene") or names.get(parent) or name
        names[notes.get("ID", "")] = name if "ID" in notes else ""
        if kind in _WHOLE_SEQUENCE:
            continue
        start, end = (_whole(cell, number, reading) for cell in cells[3:5])
        code = notes.get("transl_table", "1")
        feature = Feature(
            unquote(cells[0]),
            name,
            kind,
            cells[6] == "-",
            [],
            0,
            int(code) if code.isdecimal() else 1,
        )
        # The parts of one CDS share an ID, or each has its own and they share a transcript.
        shared = (
            parent
            if kind == "CDS" and parent.startswith(("rna", "transcript", "mRNA"))
            else notes.get("ID") or parent
        )
        key = (cells[0], kind, shared) if shared and (kind == "CDS" or "ID" in notes) else number
        phase = int(cells[7]) if cells[7] in ("1", "2") else 0
        joined.setdefault(key, (feature, []))[1].append(
            (*_segment(start - 1, end, number, reading), phase)
        )
        reading.limits.check("features", len(joined), f"{reading.name}: the file has", "features")
    for feature, parts in joined.values():
        parts.sort(reverse=feature.reverse)
        feature.segments, feature.phase = [part[:2] for part in parts], parts[0][2]
        yield feature


def bed(lines: Iterator[str], reading: Reading) -> Iterator[Feature]:
    for number, cells in _cells(lines, reading, 3):
        start, end = _segment(
            _whole(cells[1], number, reading), _whole(cells[2], number, reading), number, reading
        )
        reverse, segments, kind = cells[5:6] == ["-"], [(start, end)], "feature"
        if len(cells) >= 12:
            sizes, offsets = (
                [_whole(v, number, reading) for v in cell.strip(",").split(",")]
                for cell in cells[10:12]
            )
            segments = [
                (start + at, start + at + max(1, size))
                for at, size in zip(offsets, sizes, strict=False)
            ]
            low, high = (_whole(cell, number, reading) for cell in cells[6:8])
            if thick := [
                (max(a, low), min(b, high)) for a, b in segments if max(a, low) < min(b, high)
            ]:
                segments, kind = thick, "CDS"
        name = "".join(cells[3:4]) or f"{start + 1}-{end}"
        yield Feature(cells[0], name, kind, reverse, sorted(segments, reverse=reverse))


def genbank(lines: Iterator[str], reading: Reading) -> Iterator[Feature]:
    from Bio import SeqIO

    try:
        with warnings.catch_warnings(action="ignore"):
            text = "\n".join(line.rstrip() for line in lines if line.strip())
            records: list[Any] = list(SeqIO.parse(io.StringIO(text + "\n"), "genbank"))
    except (ValueError, AssertionError, IndexError, AttributeError) as error:
        raise AlignviewError(
            f"{reading.name}: this GenBank file cannot be read ({quoted(str(error), 100)}). "
            "Download it again."
        ) from None
    for record in records:
        for entry in record.features:
            if entry.location is None or entry.type in _WHOLE_SEQUENCE:
                continue
            notes = {key: str(given[0]) for key, given in entry.qualifiers.items() if given}
            name = next((notes[key] for key in _NAMES if key in notes), entry.type)
            segments = [
                (int(part.start), max(int(part.end), int(part.start) + 1))
                for part in entry.location.parts
            ]
            start, code = (
                int(v) if (v := notes.get(key, "1")).isdecimal() else 1
                for key in ("codon_start", "transl_table")
            )
            yield Feature(
                record.id,
                name,
                entry.type,
                entry.location.strand == -1,
                segments,
                max(0, start - 1),
                code,
            )
