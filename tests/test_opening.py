import sys

import numpy as np
import pytest
from Bio import Align, AlignIO

import alignview
from tests.helpers.making import fasta, rows_of

ROWS = ["MKV-E", "MkVLE"]


@pytest.mark.parametrize(
    "array",
    [
        np.array(ROWS),
        np.array([list(row) for row in ROWS]),
        np.array([list(row) for row in ROWS], "S1"),
        np.array([list(row.encode()) for row in ROWS]),
    ],
)
def test_an_array_opens_like_a_file(array):
    alignment = alignview.open(array, names=["a", "b"])
    assert (rows_of(alignment), alignment.names(), alignment.alphabet) == (
        ROWS,
        ["a", "b"],
        "protein",
    )


@pytest.mark.parametrize("read", [AlignIO.read, Align.read])
def test_a_biopython_alignment_keeps_its_names(write, read):
    alignment = alignview.open(read(write(fasta(ROWS, ["a one", "b"])), "fasta"))
    assert (rows_of(alignment), alignment.names(), alignment.descriptions()) == (
        ROWS,
        ["a", "b"],
        ["one", ""],
    )


@pytest.mark.parametrize(
    "source", [np.zeros((2, 2)), np.array([[0, 1]]), np.array([">A", "CC"]), ["AC"]]
)
def test_anything_else_is_refused(source):
    with pytest.raises(alignview.AlignviewError):
        alignview.open(source)


@pytest.mark.parametrize(
    ("module", "extra"),
    [("anywidget", "notebook"), ("fsspec", "remote"), ("distributed", "cluster")],
)
def test_a_missing_extra_is_named(load, monkeypatch, module, extra):
    alignment = load(["AC"] * 70_000)
    monkeypatch.setitem(sys.modules, module, None)
    for user in ("alignview.notebook.widget", "alignview.runtime.remote.http"):
        monkeypatch.delitem(sys.modules, user, raising=False)
    monkeypatch.setattr("alignview.showing.in_notebook", lambda: True)
    monkeypatch.setenv("ALIGNVIEW_SCHEDULER", "tcp://127.0.0.1:9")
    uses = {
        "notebook": alignment.show,
        "remote": lambda: alignview.open("http://127.0.0.1:9/a.h5"),
        "cluster": lambda: alignment.view(sort=[{"by": "length"}]),
    }
    with pytest.raises(alignview.AlignviewError, match=f"the '{extra}' extra"):
        uses[extra]()
