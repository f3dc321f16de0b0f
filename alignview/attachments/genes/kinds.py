"""What the types and attributes of an entry mean."""

from alignview.attachments.genes.entries import Entry

MATURE = (
    "mat_peptide",
    "mature_peptide",
    "mature_protein_region",
    "mature_protein_region_of_CDS",
)
TRANSCRIPTS = ("mRNA", "transcript")


def code_of(entry: Entry) -> int:
    code = entry.note("transl_table")
    return int(code) if code.isdecimal() and len(code) < 4 and int(code) else 1


def may_code(entry: Entry) -> bool:
    """Unless the file calls it a pseudogene, or a gene for an RNA."""
    biotype = entry.note("gene_biotype", "gene_type", "biotype")
    pseudo = entry.notes.get("pseudo", "false") != "false" or "pseudogene" in entry.notes
    return not pseudo and (entry.type != "gene" or biotype in ("", "protein_coding"))
