import shutil
import subprocess
import sys
from pathlib import Path

import alignview
from benchmarks import make_outbreak
from tests.helpers.serving import Server, call

ROOT = Path(__file__).parent.parent


def test_installed_from_a_wheel_it_serves_the_page(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    shutil.unpack_archive(wheel, tmp_path / "site", "zip")
    example = tmp_path / "site/alignview/static/examples/synthetic_gene.fasta"
    assert len(list(example.parent.glob("synthetic_outbreak.*"))) == 4
    env = {"PYTHONPATH": str(tmp_path / "site")}
    (tmp_path / "site/alignview/static/icon.svg").write_text("from the wheel")
    server = Server([example, "--port", 0, "--data-dir", tmp_path / "d"], tmp_path / "log", env)
    try:
        assert b"alignview.js" in call(server.url)[1]
        assert b"class Viewer" in call(f"{server.root}/static/alignview.js")[1]
        assert call(f"{server.root}/static/icon.svg")[1] == b"from the wheel"
    finally:
        server.stop()


def test_the_outbreak_is_what_its_generator_writes_and_has_what_the_manual_says():
    stem = ROOT / "static/examples/synthetic_outbreak"
    for suffix, lines in make_outbreak.files():
        assert stem.with_suffix(f".{suffix}").read_text().splitlines() == lines
    with alignview.open(stem.with_suffix(".maple")) as aln:
        aln.attach("reference", "reference")
        for suffix in (".tsv", ".nwk", ".gff3"):
            assert not aln.attach(stem.with_suffix(suffix))["warnings"]

        def carriers(name, lineages="ABCDE"):
            view = aln.view(filter=[{"by": "metadata", "field": "lineage", "in": list(lineages)}])
            changes = view.amino_acid_changes(name.partition(":")[0])
            return sum(each["rows"] for each in changes if each["name"] == name) / view.shape[0]

        for name, lineages in [("ENV:D214G", "BCDE"), ("ENV:V70-", "CE"), ("ENV:K417N", "E")]:
            assert carriers(name, lineages) > 0.9
            assert not carriers(name, set("ABCDE") - set(lineages))
        assert all(0 < carriers("ENV:E301K", lineage) < 0.2 for lineage in "ABCDE")
        assert 0 < carriers("ACC:L31fs", "D") < 0.05
