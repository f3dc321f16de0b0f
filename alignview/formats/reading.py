"""What every reader is given: the text, the options, and a place for what it finds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from alignview.core.errors import AlignviewError, counted
from alignview.core.options import ReadOptions
from alignview.core.records import Findings, Rows
from alignview.runtime.limits import Limits

#: A line's number and its text. A very long line comes in pieces that share a number.
Line = tuple[int, bytes]
MOST_TRACKS = 64


def _nothing() -> None:
    pass


@dataclass(slots=True)
class Reading:
    name: str
    options: ReadOptions
    limits: Limits
    scratch: Path
    findings: Findings = field(default_factory=Findings)
    #: Shown the first rows by readers that can yield nothing before the end of the file.
    glimpse: Callable[[Rows], None] | None = None
    #: Called now and then in long steps. It raises if the import has been cancelled.
    pulse: Callable[[], None] = _nothing
    blocks: Iterator[bytes] = field(default_factory=lambda: iter(()))
    first_line: int = 1
    #: The lines above the first one that belongs to the format.
    titles: list[bytes] = field(default_factory=list)
    #: Whether the last line lacks its end. Known once the blocks are exhausted.
    ends_mid_line: bool = False

    def lines(self) -> Iterator[Line]:
        number = self.first_line
        for block in self.blocks:
            *whole, rest = block.split(b"\n")
            yield from enumerate(whole, number)
            number += len(whole)
            if rest:
                yield number, rest

    def fault(self, place: str, cause: str) -> AlignviewError:
        return AlignviewError(f"{self.name}, {place}: {cause}")

    @property
    def wanted(self) -> int:
        """The index of the alignment to read, in a file of several."""
        return self.options.alignment or 0

    def found_alignments(self, count: int) -> None:
        if self.wanted >= count:
            raise AlignviewError(
                f"{self.name}: the file holds {counted(count, 'alignment')}, so the one asked for "
                "is not there. Choose an earlier one with --alignment."
            )
        if count > 1 and self.options.alignment is None:
            self.findings.warn(
                f"The file holds {count:,} alignments, and the first was opened. "
                "Choose another with --alignment."
            )

    def doubt_open_end(self) -> None:
        """For formats in which the start of a line would be read as a whole one."""
        if self.ends_mid_line:
            self.findings.warn(
                "The last line has no line end, so the file may be cut short. "
                "Check that it was saved whole."
            )

    def add_track(self, name: bytes, values: bytes) -> None:
        tracks, label = self.findings.tracks, name[:80].decode(errors="replace")
        if label in tracks or len(tracks) < MOST_TRACKS:
            tracks[label] = values
        else:
            self.findings.warn(f"Only the first {MOST_TRACKS} annotation lines became tracks.")
