import gzip
import os
import threading

import pytest

from alignview import AlignviewError
from tests.helpers.annotating import REF, cds
from tests.helpers.files_over_http import serving_files
from tests.helpers.making import fasta
from tests.helpers.serving import call, until

ROWS = fasta([REF, REF[:-1] + "G"], ["a", "b"])
TREE = "(a:1,b:1);"
TABLE = "name\tcountry\na\tPeru\nb\tMali\n"
VCF = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b\nr 2 . C T . . . GT 0 1\n".replace(
    " ", "\t"
)


@pytest.fixture
def serve(start_server, write):
    """Gives the server, with `held`: by alignment and kind, the names of the attached files."""

    def serve(files, *arguments):
        server = start_server(*(write(text, name) for name, text in files.items()), *arguments)
        until(lambda: "Ctrl+C" in server.log.read_text())
        server.said, api = server.log.read_text(), f"{server.root}/api/alignments"
        server.held = {
            about["name"]: {
                kind: report["name"]
                for kind, report in call(f"{api}/{about['id']}/attachments")[1].items()
            }
            for about in call(api)[1]["alignments"]
        }
        return server

    return serve


def test_an_alignment_opens_with_its_companions_and_a_bad_one_loses_nothing(serve):
    files = {"g": cds(), "bad": "((a,b);", "t": TREE, "t2": TREE, "doc": "%PDF-1.4", "m": TABLE}
    server = serve(files | {"aln": gzip.compress(ROWS.encode()), "r": fasta([REF], ["NC_1"])})
    assert call(server.api)[1]["name"] == "aln"
    assert server.held == {
        "aln": {"metadata": "m", "tree": "t", "reference": "r", "annotations": "g"}
    }
    assert call(f"{server.api}/attachments")[1]["annotations"]["placed_on"] == "reference"
    for words in ("brackets open", "doc: this is a PDF", "t2 was not attached: aln takes one tree"):
        assert server.said.count(words) == 1


def test_a_flag_wins_and_a_sequence_that_does_not_fit_opens_alone(serve, write):
    server = serve({"t": TREE, "short": ">r\nACG\n", "aln": ROWS}, "--tree", write(TREE, "flagged"))
    assert server.held == {"aln": {"tree": "flagged"}, "short": {}}
    assert call(server.api)[1]["name"] == "aln"
    assert "takes one tree, and has flagged" in server.said
    assert "the sequence is 3 long" in server.said


@pytest.mark.parametrize(
    ("residues", "shape", "held"),
    [
        ("ACGTACGT", [3, 8], {"calls": {"reference": "r"}}),
        ("AAAAAAAA", [2, 1], {"calls": {}, "ref": {}}),
    ],
)
def test_a_vcf_is_read_against_its_reference_if_that_fits(serve, residues, shape, held):
    server = serve({"ref": f">r\n{residues}\n", "calls": VCF})
    assert [call(server.api)[1][axis] for axis in ("rows", "columns")] == shape
    assert server.held == held
    assert ("that the VCF was made with" in server.said) == ("ref" in held)


def test_companions_go_by_name_or_else_wherever_they_fit(serve):
    alignments = {"ha.fa": ROWS, "na.fa": ROWS, "other.fa": fasta(["AC", "AG"], ["x", "y"])}
    companions = {"na.nwk": TREE, "all.tsv": TABLE, "ha.nwk": "(x,y);", "lost.nwk": "(p,q);"}
    server = serve(companions | alignments)
    assert server.id is None
    assert server.held == {
        "ha.fa": {"metadata": "all.tsv"},
        "na.fa": {"metadata": "all.tsv", "tree": "na.nwk"},
        "other.fa": {"tree": "ha.nwk"},
    }
    assert "ha.nwk is attached to other.fa." in server.said
    assert server.said.count("Check that the") == server.said.count("lost.nwk") == 1


def test_a_genbank_record_is_the_reference_and_the_features(serve):
    record = (
        f"LOCUS       NC_1                      {len(REF)} bp    DNA     linear   VRL 01-JAN-2020\n"
        f"FEATURES             Location/Qualifiers\n     CDS             1..{len(REF)}\n"
        f"ORIGIN\n        1 {REF}\n//\n"
    )
    server = serve({"gb": record, "aln": ROWS})
    assert server.held == {"aln": {"reference": "gb", "annotations": "gb"}}
    server = serve({"gb": record, "gff": cds(), "aln": ROWS})
    assert server.held == {"aln": {"reference": "gb", "annotations": "gff"}}
    assert "gff: It takes the place of gb" in server.said
    assert "not attached" not in server.said


def test_a_pipe_is_read_once(serve, tmp_path):
    os.mkfifo(pipe := tmp_path / "piped")
    threading.Thread(target=pipe.write_text, args=[ROWS], daemon=True).start()
    server = serve({"t": TREE, "r": fasta([REF], ["NC_1"])}, pipe)
    assert server.held == {"piped": {"tree": "t", "reference": "r"}}
    assert call(server.api)[1]["rows"] == 2


def test_remote_files_are_told_apart_too(serve, write, tmp_path):
    write(TREE, "t")
    write(ROWS, "aln")
    with serving_files(tmp_path) as web:
        assert serve({}, f"{web.url}/t", f"{web.url}/aln").held == {"aln": {"tree": "t"}}


def test_a_mix_with_no_alignment_or_with_a_flag_for_several_is_refused(run, write):
    with pytest.raises(AlignviewError, match="None of these files is an alignment"):
        run("--port", 0, "--no-browser", write(TREE), write(TABLE))
    with pytest.raises(AlignviewError, match="--tree needs exactly one FILE"):
        run("--port", 0, "--no-browser", write(ROWS), write(ROWS), "--tree", write(TREE))
