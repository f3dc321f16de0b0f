"""What the kinds of attachment share: their text, their report, and their place beside a store."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO, Annotated, Any

import numpy as np

from alignview.attachments.name_matching import Matches
from alignview.attachments.texts import Texts
from alignview.core.errors import AlignviewError, counted, quoted
from alignview.core.options import DATE_ORDERS, DECIMAL_MARKS, Encoding, check_choice
from alignview.core.records import split_header
from alignview.formats.archives import plain_blocks
from alignview.formats.reading import Reading
from alignview.formats.text import text_blocks
from alignview.runtime.memory import kept
from alignview.store.packs import Pack
from alignview.store.reader import Store

EXAMPLES = 5


@dataclass(frozen=True, slots=True)
class AttachOptions:
    key: Annotated[str | None, "The table's field of names. Default: detected."] = None
    header: Annotated[bool | None, "Whether the table has a header. Default: detected."] = None
    dates: Annotated[str | None, "How to read 01/02/2024.", DATE_ORDERS] = None
    decimal: Annotated[str | None, "How to read 1,234.", DECIMAL_MARKS] = None
    encoding: Encoding = None
    row: Annotated[str | None, "The row of the features; with no file, the reference."] = None

    def __post_init__(self) -> None:
        check_choice("date order", self.dates, DATE_ORDERS)
        check_choice("decimal mark", self.decimal, DECIMAL_MARKS)


def text_of(stream: IO[bytes], reading: Reading) -> Iterator[str]:
    """The file in blocks of lines, unpacked and decoded."""
    size = 0
    for block in text_blocks(plain_blocks(stream, reading), reading):
        size += len(block)
        reading.limits.check("attachment_bytes", size, f"{reading.name}: the file has", "bytes")
        reading.pulse()
        try:
            yield block.decode()
        except UnicodeDecodeError:
            reading.findings.warn(
                "The file is not UTF-8, and was read as Windows-1252. "
                "If its text looks wrong, name the code page with the encoding option."
            )
            yield "\n".join(map(_decoded, block.split(b"\n")))


def _decoded(line: bytes) -> str:
    """Line by line, so that one stray byte does not garble the others."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def lines_of(blocks: Iterator[str]) -> Iterator[str]:
    rest = ""
    for block in blocks:
        *whole, rest = (rest + block).split("\n")
        yield from whole
    if rest:
        yield rest


def match_report(
    store: Store, matches: Matches, names: Sequence[str] | Texts, reading: Reading
) -> dict[str, Any]:
    entries = matches.entries
    if len(doubtful := matches.ambiguous):
        example = quoted(split_header(store.header_texts(doubtful[:1])[0])[0])
        cause = (
            f"{counted(len(doubtful), 'row')}, such as {example}, could be matched in more than "
            "one way. Spell the names in both files alike."
        )
        if (entries < 0).all():
            raise AlignviewError(
                f"{reading.name}: no row is matched, so it may be for another alignment. {cause}"
            )
        reading.findings.warn(f"Left unmatched: {cause}")
    lacking = np.flatnonzero(entries < 0)
    # The last place takes the rows that have no entry.
    spare = np.ones(len(names) + 1, bool)
    spare[entries] = False
    extra = np.flatnonzero(spare[:-1])
    return {
        "rows": store.shape[0],
        "matched": store.shape[0] - len(lacking),
        "rules": matches.rules,
        "unmatched_rows": [
            split_header(text)[0] for text in store.header_texts(lacking[:EXAMPLES])
        ],
        "extra": len(extra),
        "extra_names": [names[at][:200] for at in extra[:EXAMPLES].tolist()],
    }


def load(store: Store, kind: str) -> Pack | None:
    stamp = store.sidecar.stamp(kind)
    return _loaded(store, kind, stamp) if stamp else None


@kept(16)
def _loaded(store: Store, kind: str, _stamp: object) -> Pack | None:
    return store.sidecar.read(kind)


def require(store: Store, kind: str, who: str = "This") -> Pack:
    if pack := load(store, kind):
        return pack
    raise AlignviewError(f"{who} needs the alignment's {kind}, and none is attached.")
