"""GFF3, and GTF, whose genes and transcripts are read as GFF3's parents."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

from alignview.attachments.genes.entries import (
    WHOLE_SEQUENCE,
    Described,
    Entry,
    Segment,
    bounds,
    position,
    records,
)
from alignview.formats.reading import Reading

_ATTRIBUTE = re.compile(r'([^\s=;"]+)(?:\s*=\s*|\s+|(?=;|$))(?:"([^"]*)"\s*(?=;|$)|([^;]*))')
_REGION = re.compile(r"\s*##sequence-region\s+(\S+)\s+1\s+(\d{1,15})\s*")
_SPELLINGS = {"id": "ID", "name": "Name", "parent": "Parent"}
_TYPES = {"cds": "CDS", "so:0000316": "CDS", "gene": "gene", "so:0000704": "gene"}
#: A spreadsheet that saves a cell with quotes in it doubles them, and quotes the whole.
_SAVED_CELL = re.compile(r'"((?:[^"]|"")*)"')


def _notes(text: str, kind: str) -> dict[str, str]:
    if saved := _SAVED_CELL.fullmatch(text):
        text = saved[1].replace('""', '"')
    notes: dict[str, str] = {}
    for key, quoted, bare in _ATTRIBUTE.findall(text):
        name, value = _SPELLINGS.get(key.lower(), key.lower()), (quoted or bare).strip()
        # A comma that is escaped parts no parents.
        if key == name or name not in notes:
            notes[name] = value if name in ("ID", "Parent") else unquote(value)
    if "gene_name" in notes and notes.setdefault("gene", notes["gene_name"]) != notes["gene_name"]:
        # Nextclade names a protein so, beside the gene that it is of.
        notes.setdefault("Name", notes["gene_name"])
    gene, transcript = notes.get("gene_id", ""), notes.get("transcript_id", "")
    if (gene or transcript) and not notes.keys() & {"ID", "Parent"}:
        gene_id = gene and f"gene:{gene}"
        if kind == "gene":
            notes["ID"] = gene_id
        elif kind in ("transcript", "mRNA"):
            notes |= {"ID": transcript, "Parent": gene_id}
        else:
            notes["Parent"] = (transcript or gene_id).replace(",", "%2C")
        notes.setdefault("gene", notes.get("locus_tag", gene))
    return notes


def read(lines: Iterator[str], reading: Reading) -> list[Described]:
    found: dict[str, Described] = {}
    lengths: dict[str, int] = {}

    def with_regions_noted() -> Iterator[str]:
        for line in lines:
            if region := _REGION.fullmatch(line):
                lengths[unquote(region[1])] = int(region[2])
            yield line

    for number, cells in records(with_regions_noted(), reading, 8):
        name, kind = unquote(cells[0]), _TYPES.get(cells[2].lower(), cells[2])
        sequence = found.setdefault(name, Described(name, in_parts=True))
        notes = _notes(" ".join(cells[8:]).strip(), kind)
        first, last = (position(cell, number, reading) for cell in cells[3:5])
        sequence.circular |= notes.get("is_circular", "").lower() == "true"
        if kind not in WHOLE_SEQUENCE:
            phase = int(cells[7]) if cells[7] in ("0", "1", "2") else None
            segment = Segment(*bounds(first - 1, last, number, reading), cells[6] == "-", phase)
            sequence.entries.append(Entry(kind, [segment], notes))
        elif first == 1:
            sequence.length = max(last, sequence.length or 0)
    for name, sequence in found.items():
        sequence.length = lengths.get(name, sequence.length)
    return list(found.values())
