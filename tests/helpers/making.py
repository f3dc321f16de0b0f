"""Seeded alignments, and slow obvious versions of the definitions, for tests to compare with."""

import numpy as np

from benchmarks.make_alignment import KINDS, records

DNA, PROTEIN = "ACGT", "ACDEFGHIKLMNPQRSTVWY"


def random_cells(rows, columns, letters="ACGT-", seed=0):
    codes = np.frombuffer(letters.encode(), np.uint8)
    return np.random.default_rng(seed).choice(codes, (rows, columns))


def similar_cells(rows, columns, letters="ACGT-N", rate=0.01, seed=0):
    """Copies of one row of bases, with a share of the cells drawn anew."""
    cells = np.tile(random_cells(1, columns, DNA, seed), (rows, 1))
    changed = np.random.default_rng(seed + 1).random(cells.shape) < rate
    cells[changed] = random_cells(1, int(changed.sum()), letters, seed + 2)[0]
    return cells


def texts(cells):
    return [row.tobytes().decode() for row in cells]


def fasta(rows, names=None):
    rows = texts(rows) if isinstance(rows, np.ndarray) else rows
    names = names or [f"s{index}" for index in range(len(rows))]
    return "".join(f">{name}\n{row}\n" for name, row in zip(names, rows, strict=True))


def rows_of(alignment):
    return texts(alignment.window())


def folded(text, standard):
    text = text.upper().replace(".", "-").replace("~", "-")
    return text.replace("U", "T") if standard == DNA else text


def slow_consensus(column, standard):
    column = folded(column, standard)
    if 2 * column.count("-") > len(column):
        return "-"
    best = max(standard, key=column.count)
    return best if best in column else "N" if standard == DNA else "X"


def slow_identity(a, b, standard):
    pairs = zip(folded(a, standard), folded(b, standard), strict=True)
    same = [x == y for x, y in pairs if x in standard and y in standard]
    return sum(same) / len(same) if same else 0.0


def slow_overview(cells, baseline, standard, level):
    """Differing and missing cells in each block of a level."""
    table = np.frombuffer(folded(bytes(range(128)).decode(), standard).encode(), np.uint8)
    plain = table[cells]
    known = np.isin(plain, list(standard.encode()))
    line = table[np.frombuffer(baseline.encode(), np.uint8)]
    differs = known & (plain != line) & np.isin(line, list(f"{standard}-".encode()))
    planes = np.stack([differs, ~known]).astype(np.int64)
    for axis, steps in enumerate(level, 1):
        planes = np.add.reduceat(planes, range(0, planes.shape[axis], 4**steps), axis)
    return planes


def family(rows, columns):
    headers, cells = zip(*records(KINDS["dna"], rows, columns, 0), strict=True)
    return fasta([row.decode() for row in cells], list(headers)), np.array(
        [h.split("=")[1] for h in headers]
    )
