"""Real files, and tiny ones of kinds that broke other tools (with model-labelled results)."""

import csv
import hashlib
import os
from pathlib import Path

import pytest

from tests.helpers.making import rows_of

FOLDER = os.environ.get("ALIGNVIEW_SAMPLES")


def table(name):
    if not FOLDER:
        return []
    with Path(FOLDER, name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.mark.parametrize(
    "entry",
    [e for e in table("manifest.tsv") + table("manifest_extra.tsv") if e["rows"]],
    ids=lambda e: e["file"],
)
def test_a_real_alignment_has_its_known_shape_and_rows(load, samples, entry):
    alignment, digest = load(samples / entry["file"]), hashlib.sha256()
    assert alignment.shape == (int(entry["rows"]), int(entry["columns"]))
    for start in range(0, alignment.shape[0], 256):
        rows = b"\n".join(row.tobytes() for row in alignment.window(slice(start, start + 256)))
        digest.update(b"\n" * (start > 0) + rows.upper().translate(bytes.maketrans(b".~", b"--")))
    assert digest.hexdigest() == entry["sha256_of_rows"]


def rows(*expected):
    return lambda a: [row.upper().replace(".", "-") for row in rows_of(a)] == list(expected)


def column(field, index, value, **options):
    return lambda a: (
        getattr(a.column_stats(**options), field)[index] == pytest.approx(value, abs=1e-3)
    )


CASES = {
    "A3M from the MMseqs2": [rows("MKV", "MR-")],
    "A3M with a '#'": [rows("MKV", "MRV"), lambda a: a.insertions(1) == [(1, "aa")]],
    "Clustal file refused": [rows("AC-T", "ACGT")],
    "MAFFT's": [rows("ACGT", "AC-T")],
    "Only the first block": [rows("ACGTGG", "AC-TGA")],
    "'*' is dropped": [rows("MKV*", "MKVE")],
    "Strict interleaved": [
        rows("ACGTTTGG", "ACGATTGC"),
        lambda a: a.names() == ["short", "long nameX"],
    ],
    "Relaxed PHYLIP": [lambda a: a.names() == ["sample_number_one", "sample_number_two"]],
    "A blank column": [rows("ACGTAA", "AC-TAG"), lambda a: a.names() == ["a", "b"]],
    "A UTF-8 byte-order": [rows("ACGT", "AC-T"), lambda a: a.names()[0] == "a"],
    "NEXUS with a TAXA": [rows("ACGT", "AC-A")],
    "Stockholm without": [rows("MK-V", "MKLV")],
    "Viewer hangs": [rows("MKVE")],
    "Lower-case": [lambda a: not a.column_stats().entropy.any()],
    "Alignment refused over names": [rows("ACGT", "AC-A")],
    "Protein is guessed": [column("information", 0, 4.322)],
    "T silently": [column("information", 1, 2), column("occupancy", 1, 1)],
    "One residue": [column("occupancy", 1, 0.25), column("information", 1, 2)],
    "Consensus skips": [lambda a: a.column_stats().consensus == "A-C"],
    "A default pseudocount": [column("entropy", 0, 0), column("entropy", 1, 2)],
    "Logo lacks": [column("information", 0, 2), column("information", 0, 1.459, correction=True)],
}


@pytest.mark.parametrize("case", table("cases.tsv"), ids=lambda case: case["fault"][:30])
def test_a_case_that_broke_another_tool_gives_its_result(load, case):
    (checks,) = [checks for start, checks in CASES.items() if case["fault"].startswith(start)]
    alignment = load(case["input (escaped)"].encode().decode("unicode_escape").encode("latin-1"))
    assert [check(alignment) for check in checks] == [True] * len(checks)
