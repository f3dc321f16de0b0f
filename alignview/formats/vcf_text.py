"""A VCF's header, and its records' fields. With a million samples, a line has many megabytes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby, pairwise
from operator import itemgetter
from typing import IO

import numpy as np

from alignview.core.errors import counted, quoted
from alignview.core.residues import Array
from alignview.formats.reading import Reading

#: The most bytes in the fields before a record's calls.
LONGEST_FIXED = 64 << 20
_FIELDS = b"#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT".split()
_CONTIG = re.compile(rb"##contig=<(?=(?:.*,)?ID=([^,>]+))(?=(?:.*,)?length=(\d{1,18}))")
_WORD = 8
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(_WORD + 1)], np.uint64)
_UNCHANGED = (b"0", b"0/0", b"0|0")


@dataclass(slots=True)
class Header:
    samples: int = 0
    #: The lengths that it gives its contigs.
    lengths: dict[bytes, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Record:
    line: int
    chrom: bytes
    #: From 0.
    start: int
    ref: bytes
    alt: bytes
    passed: bool
    info: bytes
    #: The samples that have each genotype. Those that plainly have REF are left out.
    calls: list[tuple[bytes, Array]]


def parse(reading: Reading, names: IO[bytes]) -> tuple[Header, Iterator[Record]]:
    """The samples' names are written to `names`, one a line."""
    header, number = Header(), reading.first_line
    lines = (
        (number, map(itemgetter(1), pieces))
        for number, pieces in groupby(reading.lines(), itemgetter(0))
    )
    for number, pieces in lines:
        first = next(pieces).lstrip()
        if contig := _CONTIG.match(first[:1000]):
            header.lengths[contig[1]] = int(contig[2])
        elif first[:6].upper() == _FIELDS[0]:
            fixed, rest = _split(chain([first], pieces), number, reading)
            _check_columns(fixed, number, reading)
            for text in rest:
                header.samples += text.count(b"\t")
                names.write(text.replace(b"\t", b"\n"))
                reading.limits.check(
                    "rows", header.samples, f"{reading.name}: the file has", "rows"
                )
            if not header.samples:
                raise reading.fault(
                    f"line {number:,}",
                    "this VCF lists sites but no samples, so it has no rows. "
                    "Write it again with its genotypes.",
                )
            return header, _records(lines, header.samples, reading)
        elif first and not first.startswith(b"#"):
            break
    raise reading.fault(
        f"line {number:,}",
        "the #CHROM line, which names the samples, is missing. Check that the file is whole.",
    )


def _check_columns(fixed: list[bytes], number: int, reading: Reading) -> None:
    if len(fixed) < 8 or [name.strip().upper() for name in fixed] != _FIELDS[: len(fixed)]:
        raise reading.fault(
            f"line {number:,}",
            f"this line must start {b' '.join(_FIELDS).decode()}, with tabs between. "
            "Save the file with its tabs and all its columns.",
        )


def _split(
    pieces: Iterator[bytes], number: int, reading: Reading
) -> tuple[list[bytes], Iterator[bytes]]:
    """A line's fixed fields, and the others in pieces, with a tab after each."""
    start = b""
    for piece in pieces:
        fields = (start := start + piece).split(b"\t", len(_FIELDS))
        if len(fields) > len(_FIELDS):
            return fields[:-1], _whole_fields(fields[-1], pieces, number, reading)
        _check_length(start, number, reading)
    return start.rstrip().split(b"\t"), iter(())


def _whole_fields(
    text: bytes, pieces: Iterator[bytes], number: int, reading: Reading
) -> Iterator[bytes]:
    for piece in pieces:
        # The last field stays behind, since tabs at the line's end mean nothing.
        if end := text.rstrip().rfind(b"\t") + 1:
            yield text[:end]
        text = text[end:] + piece
        _check_length(text, number, reading)
    if text := text.rstrip():
        yield text + b"\t"


def _check_length(text: bytes, number: int, reading: Reading) -> None:
    if len(text) > LONGEST_FIXED:
        raise reading.fault(
            f"line {number:,}",
            f"a field is longer than {LONGEST_FIXED >> 20} MB. Check that the file has its tabs.",
        )


def _records(
    lines: Iterator[tuple[int, Iterator[bytes]]], samples: int, reading: Reading
) -> Iterator[Record]:
    for number, pieces in lines:
        fixed, rest = _split(pieces, number, reading)
        chrom, place = fixed[0].strip(), f"line {number:,}"
        if chrom.upper() == _FIELDS[0]:
            raise reading.fault(
                place, "a second VCF starts here. Join VCFs with 'bcftools concat' or 'merge'."
            )
        if chrom.startswith(b"#") or not any(map(bytes.strip, fixed)):
            continue
        calls, count = [], 0
        for text in rest:
            found, more = _genotypes(text)
            calls += [(genotype, at + count) for genotype, at in found]
            if (count := count + more) > samples:
                count += sum(text.count(b"\t") for text in rest)
        if count != samples:
            raise reading.fault(
                place,
                f"this record has {counted(count, 'call')}, and the file has "
                f"{counted(samples, 'sample')}. Check that the file is whole, and has its tabs.",
            )
        _, position, _, ref, alt, _, filters, info, keys = map(bytes.strip, fixed)
        if not position.isdigit() or len(position) > 18:
            raise reading.fault(place, f"POS is {quoted(position, 20)}. Make it a whole number.")
        if keys.partition(b":")[0] != b"GT":
            raise reading.fault(
                place,
                f"FORMAT is {quoted(keys, 20)}, and must start with GT, the genotype. "
                "Call the genotypes first, for example with 'bcftools call'.",
            )
        passed = filters.upper() in (b"PASS", b".", b"")
        yield Record(
            number, chrom, int(position) - 1, ref.upper(), alt.upper(), passed, info, calls
        )


def _genotypes(text: bytes) -> tuple[list[tuple[bytes, Array]], int]:
    """The fields in which each genotype stands, and the number of fields."""
    data = np.frombuffer(text, np.uint8)
    tabs = data == ord("\t")
    count = int(np.count_nonzero(tabs))
    if 2 * count == len(text) and tabs[1::2].all():
        at = np.flatnonzero(data[::2] != ord("0"))
        return _grouped(data[2 * at], at), count
    marks = np.flatnonzero(tabs | (data == ord(":")))
    firsts = np.concatenate([[0], np.flatnonzero(tabs[marks])[:-1] + 1])
    starts, ends = marks[firsts - 1] + 1, marks[firsts]
    starts[0] = 0
    every: Array = np.ndarray(len(text), "<u8", text + bytes(_WORD), strides=(1,))
    words = every[starts] & _MASKS.take(ends - starts, mode="clip")
    changed = ends - starts <= _WORD
    long: dict[bytes, list[int]] = {}
    for index in np.flatnonzero(~changed).tolist():
        long.setdefault(text[starts[index] : ends[index]], []).append(index)
    for genotype in _UNCHANGED:
        changed &= words != int.from_bytes(genotype, "little")
    at = np.flatnonzero(changed)
    return _grouped(words[at], at) + [(key, np.array(own)) for key, own in long.items()], count


def _grouped(words: Array, at: Array) -> list[tuple[bytes, Array]]:
    if not len(at):
        return []
    order = np.argsort(words, kind="stable")
    words, at = words[order], at[order]
    edges = [0, *(np.flatnonzero(words[1:] != words[:-1]) + 1).tolist(), len(at)]
    return [
        (int(words[start]).to_bytes(_WORD, "little").rstrip(b"\0"), at[start:end])
        for start, end in pairwise(edges)
    ]
