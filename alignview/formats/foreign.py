"""Names the files that people open by mistake, and says what to do with each."""

import re

from alignview.core.errors import AlignviewError
from alignview.formats.reading import Reading

_ALIGN = "Align them first, for example with MAFFT."
_MAPPED = (
    "which holds reads mapped to a reference. Make an alignment of it first, "
    "for example with 'gofasta sam toMultiAlign'."
)
_CONVERT = "which holds unaligned records. Save them as FASTA and align them first."
_PLAIN = "Save the alignment in it as plain text, and open that."
_UNPACK = "Unpack it, and open the alignment alone."
TREE = "a tree, which holds no sequences. Open the alignment that it was built from."

_BINARY = [
    (rb"BAM\x01", f"BAM, {_MAPPED}"),
    (rb"CRAM[\x01-\x04]", f"CRAM, {_MAPPED}"),
    (rb"BCF\x02", "BCF. Turn it into VCF first, with 'bcftools view'."),
    (rb"\xd0\xcf\x11\xe0", f"a Word or Excel document. {_PLAIN}"),
    (rb"%PDF-", f"a PDF document. {_PLAIN}"),
    (rb"\x89HDF", "HDF5. An alignview store opens only from an uncompressed file."),
    (rb"(?s).{257}ustar[\x00 ]", f"a tar archive. {_UNPACK}"),
    (rb"7z\xbc\xaf|Rar!\x1a", f"a 7-Zip or RAR archive. {_UNPACK}"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture. Open the alignment's text file instead."),
]
_TEXT = [
    (rb"@(HD|SQ|RG|PG|CO)\t|[^\t\n>]+\t\d+\t\S+\t\d+\t\d+\t(\*|\d+[MIDNSHP=X])", f"SAM, {_MAPPED}"),
    (rb"@.*\n(?:[A-Za-z.*-]+\n)+\+", f"FASTQ, which holds unaligned reads. {_ALIGN}"),
    (rb"##gff-version", "GFF, which annotates sequences. Open the alignment itself."),
    (rb"##maf", "MAF, which holds many separate blocks. Convert one to FASTA first."),
    (rb"LOCUS {2,}\S|LOCUS +\S+ +\d+ (bp|aa)", f"GenBank, {_CONVERT}"),
    (rb"ID {3}\S.*;", f"an EMBL or UniProt entry, {_CONVERT}"),
    (rb"\{\\rtf", f"an RTF document. {_PLAIN}"),
    (rb"(?is)(<\?xml.{0,300})?<(phyloxml|nex:nexml)", TREE),
    (rb"(?i)<(!doctype|html|\?xml)", "a web page or XML. Download the raw alignment instead."),
    (rb"(\[[^\]]*\]\s*)?\([^\n>]*([,:(]|\n\S+:\d)", TREE),
    (rb"HMMER\d", "a profile HMM. Open the alignment that it was built from."),
    (rb"version https://git-lfs", "a Git LFS pointer. Fetch the file with 'git lfs pull'."),
]
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def refuse_binary(head: bytes, reading: Reading) -> None:
    for pattern, what in _BINARY:
        if re.match(pattern, head):
            raise AlignviewError(f"{reading.name}: this is {what}")
    start = head[:4096]
    if len(_CONTROL.findall(start)) > 2 + len(start) // 20:
        raise AlignviewError(
            f"{reading.name}: this is binary data, not text. "
            "Open an alignment in a text format such as FASTA."
        )


def refuse_foreign_text(text: bytes, line: int, reading: Reading) -> None:
    """Refuse text that starts as a known other format does."""
    for pattern, what in _TEXT:
        if re.match(pattern, text):
            raise reading.fault(f"line {line}", f"this is {what}")
