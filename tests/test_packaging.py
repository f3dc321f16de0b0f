import shutil
import subprocess
import sys
from pathlib import Path

from tests.helpers.serving import Server, call

ROOT = Path(__file__).parent.parent


def test_installed_from_a_wheel_it_serves_the_page(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    shutil.unpack_archive(wheel, tmp_path / "site", "zip")
    example = tmp_path / "site/alignview/static/examples/synthetic_gene.fasta"
    env = {"PYTHONPATH": str(tmp_path / "site")}
    (tmp_path / "site/alignview/static/icon.svg").write_text("from the wheel")
    server = Server([example, "--port", 0, "--data-dir", tmp_path / "d"], tmp_path / "log", env)
    try:
        assert b"alignview.js" in call(server.url)[1]
        assert b"class Viewer" in call(f"{server.root}/static/alignview.js")[1]
        assert call(f"{server.root}/static/icon.svg")[1] == b"from the wheel"
    finally:
        server.stop()
