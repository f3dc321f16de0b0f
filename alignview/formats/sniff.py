"""Finds a file's format, and where its records start, from its first lines."""

import re
from itertools import chain, islice

from alignview.core.errors import AlignviewError, counted, quoted
from alignview.formats import maple_start, xmfa
from alignview.formats.clustal import TITLE as CLUSTAL_TITLE
from alignview.formats.foreign import refuse_foreign_text
from alignview.formats.phylip import SIZES as PHYLIP_SIZES
from alignview.formats.reading import Reading

HEAD_BYTES = 1 << 18
MOST_TITLE_LINES = 2000
_STARTS = {
    "vcf": re.compile(rb"(?i)\s*(##fileformat=VCF|#CHROM[\s,;]+POS|##(contig|INFO|FORMAT)=<)"),
    "pir": re.compile(rb"\s*>(P1|F1|D[LC1]|R[LC1]|N[13]|XX);"),
    "fasta": re.compile(rb"\s*>"),
    "stockholm": re.compile(rb"(?i)\s*#\s*STOCKHOLM\s+\d|#=G[FS]\s"),
    "nexus": re.compile(rb"(?i)\s*(#NEXUS|begin\s+(data|taxa|characters)\s*;)"),
    "msf": re.compile(rb"\s*(!![AN]A_MULTIPLE_ALIGNMENT|PileUp\s*$|[^>]*\bMSF: *\d+)"),
    "clustal": CLUSTAL_TITLE,
    "phylip": PHYLIP_SIZES,
}
_STARTS_LIKE = {"a2m": "fasta", "a3m": "fasta", "xmfa": "fasta", "maple": "fasta"}
_NAMED_ROW = re.compile(rb"\s*\S+\s+([A-Za-z*?.~-]+)(\s+\d+)?\s*")
_BARE_ROW = re.compile(rb"\s*([A-Z*?.~-]{20,}|[acgtun-]{20,})\s*")


def sniff(reading: Reading) -> str:
    """The format. Leaves the reading's blocks at the first line that belongs to it."""
    head = b""
    for block in reading.blocks:
        head += block
        listing = head.startswith(b"#FormatVersion") and b"\n>" not in head
        if (len(head.lstrip()) >= HEAD_BYTES and not listing) or len(head) >= 16 * HEAD_BYTES:
            break
    if not head.strip():
        raise AlignviewError(f"{reading.name}: the file is empty. Check that it was saved whole.")
    blank = len(head) - len(head.lstrip())
    refuse_foreign_text(head[blank:][:HEAD_BYTES], head.count(b"\n", 0, blank) + 1, reading)

    # Mauve and Parsnp list every genome first.
    most = len(head) if head.startswith(b"#FormatVersion") else MOST_TITLE_LINES
    lines = head.split(b"\n", most)[:most]
    kind, start = _find_start([line[:HEAD_BYTES] for line in lines], reading)
    _account_for(lines[:start], reading)
    reading.first_line, reading.titles = start + 1, lines[:start]
    if kind == "fasta" and not reading.options.format and xmfa.looks_like(head, reading.name):
        kind = "xmfa"
    offset = sum(len(line) + 1 for line in lines[:start])
    reading.blocks = chain([head[offset:]], reading.blocks)
    if kind == "fasta" and not reading.options.format and maple_start.looks_like(reading):
        kind = "maple"
    return kind


def _find_start(lines: list[bytes], reading: Reading) -> tuple[str, int]:
    chosen = reading.options.format
    family = chosen and _STARTS_LIKE.get(chosen, chosen.split("-")[0])
    found = (
        (kind, index)
        for index, line in enumerate(lines)
        for kind, pattern in _STARTS.items()
        if family in (None, kind) and pattern.match(line[:400])
    )
    for kind, index in found:
        # "Multiple sequence alignment of ..." may be a mere title above another format.
        after = next((line for line in lines[index + 1 :] if line.strip()), b"")
        if kind != "clustal" or not any(pattern.match(after[:400]) for pattern in _STARTS.values()):
            return chosen or kind, index
    if family in (None, "clustal", "stockholm"):
        start = _headerless_start(lines)
        if start is not None:
            return chosen or "clustal", start
    first = next((index for index, line in enumerate(lines) if line.strip()), 0)
    if chosen:
        cause = f"this does not start as {chosen} does. Leave out --format to have it detected."
    elif _BARE_ROW.fullmatch(lines[first]):
        cause = "these residues have no name. Put a line such as '>name' above each sequence."
    else:
        cause = (
            f"{quoted(lines[first].strip(), 30)} does not start an alignment. alignview reads "
            "FASTA, A2M, A3M, Clustal, Stockholm, PHYLIP, NEXUS, MSF, PIR, XMFA, MAPLE and VCF."
        )
    raise reading.fault(f"line {first + 1}", cause)


def _headerless_start(lines: list[bytes]) -> int | None:
    """Where names start that are followed by equally long runs of residues."""
    for index in range(min(20, len(lines) - 1)):
        block = [line for line in lines[index : index + 3] if line.strip(b" \t*:.")]
        rows = [_NAMED_ROW.fullmatch(line) for line in block]
        runs = [row[1] for row in rows if row]
        if lines[index].strip() and len(runs) == len(block) > 1 and len(set(map(len, runs))) == 1:
            words = all(run.isalpha() and not run.isupper() for run in runs)
            if not words or len(runs[0]) >= 20 or not b"".join(runs).strip(b"acgtun"):
                return index
    return None


def _account_for(skipped: list[bytes], reading: Reading) -> None:
    titles = [
        (number, line)
        for number, line in enumerate(skipped, 1)
        if line.strip() and line.lstrip()[:1] not in b"#;"
    ]
    for number, line in islice(titles, 50):
        if _BARE_ROW.fullmatch(line) and line.strip(b" \t-*.~"):
            raise reading.fault(
                f"line {number}",
                "these residues come before the first name. Give them a name, or remove them.",
            )
    if titles:
        reading.findings.warn(
            f"Skipped {counted(len(titles), 'line')} of text above the alignment, "
            f"from {quoted(titles[0][1].strip(), 40)}."
        )
