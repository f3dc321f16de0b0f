"""Seeded lineages with awkward indels, and awkward genes on them."""

import numpy as np

from tests.helpers.annotating import gff
from tests.helpers.making import fasta, texts
from tests.helpers.relatives import relatives

GENES = gff(
    "CDS 1 90 + 0 ID=a;gene=first",
    "CDS 20 199 - 0 ID=b;gene=back",
    "CDS 11 50 + 0 ID=c;gene=joined",
    "CDS 81 82 + 2 ID=c;gene=joined",
    "CDS 101 190 + 0 ID=c;gene=joined",
    "CDS 31 100 + 0 ID=d;gene=slipping",
    "CDS 100 170 + 2 ID=d;gene=slipping",
    "CDS 121 200 - 0 ID=e;gene=joined_back",
    "CDS 5 71 - 1 ID=e;gene=joined_back",
    "CDS 61 150 + 0 ID=f;gene=excepted;transl_except=(pos:79..81%2Caa:Sec)",
)
NAMES = ["first", "back", "joined", "slipping", "joined_back", "excepted"]


def lineages(seed, rows=700, columns=260):
    """Families that share indels, and whose members differ in and around them."""
    rng = np.random.default_rng(seed)
    founders = relatives(seed, 12, columns, changes=2)
    for start in rng.integers(columns, size=4):
        # In the frame or not, and in a few families or in most.
        chosen = rng.random(len(founders)) < rng.choice([0.2, 0.8])
        founders[chosen, start : start + rng.choice([1, 2, 3, 3, 6, 9])] = ord("-")
    founders[0, :3] = founders[0, -3:] = ord("A")
    cells = founders[rng.integers(len(founders), size=rows)]
    cells[0] = founders[0]
    edges = np.flatnonzero(np.diff(founders == ord("-")).any(axis=0))
    for row in cells[1:]:
        for _ in range(rng.integers(3)):
            near = rng.random() < 0.4
            start = max(
                0, rng.choice(edges) + rng.integers(-3, 4) if near else rng.integers(columns)
            )
            symbol = rng.choice(list(b"ACGTACGTacguRYNNNn-."))
            row[start : start + (rng.choice([1, 3, 4, 30]) if symbol in b"Nn-." else 1)] = symbol
    # The genes need so many residues.
    gaps = np.flatnonzero(np.isin(cells[0], list(b"-.~")))
    cells[0, gaps[columns - 200 :]] = ord("C")
    return cells


def annotate(load, write, cells, genes=GENES):
    names = ["ref", *range(1, len(cells))]
    alignment = load(fasta(texts(cells), names), format="fasta", alphabet="dna")
    alignment.attach(write(genes))
    return alignment
