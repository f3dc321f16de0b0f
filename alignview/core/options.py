"""How to read a file, and how to write one. Every interface fills in these options.

Their annotations are what OpenAPI says of them.
"""

import codecs
import hashlib
from dataclasses import dataclass, field
from typing import Annotated

from alignview.core.errors import AlignviewError, quoted

ALPHABETS = ("dna", "rna", "protein")
PHYLIP_LAYOUTS = tuple(
    f"phylip-{names}-{order}"
    for names in ("relaxed", "strict")
    for order in ("interleaved", "sequential")
)
FORMATS = (
    "fasta",
    "a2m",
    "a3m",
    "clustal",
    "stockholm",
    "phylip",
    "nexus",
    "msf",
    "pir",
    "xmfa",
    "maple",
    "vcf",
)
FORMATS_AND_LAYOUTS = FORMATS + PHYLIP_LAYOUTS
FIGURE_FORMATS = ("svg", "png", "pdf")
EXPORT_FORMATS = (
    "fasta",
    "fasta-ungapped",
    "a3m",
    "clustal",
    "stockholm",
    "phylip",
    "nexus",
    "maple",
    "vcf",
    "mutations",
    "metadata",
    "newick",
    "tsv",
    *FIGURE_FORMATS,
)
DATE_ORDERS = ("dmy", "mdy")
DECIMAL_MARKS = ("point", "comma")
#: In the order of attaching: features may be placed on the reference.
ATTACHMENTS = ("metadata", "tree", "reference", "annotations", "tracks")

Encoding = Annotated[str | None, "The code page of a file that is not Unicode."]


def check_choice(option: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise AlignviewError(
            f"The {option} {quoted(str(value))} is not known. Use one of: {', '.join(choices)}."
        )


@dataclass(frozen=True, slots=True)
class ReadOptions:
    format: Annotated[str | None, "Default: detected.", FORMATS_AND_LAYOUTS] = None
    alphabet: Annotated[str | None, "Default: detected.", ALPHABETS] = None
    strict: Annotated[bool, "Refuse rows of unequal length."] = False
    encoding: Encoding = None
    #: None is the first, with a warning.
    alignment: Annotated[int | None, "Which of several alignments in the file, from 0."] = None
    #: A VCF's reference as FASTA, two lines a sequence. It comes from a file, and is no parameter.
    reference: str | None = field(default=None, kw_only=True, repr=False)

    @property
    def identity(self) -> tuple[object, ...]:
        """What goes into ids. A later option is in it only when set, so that earlier ids hold."""
        always = (self.format, self.alphabet, self.strict, self.encoding, self.alignment)
        if self.reference is None:
            return always
        return (*always, hashlib.sha256(self.reference.encode()).hexdigest())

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
    format: Annotated[str, "The file's format.", EXPORT_FORMATS] = "fasta"
    wrap: Annotated[int | None, "The columns in each block of a figure."] = None
    logo_only: Annotated[bool, "Draw only the logo."] = False
    colours: Annotated[str | None, "A figure's colour scheme."] = None
    dpi: Annotated[int, "A PNG's resolution."] = 300
    correction: Annotated[bool, "Apply the small-sample correction."] = False
    reference: Annotated[
        int | None, "The store's row that differences are from. Default: the attached reference."
    ] = None
    differences: Annotated[
        bool, "In a figure, draw as a dot what equals the reference, or else the consensus."
    ] = False

    def __post_init__(self) -> None:
        check_choice("export format", self.format, EXPORT_FORMATS)
        if self.wrap is not None and self.wrap < 1:
            raise AlignviewError("wrap must be at least 1 column.")
        if not 30 <= self.dpi <= 2400:
            raise AlignviewError("dpi must be from 30 to 2,400.")
