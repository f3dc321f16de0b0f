"""A small gene, files that annotate it, and ways to read what an alignment makes of them."""

from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature
from Bio.SeqRecord import SeqRecord

from alignview.attachments.genes.features import genes

#: M A I H V S G T K *
REF = "ATGGCTATACATGTCTCTGGGACCAAATAA"
VAR = REF.replace("GGG", "GAG")


def cds(end=30, strand="+", start=1):
    return gff(f"CDS {start} {end} {strand} 0 ID=c;gene=S")


def row_names(alignment, row, **options):
    return [
        change["name"] for change in alignment.row_details(row, **options)["amino_acid_changes"]
    ]


def gff(*lines, sequence="ref"):
    """Each line is a type, a start, an end, a strand, a phase and attributes."""
    fields = (line.split(None, 5) for line in lines)
    return "".join("\t".join([sequence, ".", *each[:3], ".", *each[3:]]) + "\n" for each in fields)


def genbank(sequence, *features, name="ref", **annotations):
    listed = [
        SeqFeature(where, kind, qualifiers={key: [value] for key, value in notes.items()})
        for kind, where, notes in features
    ]
    record = SeqRecord(Seq(sequence), name, features=listed)
    record.annotations = {"molecule_type": "DNA", **annotations}
    return record.format("genbank")


def proteins_of(alignment):
    features = genes(alignment._store)
    return {
        features[at]["name"]: alignment.translate(features[at]["name"])[0]
        for at in features.proteins
    }


STRIPPED = [f"--TTCC{REF}CCTT", f"--TTCC{VAR}CCTT"]
ON_REFERENCE = gff("CDS 7 36 + 0 ID=c;gene=S", sequence="REF1.1")
WHOLE_REFERENCE = f"AATTCC{REF}CCTT"
