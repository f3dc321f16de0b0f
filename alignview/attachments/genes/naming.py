"""What a protein is called: by its gene's name if the gene has no other, and else by its own."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from urllib.parse import unquote

from alignview.attachments.genes.entries import Entry
from alignview.attachments.genes.family import Family
from alignview.attachments.genes.kinds import MATURE, TRANSCRIPTS


@dataclass(frozen=True, slots=True)
class Names:
    #: What its changes may carry. The first that no other protein has taken is used.
    choices: list[str]
    #: All that it answers to.
    aliases: list[str] = field(default_factory=list)
    gene: str = ""


def plain_name(entry: Entry) -> str:
    name = entry.note("Name", "gene", "locus_tag", "product", "label")
    return name or unquote(entry.note("ID", "Parent")) or entry.type


def _given_name(entry: Entry) -> str:
    """NCBI gives a protein's accession as its Name, and then its product says more."""
    name = entry.note("Name", "standard_name")
    return "" if name == entry.note("protein_id") else name


def _own_names(entry: Entry, family: Family, only_child: bool) -> list[str]:
    transcripts = [e for e in family.ancestors(entry) if e.type in TRANSCRIPTS and only_child]
    names = [
        _given_name(entry),
        *map(entry.note, ("product", "label", "transcript_name")),
        *(unquote(each.note("Name", "ID")) for each in transcripts),
        *map(entry.note, ("locus_tag", "transcript_id", "protein_id")),
        unquote(entry.note("ID")),
        unquote(entry.note("Parent")) if only_child and not family.gene_entry(entry) else "",
    ]
    return list(dict.fromkeys(filter(None, names)))


def _gene_name(entry: Entry, family: Family) -> str:
    """A gene without a name still has a tag or an ID, which is better than nothing."""
    if (name := family.gene_name(entry)) or _given_name(entry):
        return name
    gene = family.gene_entry(entry)
    return entry.note("locus_tag") or (plain_name(gene) if gene else "")


def protein_names(proteins: list[Entry], family: Family) -> list[Names]:
    genes: dict[object, list[Entry]] = defaultdict(list)
    for entry in proteins:
        gene = family.gene_entry(entry)
        locus = id(gene) if gene else entry.note("gene_id", "locus_tag")
        genes[_gene_name(entry, family) or id(entry), locus].append(entry)
    found, children = {}, Counter(entry.note("Parent") for entry in proteins)
    for members in genes.values():
        owns = [_own_names(entry, family, children[entry.note("Parent")] == 1) for entry in members]
        uses = Counter(name for own in owns for name in own)
        whole = [entry for entry in members if entry.type not in MATURE]
        for entry, own in zip(members, owns, strict=True):
            gene_name, ids = _gene_name(entry, family), entry.note("aliases").split()
            distinct = [name for name in own if uses[name] == 1]
            if entry.type in ("gene", "feature"):
                choices = [plain_name(entry)]
            elif gene_name and len(whole) == 1 and entry is whole[0]:
                choices = [gene_name, _given_name(entry)]
            else:
                choices = distinct or own[:1] or [gene_name or entry.type]
            aliases = dict.fromkeys(filter(None, [*choices, *own, entry.note("Name"), *ids]))
            found[id(entry)] = Names(list(filter(None, choices)), list(aliases), gene_name)
    return [found[id(entry)] for entry in proteins]
