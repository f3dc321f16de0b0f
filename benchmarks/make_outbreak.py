#!/usr/bin/env python3
"""Write the synthetic outbreak in static/examples: genomes, table, tree and genes.

    make_outbreak.py [FOLDER]

The virus, its genes and the regions are invented. Five lineages replace one another over 14
months, each first in a region of its own. Genomes evolve down the tree, whose branch lengths are
their changes per site. Sequencing then loses their ends and some amplicons.
"""

import datetime
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, groupby, product
from pathlib import Path
from random import Random

from Bio.Seq import translate

EXAMPLES = Path(__file__).parent.parent / "static" / "examples"
GENOMES, COLUMNS, DAYS = 600, 6000, 425
FIRST_DAY = datetime.date(2023, 1, 1)
CHANGES_A_DAY = 0.016
REGIONS = ["Northmark", "Eastmere", "Southvale", "Westreach", "Far Isles"]
#: Each gene's first column from 0, and its codons with the stop.
GENES = {
    "POL": (150, 800),
    "ENV": (2580, 500),
    "MAT": (4110, 200),
    "CAP": (4740, 300),
    "ACC": (5670, 70),
}
CODONS = ["".join(bases) for bases in product("ACGT", repeat=3)]

#: A gene, a codon's number, the reference's codon, and what it becomes.
Change = tuple[str, int, str, str]
RECURRENT: Change = ("ENV", 301, "GAA", "AAA")
FRAMESHIFT: Change = ("ACC", 31, "CTG", "C-G")


@dataclass(frozen=True)
class Lineage:
    parent: str
    day: int
    home: str
    changes: list[Change]


LINEAGES = {
    "A": Lineage("", -20, "Northmark", []),
    "B": Lineage("A", 15, "Eastmere", [
        ("ENV", 214, "GAT", "GGT"), ("POL", 323, "CCT", "CTT"), ("POL", 106, "TTC", "TTT"),
    ]),
    "C": Lineage("B", 105, "Southvale", [
        ("ENV", 69, "CAT", "---"), ("ENV", 70, "GTC", "---"), ("ENV", 350, "AAT", "TAT"),
        ("CAP", 203, "AGG", "AAG"), ("MAT", 52, "TAC", "TAT"),
    ]),
    "D": Lineage("B", 185, "Westreach", [
        ("ENV", 152, "CTG", "CGG"), ("MAT", 82, "ATC", "ACC"), ("POL", 671, "GGT", "AGT"),
        ("CAP", 40, "GAC", "GAT"),
    ]),
    "E": Lineage("C", 280, "Far Isles", [
        ("ENV", 417, "AAG", "AAT"), ("ENV", 98, "ACT", "ATT"), ("CAP", 13, "CCC", "CTC"),
        ("POL", 540, "GTC", "GTT"), ("POL", 12, "ACA", "ACG"),
    ]),
}  # fmt: skip
PLANNED = [RECURRENT, FRAMESHIFT, *(each for one in LINEAGES.values() for each in one.changes)]


@dataclass(eq=False)
class Node:
    day: float
    lineage: str
    region: str = ""
    name: str = ""
    parent: "Node | None" = None
    children: list["Node"] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    genome: str = ""
    distance: int = 0

    def adopt(self, child: "Node") -> "Node":
        child.parent = self
        self.children.append(child)
        return child

    def ancestor_on(self, day: float) -> "Node":
        """A new node on the way to the root."""
        below = self
        while below.parent.day >= day:
            below = below.parent
        below.parent.children.remove(below)
        fork = below.parent.adopt(Node(day, below.lineage))
        fork.adopt(below)
        return fork

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


def put(genome: str, start: int, text: str) -> str:
    return genome[:start] + text + genome[start + len(text) :]


def column_of(gene: str, codon: int) -> int:
    return GENES[gene][0] + 3 * (codon - 1)


def reference_genome(rng: Random) -> str:
    genome = "".join(rng.choices("ACGT", k=COLUMNS))
    sense = [codon for codon in CODONS if translate(codon) != "*"]
    for start, codons in GENES.values():
        genome = put(genome, start, f"ATG{''.join(rng.choices(sense, k=codons - 2))}TAA")
    for gene, codon, old, _ in PLANNED:
        genome = put(genome, column_of(gene, codon), old)
    return genome


def lineage_sampled(day: int, region: str, rng: Random) -> str:
    """Each lineage overtakes the one before it: 35 days after it arose at home, else 80."""
    present = {name: each for name, each in LINEAGES.items() if each.day + 15 < day}
    leads = [day - each.day - (35 if region == each.home else 80) for each in present.values()]
    return rng.choices(list(present), [math.exp(0.07 * lead) for lead in accumulate(leads)])[0]


