import pytest

from alignview.mutations import row_changes
from tests.helpers.making import (
    fasta,
)


@pytest.mark.parametrize("piece", [1 << 20, 4])
def test_a_rows_changes_are_merged_and_numbered_by_the_reference(load, monkeypatch, piece):
    monkeypatch.setattr(row_changes, "PIECE", piece)
    alignment = load(
        fasta(["ACG-TACG---TACGTA", "GTG----GCC-TNNGUa"], ["ref/101-113", "other seen here"])
    )
    about = alignment.row_details(1, reference=0)
    assert [change["name"] for change in about["changes"]] == [
        "A101G",
        "C102T",
        "del104-106",
        "ins107:CC",
        "?109-110",
    ]
    assert [about[key] for key in ("description", "length", "gaps", "change_count")] == [
        "seen here",
        12,
        5,
        5,
    ]
    assert about["identity"] == 6 / 8
    assert alignment.row_details(1, reference=0, limit=3)["changes"] == about["changes"][:3]
