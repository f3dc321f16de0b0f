import io
import json
import os
import shutil
import subprocess
import sys
import threading
import time

import psutil
import pytest
from Bio import AlignIO, SeqIO
from Bio.Seq import translate

from alignview import AlignviewError
from alignview.edits import aligning, mafft
from alignview.runtime.assets import STATIC
from tests.helpers.making import fasta, rows_of
from tests.helpers.serving import until

needs_mafft = pytest.mark.skipif(not shutil.which("mafft"), reason="MAFFT is not installed")
ALIGN = [{"do": "align"}]


def example(name, count):
    records = list(SeqIO.parse(STATIC / "examples" / f"synthetic_{name}.fasta", "fasta"))
    return [str(record.seq) for record in records[:count]]


def bare(rows):
    return [row.replace("-", "") for row in rows]


def by_mafft(*arguments):
    said = subprocess.run(["mafft", "--auto", *map(str, arguments)], capture_output=True, text=True)
    return [str(record.seq).upper() for record in SeqIO.parse(io.StringIO(said.stdout), "fasta")]


def without_empty_columns(rows):
    used = [at for at in range(len(rows[0])) if any(row[at] != "-" for row in rows)]
    return ["".join(row[at] for at in used) for row in rows]


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Put a script in MAFFT's place."""

    def stand_in(script):
        path = tmp_path / "bin" / "mafft"
        path.parent.mkdir()
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        monkeypatch.setenv("PATH", f"{path.parent}{os.pathsep}{os.environ['PATH']}")

    return stand_in


@needs_mafft
@pytest.mark.parametrize("name", ["gene", "kinases"])
@pytest.mark.parametrize("program", ["MAFFT 7", "pymafft 0"])
def test_the_command_gives_mafft_s_own_alignment(run, write, tmp_path, monkeypatch, name, program):
    path = write(bare(example(name, 8)))
    expected = by_mafft(path)
    if program.startswith("pymafft"):
        pytest.importorskip("pymafft")
        monkeypatch.setenv("PATH", "")
    result = run("align", path, "-o", tmp_path / "out.fa")
    assert [str(row.seq) for row in AlignIO.read(tmp_path / "out.fa", "fasta")] == expected
    assert f"Aligned all 8 rows with {program}" in result.stderr
    assert "--auto" in result.stderr
    assert "unaligned" not in result.stderr


@pytest.mark.parametrize(
    "rows",
    [
        ["ACGUacguRYNNACGUAC?GU", "ACGUACGUACGUACGU", "", "acguacgu.ac-guXacguacg"],
        ["MKVLAUOJBZ*mkvlaWW", "MKVLAMKVLAWW*", "MKV?LAWW"],
    ],
)
def test_order_headers_and_every_letter_are_kept(run, write, rows):
    headers = ["--help  a  description", "$(touch x); é", "a", "a"][: len(rows)]
    aligned = run("align", write(fasta(rows, headers)), "--format", "fasta").stdout
    records = list(SeqIO.parse(io.StringIO(aligned), "fasta"))
    assert [record.description.split() for record in records] == [h.split() for h in headers]
    assert bare(str(record.seq) for record in records) == bare(row.replace(".", "") for row in rows)
    assert len({len(record) for record in records}) == 1


@needs_mafft
def test_coding_dna_is_aligned_as_its_proteins_are(load, write):
    gene = "ATGAAAGTTCTGGCATGGGATGAATTTCATATTAACCCGCAGCGTAGCACCTATTGCGGTTAA"
    rows = [gene, gene[:9] + gene[15:], gene[:30] + "GGGTGGTGG" + gene[30:], gene[3:-4].lower()]
    aligned = rows_of(load(rows).edit([{"do": "align", "translate": True}]))
    assert bare(aligned) == rows
    proteins = [translate(row + "N" * (-len(row) % 3)).replace("*", "X") for row in rows]
    expected = by_mafft("--amino", write(proteins))
    assert [[base == "-" for base in row[::3]] for row in aligned] == [
        [residue == "-" for residue in row] for row in expected
    ]
    with pytest.warns(UserWarning, match="stops inside 1 row of 2"):
        load([gene, gene[:9] + "TAA" + gene[9:]]).edit([{"do": "align", "translate": True}])


@needs_mafft
@pytest.mark.parametrize("keep", [False, True])
def test_added_sequences_lie_where_mafft_puts_them(run, write, keep):
    *old, a, b = without_empty_columns(example("gene", 8))
    old = without_empty_columns(old)
    new = [row[:100] + "GGGGGGGTTTTTTTTCCCCCCC" + row[100:] for row in bare([a])] + bare([b])
    files = write(old), write(fasta(new, ["a", "b"]))
    result = run("align", files[0], "--add", files[1], *["--keep-columns"] * keep)
    ours = AlignIO.read(io.StringIO(result.stdout), "fasta")
    expected = by_mafft(*["--keeplength"] * keep, "--add", *files[::-1])
    assert [str(row.seq) for row in ours] == expected
    assert [row.id for row in ours][-2:] == ["a", "b"]
    lost = sum(map(len, new)) - sum(map(len, bare(expected[-2:])))
    assert (f"{lost} inserted residues" in result.stderr) == keep


