"""GenBank, through Biopython."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from alignview.attachments.genes.entries import WHOLE_SEQUENCE, Described, Entry, Segment
from alignview.core.errors import AlignviewError, counted, quoted
from alignview.formats.reading import Reading


def looks_like(start: str) -> bool:
    return bool(re.search(r"(?m)^LOCUS\s", start))


def read(lines: Iterator[str], reading: Reading) -> list[Described]:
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
    features = [feature for record in records for feature in record.features]
    reading.limits.check("features", len(features), f"{reading.name}: the file has", "features")
    if lost := sum(not _is_here(feature) for feature in features):
        reading.findings.warn(
            f"Left out: {counted(lost, 'feature')} whose location cannot be read, or is partly "
            "in another record."
        )
    return [
        Described(
            record.id,
            [_entry(f) for f in record.features if _is_here(f) and f.type not in WHOLE_SEQUENCE],
            len(record) or None,
            record.annotations.get("topology") == "circular",
            str(record.seq) if record.seq.defined else "",
            record.name,
        )
        for record in records
    ]


def _is_here(feature: Any) -> bool:
    return feature.location is not None and all(
        not part.ref and isinstance(part.start, int) and isinstance(part.end, int)
        for part in feature.location.parts
    )


def _entry(feature: Any) -> Entry:
    given = {key: list(map(str, values)) for key, values in feature.qualifiers.items() if values}
    notes = {key: values[0] for key, values in given.items()}
    notes["transl_except"] = " ".join(given.get("transl_except", []))
    segments = [
        Segment(int(part.start), max(int(part.end), int(part.start) + 1), part.strand == -1)
        for part in feature.location.parts
    ]
    phase = {"2": 1, "3": 2}.get(notes.get("codon_start", ""), 0)
    return Entry(feature.type, [segments[0]._replace(phase=phase), *segments[1:]], notes)
