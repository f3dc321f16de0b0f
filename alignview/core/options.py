"""How to read a file, and how to write one. Every interface fills in these options."""

import codecs
from dataclasses import dataclass

from alignview.core.errors import AlignviewError, quoted

ALPHABETS = ("dna", "rna", "protein")
PHYLIP_LAYOUTS = tuple(
    f"phylip-{names}-{order}"
    for names in ("relaxed", "strict")
    for order in ("interleaved", "sequential")
)
FORMATS = ("fasta", "a2m", "a3m", "clustal", "stockholm", "phylip", "nexus", "msf", "pir", "xmfa")
FORMATS_AND_LAYOUTS = FORMATS + PHYLIP_LAYOUTS
EXPORT_FORMATS = (
    "fasta",
    "fasta-ungapped",
    "a3m",
    "clustal",
    "stockholm",
    "phylip",
    "nexus",
    "tsv",
    "svg",
    "png",
)
#: In the order of attaching: features may be placed on the reference.
ATTACHMENTS = ("metadata", "tree", "reference", "annotations", "tracks")


def check_choice(option: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise AlignviewError(
            f"The {option} {quoted(str(value))} is not known. Use one of: {', '.join(choices)}."
        )


@dataclass(frozen=True, slots=True)
class ReadOptions:
    format: str | None = None
    alphabet: str | None = None
    strict: bool = False
    encoding: str | None = None
    #: Which alignment of a file of several, from 0. None is the first, with a warning.
    alignment: int | None = None

    def __post_init__(self) -> None:
        check_choice("format", self.format, FORMATS_AND_LAYOUTS)
        check_choice("alphabet", self.alphabet, ALPHABETS)
        if self.alignment is not None and self.alignment < 0:
            raise AlignviewError("The number of the alignment to open cannot be negative.")
        if self.encoding is not None:
            try:
                codecs.decode("A".encode(self.encoding), self.encoding)
            except (LookupError, ValueError):
                raise AlignviewError(
                    f"The encoding {quoted(self.encoding)} is not known. "
                    "Use a name such as utf-8, cp1252, cp1251 or shift_jis."
                ) from None


@dataclass(frozen=True, slots=True)
class ExportOptions:
    format: str = "fasta"
    #: The columns in each block of a figure.
    wrap: int | None = None
    logo_only: bool = False
    colours: str | None = None
    dpi: int = 300
    correction: bool = False

    def __post_init__(self) -> None:
        check_choice("export format", self.format, EXPORT_FORMATS)
        if self.wrap is not None and self.wrap < 1:
            raise AlignviewError("wrap must be at least 1 column.")
        if not 30 <= self.dpi <= 2400:
            raise AlignviewError("dpi must be from 30 to 2,400.")