def genealogy(rng: Random) -> Node:
    """Each sample branches from a recent one of its lineage, most often in its own region."""
    root = Node(LINEAGES["A"].day, "A")
    founders = {"A": root}
    samples: dict[str, list[Node]] = {name: [] for name in LINEAGES}
    for number, day in enumerate(sorted(rng.randrange(DAYS) for _ in range(GENOMES)), 1):
        region = rng.choices(REGIONS, [5, 5, 4, 4, 2])[0]
        name = lineage_sampled(day, region, rng)
        lineage, recent = LINEAGES[name], samples[name][-25:]
        if name not in founders:
            source = rng.choice(samples[lineage.parent])
            stem = source.ancestor_on(min(source.day, lineage.day) - 1)
            founders[name] = stem.adopt(Node(lineage.day, name, changes=list(lineage.changes)))
        fork = founders[name]
        if recent:
            (kin,) = rng.choices(recent, [8 if each.region == region else 1 for each in recent])
            fork = kin.ancestor_on(max(kin.day - rng.expovariate(1 / 25), lineage.day + 1))
        samples[name].append(fork.adopt(Node(day, name, region, f"SYN-{number:03d}")))
    return root


def plant(root: Node, change: Change, lineages: str, sizes: range, rng: Random) -> None:
    """Give the change to one clade of each of these lineages."""
    for lineage in lineages:
        clades = [
            node
            for node in root.walk()
            if all(each.lineage == lineage for each in node.walk())
            and sum(bool(each.name) for each in node.walk()) in sizes
        ]
        rng.choice(clades).changes.append(change)


def mutated(genome: str, rng: Random) -> str:
    """One more substitution, which spares the planned codons and every reading frame."""
    spared = {column_of(gene, codon) for gene, codon, _, _ in PLANNED}
    spared |= {column_of(gene, codon) for gene, (_, last) in GENES.items() for codon in (1, last)}
    while True:
        site = rng.randrange(COLUMNS)
        # Every gene starts at a multiple of three.
        start = site - site % 3
        if start in spared:
            continue
        transition = "GTAC"["ACGT".index(genome[site])]
        base = rng.choice(4 * transition + "ACGT".replace(genome[site], ""))
        changed = put(genome, site, base)
        old, new = (translate(each[start : start + 3]) for each in (genome, changed))
        if new == old or (new != "*" and rng.random() < 0.4):
            return changed


def evolve(root: Node, reference: str, rng: Random) -> None:
    root.genome = reference
    for node in list(root.walk())[1:]:
        node.genome, node.distance, day = node.parent.genome, len(node.changes), node.parent.day
        for gene, codon, _, new in node.changes:
            node.genome = put(node.genome, column_of(gene, codon), new)
        while (day := day + rng.expovariate(CHANGES_A_DAY)) < node.day:
            node.genome, node.distance = mutated(node.genome, rng), node.distance + 1


def sequenced(genome: str, rng: Random) -> str:
    while rng.random() < 0.15:
        # A few amplicons fail more often than the rest.
        amplicon = rng.choice([4, 4, 4, 13, 13, 21, rng.randrange(1, 23)])
        genome = put(genome, 250 * amplicon + rng.randrange(20), "N" * rng.randint(60, 220))
    head, tail = rng.randint(10, 55), rng.randint(20, 80)
    return "-" * head + genome[head:-tail] + "-" * tail


def maple_entries(genome: str, reference: str) -> Iterator[str]:
    differing = (site for site in range(COLUMNS) if genome[site] != reference[site])
    for (symbol, _), run in groupby(
        enumerate(differing), lambda each: (genome[each[1]].lower(), each[1] - each[0])
    ):
        sites = [site + 1 for _, site in run]
        if symbol in "n-":
            yield f"{symbol}\t{sites[0]}\t{len(sites)}"
        else:
            yield from (f"{symbol}\t{site}" for site in sites)


def newick(node: Node) -> str:
    ladder = sorted(node.children, key=lambda child: len(list(child.walk())))
    inside = f"({','.join(map(newick, ladder))})" if ladder else node.name
    return f"{inside}:{node.distance / COLUMNS:.3g}" if node.parent else f"{inside};"


def date_written(node: Node, rng: Random) -> str:
    date = str(FIRST_DAY + datetime.timedelta(node.day))
    return date[: rng.choices([10, 7, 4], [97, 2, 1])[0]]


def files(seed: int = 1) -> Iterator[tuple[str, list[str]]]:
    """The lines of each file, by its suffix."""
    rng = Random(seed)
    reference, root = reference_genome(rng), genealogy(rng)
    plant(root, RECURRENT, "ABCDE", range(5, 16), rng)
    plant(root, FRAMESHIFT, "D", range(3, 6), rng)
    evolve(root, reference, rng)
    samples = sorted((node for node in root.walk() if node.name), key=lambda node: node.name)
    first = root.adopt(Node(0, "A", LINEAGES["A"].home, "reference"))
    maple = [">reference", reference.lower()]
    for node in samples:
        maple += [f">{node.name}", *maple_entries(sequenced(node.genome, rng), reference)]
    yield "maple", maple
    records = [
        f"{node.name}\t{date_written(node, rng)}\t{node.region}\t{node.lineage}"
        for node in [first, *samples]
    ]
    yield "tsv", ["name\tdate\tregion\tlineage", *records]
    yield "nwk", [newick(root)]
    features = [
        f"reference\tsynthetic\tCDS\t{start + 1}\t{start + 3 * codons}\t.\t+\t0\tName={gene}"
        for gene, (start, codons) in GENES.items()
    ]
    yield "gff3", ["##gff-version 3", f"##sequence-region reference 1 {COLUMNS}", *features]


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else EXAMPLES
    for suffix, lines in files():
        (folder / f"synthetic_outbreak.{suffix}").write_bytes("\n".join([*lines, ""]).encode())
