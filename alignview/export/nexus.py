"""NEXUS, in the part of the format that MrBayes reads."""

import re
from collections.abc import Iterator

import numpy as np

from alignview.core.residues import Array
from alignview.core.spans import Span, blocks_in
from alignview.export.block import ONE_GAP, Block, Starts, translated
from alignview.export.labels import Labels, Spelling
from alignview.export.sizing import Output

#: MrBayes takes no quotes and no name of 100 characters. NEXUS names have no case.
SPELLING = Spelling(re.compile(r"[^A-Za-z0-9_.]"), 99, str.lower, ascii=True)
#: MrBayes's longest word. A longer row is interleaved.
LONGEST_LINE = 99_990
INTERLEAVED_WIDTH = 10_240
_END = b";\nend;\n"


def write(block: Block) -> Output:
    labels, store = Labels(block, SPELLING), block.matrix.base
    labels.warn_of_descriptions()
    protein, present = store.alphabet == "protein", set(store.present.upper())
    usual = "ABCDEFGHIKLMNPQRSTVWXYZ*" if protein else "ACGTURYSWKMBDHVN"
    others = " ".join(sorted(set(store.present) - set(usual + usual.lower() + "-.~?")))
    # NEXUS allows no other symbols in its molecular types, nor both T and U.
    table, note = bytearray(ONE_GAP), ""
    if others:
        for symbol in others.split():
            table[ord(symbol)] = ord("?")
        note = f"[NEXUS does not allow {others}: written as ?]\n"
        block.warnings.append(f"NEXUS does not allow {others}, so ? is written instead.")
    if not protein:
        base = store.symbols[3]
        table[ord("T")] = table[ord("U")] = ord(base)
        table[ord("t")] = table[ord("u")] = ord(base.lower())
        if present & set("TU") - {base}:
            block.warnings.append(
                f"NEXUS does not allow both T and U, so both are written as {base}."
            )
    elif refused := " ".join(sorted(present & set("*BZ"))):
        block.warnings.append(
            f"The alignment has {refused}, which NEXUS allows and MrBayes does not."
        )
    rows, cols = len(block.box.rows), len(block.box.cols)
    width = INTERLEAVED_WIDTH if cols > LONGEST_LINE else cols
    head = (
        f"#NEXUS\n{note}begin data;\ndimensions ntax={rows} nchar={cols};\n"
        f"format datatype={store.alphabet} missing=? gap=-{' interleave=yes' * (width < cols)};\n"
        "matrix"
    ).encode()
    return Output(
        _text(block, head, labels.padded(labels.width + 2), bytes(table), width),
        lambda: len(head + _END) + rows * (cols + blocks_in(cols, width) * (labels.width + 4)),
    )


def _text(block: Block, head: bytes, starts: Starts, table: bytes, width: int) -> Iterator[bytes]:
    cols = block.box.cols
    yield head
    for start in range(cols.start, cols.end, width):
        yield b"\n"
        yield from block.lines(starts, translated(table), Span(start, min(cols.end, start + width)))
    yield _END
    if charsets := "".join(_charsets(block)):
        yield f"begin sets;\n{charsets}end;\n".encode()


def _charsets(block: Block) -> Iterator[str]:
    taken: set[str] = set()
    for number, (name, ranges) in enumerate(block.matrix.base.partitions.items(), 1):
        items = [item for part in ranges for item in _items(block.columns_of(*part) + 1, part[2])]
        label = SPELLING(name).strip("_")
        if not label[:1].isalpha() or label.lower() in taken:
            label = f"set{number}_{label}"[: SPELLING.longest]
        taken.add(label.lower())
        if items:
            yield f"charset {label} = {' '.join(items)};\n"


def _items(cols: Array, step: int) -> Iterator[str]:
    stride = f"\\{step}" if step > 1 else ""
    for run in np.split(cols, np.flatnonzero(np.diff(cols) != step) + 1) if len(cols) else []:
        yield f"{run[0]}-{run[-1]}{stride}" if len(run) > 1 else str(run[0])
