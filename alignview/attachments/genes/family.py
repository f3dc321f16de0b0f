"""The links between a sequence's genes, transcripts and proteins."""

from collections import defaultdict
from collections.abc import Iterator

from alignview.attachments.genes.entries import Entry

_DEEPEST = 4


class Family:
    """The links between a sequence's entries."""

    def __init__(self, entries: list[Entry]) -> None:
        self._by_id = {entry.note("ID"): entry for entry in entries if entry.note("ID")}
        self._members: dict[object, list[Entry]] = defaultdict(list)
        for entry in entries:
            for key in {*map(id, self.ancestors(entry)), entry.note("locus_tag", "gene")} - {""}:
                self._members[key].append(entry)

    def ancestors(self, entry: Entry) -> Iterator[Entry]:
        for _ in range(_DEEPEST):
            if not (parent := self._by_id.get("".join(entry.parents[:1]))):
                return
            yield (entry := parent)

    def gene_entry(self, entry: Entry) -> Entry | None:
        return next((each for each in self.ancestors(entry) if each.type.endswith("gene")), None)

    def gene_name(self, entry: Entry) -> str:
        line = [entry, *self.ancestors(entry)]
        gene = self.gene_entry(entry) or (line[-1] if len(line) > 1 else None)
        named = entry.note("gene") or (gene and gene.note("Name", "gene"))
        return named or next(filter(None, (each.note("gene") for each in line)), "")

    def parts(self, entry: Entry) -> list[Entry]:
        """What lies under a gene or a transcript, or shares its tag and overlaps it."""
        low, high = extent(entry)
        tagged = self._members.get(entry.note("locus_tag", "gene"), [])
        near = [each for each in tagged if extent(each)[0] < high and extent(each)[1] > low]
        return [each for each in self._members[id(entry)] + near if each.type != entry.type]


def extent(entry: Entry) -> tuple[int, int]:
    return min(part.start for part in entry.segments), max(part.end for part in entry.segments)
