"""A store that is whole is never called damaged."""

import errno
import subprocess
import sys

import h5py
import pytest

import alignview
from tests.helpers.making import rows_of

ROWS = ["ACGT", "ACGA"]


@pytest.fixture
def store(run, write, tmp_path):
    run("import", write(ROWS), "-o", tmp_path / "s.h5")
    return tmp_path / "s.h5"


@pytest.mark.parametrize("mode", ["r", "r+"])
@pytest.mark.parametrize("locking", [None, True, False, "best-effort"])
def test_it_opens_while_h5py_has_it_open(store, mode, locking):
    with h5py.File(store, mode, locking=locking), alignview.open(store) as alignment:
        assert rows_of(alignment) == ROWS


def test_h5py_opens_it_while_alignview_has_it_open(store):
    with alignview.open(store), h5py.File(store) as file:
        assert file["residues"][1].tobytes() == b"ACGA"


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_it_opens_while_another_program_has_it_open(store, mode):
    holding = f"import h5py, sys; f = h5py.File(sys.argv[1], '{mode}'); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holding, store], **pipes) as other:
        other.stdout.readline()
        assert rows_of(alignview.open(store)) == ROWS
        other.communicate(b"\n")


def test_closing_lets_go_of_the_file(store):
    with alignview.open(store) as alignment:
        alignment.row_details(1, reference=0)
    h5py.File(store, "r+").close()


@pytest.mark.parametrize("number", [errno.EMFILE, errno.EACCES, errno.EIO])
def test_a_fault_of_the_system_is_named_as_that(store, write, monkeypatch, number):
    def fail(*_, **__):
        raise OSError(number, "as HDF5 words it")

    alignment = alignview.open(store)
    alignment.attach(write("name\tplace\ns0\ta\ns1\tb\n"))
    monkeypatch.setattr(h5py, "File", fail)
    for action in (lambda: alignview.open(store), lambda: alignment.row_details(0)):
        with pytest.raises(alignview.AlignviewError, match="may well be whole"):
            action()


def test_a_store_that_is_still_being_copied_is_not_to_be_deleted(store):
    store.write_bytes(store.read_bytes()[:2000])
    with pytest.raises(alignview.AlignviewError, match="still being copied") as caught:
        alignview.open(store)
    assert "delete" not in str(caught.value).lower()
