"""Stockholm, with the annotation lines of the file, of each row and of the columns."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from alignview.core import structure
from alignview.core.errors import counted, quoted
from alignview.core.residues import GAP, Array, Cells
from alignview.core.spans import Span
from alignview.export import sizing
from alignview.export.block import ROWS_AT_ONCE, Block, as_written
from alignview.export.labels import Labels
from alignview.export.sizing import Output
from alignview.store.reader import BAND_CELLS

#: Room for "#=GR " and a tag, beside a name.
_TAG_ROOM = 12
_TREE = (b"NH", b"TN")


def write(block: Block) -> Output:
    file = _Stockholm(block)
    return Output(file.text(), file.size)


class _Stockholm:
    def __init__(self, block: Block) -> None:
        self._block, self._store, self._labels = block, block.matrix.base, Labels(block)
        store, warn = self._store, block.warnings.append
        self._tracks = ["#=GC " + re.sub(r"\s", "_", name) for name in store.track_names]
        labelled = self._labels.width + (_TAG_ROOM if store.row_markup else 0)
        self._width = max([labelled, *map(len, self._tracks)])
        whole = len(block.box.rows) == store.shape[0] and not block.cropped
        self._keeps_tree = whole and not self._labels.changed
        if not self._keeps_tree and any(tag in _TREE for tag, _ in self._file_lines()):
            warn("The tree in #=GF NH is left out, since it names other rows than these.")
        if store.format == "stockholm" and not store.has_markup:
            warn("This store has no #=GF, #=GS or #=GR lines. Import the file anew to keep them.")
        self._check_lengths()
        for name, line in zip(store.track_names, self._track_lines, strict=True):
            if orphans := int((self._values(name, line) != line[self._cols]).sum()):
                warn(f"Unpaired {counted(orphans, 'column')} of {name} whose partner is left out.")

    @cached_property
    def _cols(self) -> Array:
        return self._block.store_cols

    @cached_property
    def _track_lines(self) -> list[Cells]:
        store = self._store
        return list(store.track_lines(store.everything.cols)) if self._tracks else []

    def _values(self, tag: str, line: Cells) -> Cells:
        if not self._block.cropped:
            return line
        if structure.is_structure(tag, self._store.alphabet):
            return structure.cropped(line, self._cols)
        return line[self._cols]

    def _file_lines(self) -> Iterator[tuple[bytes, bytes]]:
        """The #=GF lines in pieces, each with its line's tag."""
        tag, rest = b"", b""
        for text in self._store.file_markup():
            first, *others = (rest + text).split(b"\n")
            # A line's start is held back until its tag is whole.
            rest = b"\n" + others.pop() if others and len(others[-1]) < 100 else b""
            yield tag, first
            for line in others:
                tag = b"".join(line.split(None, 2)[1:2])
                yield tag, b"\n" + line
        yield b"".join(rest.split(None, 2)[1:2]), rest

    def _bands(self) -> Iterator[Span]:
        """As many rows as have a bounded amount of markup."""
        cells = self._store.shape[1] if self._store.row_markup else 1
        return self._block.box.rows.pieces(max(1, min(ROWS_AT_ONCE, BAND_CELLS // cells)))

    def _markup(self, rows: Span) -> Iterator[tuple[list[bytes], dict[bytes, bytes]]]:
        """Each row's #=GS lines from their tags on, and the values of its #=GR lines by tag."""
        markup, wanted = self._store.row_markup, self._block.matrix.store_rows(rows.indices)
        for text in markup.take(wanted) if markup else [b""] * len(rows):
            facts: list[bytes] = []
            pieces: dict[bytes, list[bytes]] = {}
            for line in text.split(b"\n") if text else []:
                if line.startswith(b"GS"):
                    facts.append(line[3:])
                else:
                    tag, _, values = line[3:].partition(b" ")
                    pieces.setdefault(tag, []).append(values)
            yield facts, {tag: b"".join(values) for tag, values in pieces.items()}

    def _check_lengths(self) -> None:
        unfit, example = 0, b""
        for rows in self._bands() if self._store.row_markup else []:
            for _, lines in self._markup(rows):
                tags = [tag for tag, values in lines.items() if len(values) != self._store.shape[1]]
                unfit, example = unfit + len(tags), example or b"".join(tags[:1])
        if unfit:
            self._block.warnings.append(
                f"Left out: {counted(unfit, '#=GR line')}, such as {quoted(example)}, with more "
                "or fewer values than there are columns."
            )

    def size(self) -> float | None:
        box, store = self._block.box, self._store
        if store.row_markup and sizing.too_wide(self._block, store.shape[1]):
            return None
        head, line = len("//\n"), self._width + len(box.cols) + 2
        if next(islice(store.file_markup(), 1, None), None):
            return None  # Its #=GF lines are more than one piece.
        head += sum(map(len, self._head()))
        sizes = []
        for row in sizing.spread(box.rows, 2 * sizing.FEWEST_ROWS).tolist():
            ((_, lines),) = self._markup(rows := Span(row, row + 1))
            fitting = sum(len(values) == store.shape[1] for values in lines.values())
            sizes.append(sum(map(len, self._facts(rows))) + (1 + fitting) * line)
        return sizing.total(np.array(sizes), len(box.rows), head + len(self._tracks) * line)

    def _head(self) -> Iterator[bytes]:
        yield b"# STOCKHOLM 1.0"
        for tag, piece in self._file_lines():
            if tag == b"SQ":
                yield b"\n#=GF SQ   %d" % len(self._block.box.rows) if piece[:1] == b"\n" else b""
            elif self._keeps_tree or tag not in _TREE:
                yield piece
        yield b"\n"

    def text(self) -> Iterator[bytes]:
        yield from self._head()
        for rows in self._bands():
            yield b"".join(self._facts(rows))
        yield from self._rows()
        for start, name, line in zip(
            self._tracks, self._store.track_names, self._track_lines, strict=True
        ):
            yield self._annotation(start.encode(), name, line)
        yield b"//\n"

    def _facts(self, rows: Span) -> Iterator[bytes]:
        headers = self._labels.headers(rows)
        each = zip(self._labels.of(rows, headers), headers, self._markup(rows), strict=True)
        for label, (_, description), (facts, _) in each:
            for fact in [*facts, f"DE {description}".encode()] if description else facts:
                yield b"#=GS %b %b\n" % (label.encode(), fact)

    def _annotation(self, start: bytes, tag: str, line: Cells) -> bytes:
        values = self._values(tag, line)
        values = np.where(values > 126, ord("?"), np.where(values < 33, ord("."), values))
        return b"%b %b\n" % (start.ljust(self._width), values.astype(np.uint8).tobytes())

    def _mixed_columns(self) -> Array:
        """Dots mark the gaps of an insertion. Biopython refuses a column that has dashes too."""
        box, present = self._block.box, self._store.present
        dashed = np.zeros(len(box.cols), bool)
        if "." in present and ("-" in present or "~" in present):
            for _, cols, cells in self._block.matrix.in_row_order(box):
                here = slice(cols.start - box.cols.start, cols.end - box.cols.start)
                dashed[here] |= ((cells == GAP) | (cells == ord("~"))).any(axis=0)
        return dashed

    def _rows(self) -> Iterator[bytes]:
        block, dashed = self._block, self._mixed_columns()

        def bodies(rows: Span, cols: Span, cells: Cells) -> Iterator[bytes]:
            dots = (cells == ord(".")) & dashed[cols.start - block.box.cols.start :][: len(cols)]
            texts = as_written(rows, cols, np.where(dots | (cells == ord("~")), GAP, cells))
            if not self._store.row_markup or cols.end < block.box.cols.end:
                return texts
            return map(self._with_annotations, texts, self._labels(rows), self._markup(rows))

        return block.lines(self._labels.padded(self._width), bodies)

    def _with_annotations(
        self, text: bytes, label: str, markup: tuple[list[bytes], dict[bytes, bytes]]
    ) -> bytes:
        lines = (
            self._annotation(
                b"#=GR %b %b" % (label.encode(), tag),
                tag.decode(errors="replace"),
                np.frombuffer(values, np.uint8),
            )
            for tag, values in markup[1].items()
            if len(values) == self._store.shape[1]
        )
        return b"".join([text, b"\n", *lines])[:-1]