@pytest.mark.parametrize("most_rows", [2000, 1])
def test_an_insertion_first_takes_columns_that_have_only_gaps(load, monkeypatch, most_rows):
    monkeypatch.setattr(aligning, "PROFILE_ROWS", most_rows)
    left, right = "MKVLAWDEFHINPQRSTYCG", "HHEFDWALVKMGCYTSRQPN"
    edits = [{"do": "add_sequences", "fasta": f">new\n{left}AAAAA{right}\n"}]
    edited = load([f"-{left}--{right}-"] * 3).edit(edits)
    assert rows_of(edited) == [f"-{left}-----{right}-"] * 3 + [f"-{left}AAAAA{right}-"]
    assert ("to the consensus" in edited._store.step.title) == (most_rows == 1)


def test_a_block_is_realigned_and_the_rest_stays(load):
    core = "MKVLAWDEFHINPQRSTYCG"
    rows = [f"AC{core}---EE", f"AC{core}---EE", f"CA---{core}DD", f"CA-{core[2:]}----DD"]
    block = {"do": "align", "col_start": 2, "col_end": 25}
    assert rows_of(load(rows).edit([block]))[1:] == [
        f"AC{core}EE",
        f"CA{core}DD",
        f"CA--{core[2:]}DD",
    ]
    assert rows_of(load(rows).edit([block | {"rows": [2]}])) == [
        *rows[:2],
        f"CA{core}---DD",
        rows[3],
    ]


def test_a_history_names_the_program_and_replays_without_it(client, upload, write, run, stand_in):
    rows = bare(example("kinases", 6))
    edits = [{"do": "set", "row": 0, "column": 2, "text": "w"}, *ALIGN]
    edits.append({"do": "add_sequences", "fasta": f">more x\n{rows[0][:50]}PPPPP{rows[0][50:]}"})
    about = client.post(f"{upload(rows)}/edits", json={"edits": edits}).json
    assert about["warnings"] == []
    routes = f"/api/alignments/{about['id']}"
    saved = client.get(f"{routes}/edits").data
    assert json.loads(saved)["edits"][1]["aligner"].keys() == {"program", "version", "options"}
    stand_in("exit 1")
    replayed = run("export", write(rows), "--edits", write(saved)).stdout
    assert replayed == client.get(f"{routes}/export").text


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo 'out of memory' >&2; exit 1", "MAFFT failed.*It last said: out of memory"),
        ("printf '>0\\nacgt\\n>1\\nacc-\\n'", "did not give every row's residues back"),
        ("printf '>0\\nacgt\\n'", "did not give every row's residues back"),
    ],
)
def test_an_aligner_that_fails_or_changes_a_residue_is_refused(load, stand_in, script, message):
    stand_in(script)
    with pytest.raises(AlignviewError, match=message):
        load(["ACGT", "ACG"]).edit(ALIGN)


def test_without_an_aligner_it_says_what_to_install(load, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "pymafft", None)
    with pytest.raises(AlignviewError, match=r"Install mafft on the PATH.*pymafft"):
        load(["ACGT", "ACG"]).edit(ALIGN)


def test_a_job_past_the_limit_is_refused_before_it_starts(load, monkeypatch):
    monkeypatch.setenv("ALIGNVIEW_MAX_ALIGNED_ROWS", "2")
    monkeypatch.setattr(mafft, "align", None)
    with pytest.raises(AlignviewError, match="more than 2 rows to align"):
        load(["ACGT", "ACG", "A"]).edit(ALIGN)


def test_a_job_shows_progress_and_cancelling_ends_its_processes(
    client, new_client, upload, stand_in, tmp_path
):
    stand_in(
        f"echo \"$@\" >{tmp_path}/arguments; echo '5 / 10' >&2; "
        f"sleep 60 & echo $! >{tmp_path}/pid; wait"
    )
    routes, task, replies = upload(fasta(["ACGT", "ACG"], ["secret", "name"])), "a" * 16, []

    def ask():
        replies.append(new_client().post(f"{routes}/edits?task={task}", json={"edits": ALIGN}))

    (thread := threading.Thread(target=ask)).start()
    until(lambda: client.get(f"/api/tasks/{task}").json["progress"] > 0)
    time.sleep(0.1)
    child = psutil.Process(int((tmp_path / "pid").read_text()))
    client.delete(f"/api/tasks/{task}")
    thread.join()
    assert replies[0].status_code == 409
    until(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)
    assert (tmp_path / "arguments").read_text().split() == ["--auto", "--nuc", "new"]
    assert len(client.get("/api/alignments").json["alignments"]) == 1


def test_proteins_are_not_added_to_dna(load):
    edits = [{"do": "add_sequences", "fasta": ">p\n" + "MKVLEFIPQ" * 5}]
    with pytest.raises(AlignviewError, match="are protein, and the alignment is of nucleotides"):
        load(["ACGTACGT"] * 2).edit(edits)
