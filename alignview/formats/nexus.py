"""NEXUS: the matrix of a DATA or CHARACTERS block."""

import re
from collections.abc import Iterator
from tempfile import TemporaryFile

import numpy as np

from alignview.core.errors import AlignviewError, counted, quoted
from alignview.core.records import Rows, header_of
from alignview.core.residues import BASES
from alignview.formats.blocks import Blocks
from alignview.formats.charsets import add_charset
from alignview.formats.cleaning import ResidueError, clean
from alignview.formats.foreign import TREE
from alignview.formats.nexus_text import Commands, split_name, without_comments
from alignview.formats.reading import Reading

Settings = dict[bytes, bytes]
_CHOICE = re.compile(rb"[({]([^(){}]*)[)}]")
_IUPAC = {bases: code for code, bases in BASES.items()}
_TYPES = {b"PROTEIN": "protein"} | dict.fromkeys([b"DNA", b"RNA", b"NUCLEOTIDE"], "nucleotide")


def read(reading: Reading) -> Iterator[Rows]:
    commands = Commands(without_comments(reading))
    with Blocks(reading) as blocks:
        block, matrices, has_tree = b"", 0, False
        settings: Settings = {}
        chosen: Settings = {}
        while (words := commands.next()) is not None:
            command = words[0].upper() if words else b""
            if command == b"BEGIN":
                block = b"".join(words[1:2]).upper()
                has_tree |= block == b"TREES"
                settings = {key: settings[key] for key in settings.keys() & {b"NTAX"}}
            elif command in (b"DIMENSIONS", b"FORMAT"):
                settings |= _settings(words[1:])
            elif command == b"CHARSET" and chosen and matrices == reading.wanted + 1:
                if not add_charset(words[1:], blocks.lengths[0], reading.findings.partitions):
                    reading.findings.warn(
                        "Some CHARSET entries name no columns, and are not shown."
                    )
            elif command == b"MATRIX":
                wanted = block in (b"DATA", b"CHARACTERS") and matrices == reading.wanted
                matrices += block in (b"DATA", b"CHARACTERS")
                if wanted:
                    chosen = dict(settings)
                    _read_matrix(commands, chosen, block == b"DATA", blocks, reading)
                else:
                    commands.next()
        if not matrices:
            raise AlignviewError(
                f"{reading.name}: this NEXUS file is {TREE}"
                if has_tree
                else f"{reading.name}: this NEXUS file has no DATA or CHARACTERS block with a "
                "MATRIX. Check that it is whole."
            )
        reading.found_alignments(matrices)
        reading.findings.declared = _TYPES.get(chosen.get(b"DATATYPE", b"").upper())
        yield from _spelt_out(blocks.rows(), chosen, reading)


def _settings(words: list[bytes]) -> Settings:
    """`KEY = value` pairs and bare flags."""
    found, at = {}, 0
    while at < len(words):
        valued = words[at + 1 : at + 2] == [b"="]
        found[words[at].upper()] = b"".join(words[at + 2 : at + 3]) if valued else b"yes"
        at += 3 if valued else 1
    return found


def _is_on(settings: Settings, flag: bytes) -> bool:
    return settings.get(flag, b"no").lower() not in (b"no", b"false")


def _read_matrix(
    commands: Commands, settings: Settings, every_taxon: bool, blocks: Blocks, reading: Reading
) -> None:
    def fault(cause: str) -> AlignviewError:
        return reading.fault(f"line {commands.line:,}", cause)

    refused = [flag for flag in (b"TRANSPOSE", b"TOKENS", b"NOLABELS") if _is_on(settings, flag)]
    if settings.get(b"DATATYPE", b"").upper() == b"CONTINUOUS":
        refused.append(b"CONTINUOUS")
    if refused:
        raise fault(f"a {refused[0].decode()} matrix cannot be read. Export it as FASTA.")
    sizes = [settings.get(key, b"") for key in (b"NTAX", b"NCHAR")]
    height, width = (int(size) if size.isdigit() and len(size) < 13 else 0 for size in sizes)
    if not width:
        raise fault("the matrix has no 'DIMENSIONS NCHAR=' before it. Add the number of columns.")
    interleaved = _is_on(settings, b"INTERLEAVE")
    row, previous, seen = None, -1, 0
    for number, line in commands.lines():
        continued, previous = number == previous, number
        if not line.strip():
            continue
        full = row is None or blocks.lengths[row] >= width
        if not continued and (interleaved or full) and not line.lstrip().startswith(b";"):
            name, line = split_name(line)
            if interleaved:
                key = name.replace(b" ", b"_").upper()
                if seen == height or (seen > height > 0 and blocks.is_first(key)) or not height:
                    blocks.end_block()
                row, seen = blocks.row_named(name, number, key), seen + 1
            else:
                row = blocks.new_row(header_of(name))
        line, end, rest = line.partition(b";")
        if row is not None:
            try:
                blocks.add(row, clean(_one_symbol_a_cell(line, settings, reading), digits=True))
            except ResidueError as error:
                raise fault(str(error)) from None
            if blocks.lengths[row] > width:
                raise fault(
                    f"row {row + 1:,} runs past NCHAR={width}. Correct NCHAR, or add INTERLEAVE "
                    "to FORMAT if the rows come in blocks."
                )
        if end:
            commands.resume(number, rest)
            break
    found = len(blocks.lengths)
    if min(blocks.lengths, default=0) < width:
        raise fault(f"the matrix ends before every row has NCHAR={width}. Check that it is whole.")
    if height and (found > height or (every_taxon and found < height)):
        raise fault(f"the matrix has {counted(found, 'row')}, but NTAX={height}. Correct NTAX.")


def _one_symbol_a_cell(line: bytes, settings: Settings, reading: Reading) -> bytes:
    if b"(" not in line and b"{" not in line:
        return line
    kind = _TYPES.get(settings.get(b"DATATYPE", b"").upper())

    def symbol(choice: re.Match[bytes]) -> bytes:
        states = "".join(sorted(set(choice[1].upper().decode("latin-1")) - set(" ,")))
        if len(states) == 1:
            return states.encode("latin-1")
        if kind == "nucleotide" and (code := _IUPAC.get(states.replace("U", "T"))):
            return code.encode()
        unknown = {"protein": "X", "nucleotide": "N", None: "?"}[kind]
        reading.findings.warn(f"Cells that list several states are shown as {quoted(unknown)}.")
        return unknown.encode()

    return _CHOICE.sub(symbol, line)


def _spelt_out(batches: Iterator[Rows], settings: Settings, reading: Reading) -> Iterator[Rows]:
    """Rows with the file's own gap and missing symbols made usual, and matches filled in."""
    gap, missing, match = (settings.get(key, b"")[:1] for key in (b"GAP", b"MISSING", b"MATCHCHAR"))
    table = bytearray(range(256))
    if missing and missing.upper() not in b"NX-":
        table[missing[0]] = ord("?")
    if gap:
        table[gap[0]] = ord("-")
    with TemporaryFile(dir=reading.scratch) as first_row:
        row, column = -1, 0
        for batch in batches:
            for index, residues in enumerate(batch.residues):
                if index or not batch.continues:
                    row, column = row + 1, 0
                if match and row == 0:
                    first_row.write(residues)
                elif match and match in residues:
                    first_row.seek(column)
                    above = np.frombuffer(first_row.read(len(residues)), np.uint8)
                    cells = np.frombuffer(residues, np.uint8)
                    residues = np.where(cells == match[0], above, cells).tobytes()
                batch.residues[index] = residues.translate(table)
                column += len(residues)
            yield batch
