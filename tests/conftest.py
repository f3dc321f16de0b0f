import itertools
import os
import warnings
from pathlib import Path

import pytest
from click.testing import CliRunner

import alignview
from alignview.cli import commands
from alignview.server.app import create_app
from alignview.server.settings import Settings
from tests.helpers.making import fasta
from tests.helpers.serving import Server

FIXTURES = Path(__file__).parent.parent / "fixtures"


@pytest.fixture(autouse=True)
def data_dir(tmp_path, monkeypatch):
    folder = tmp_path / "library"
    monkeypatch.setenv("ALIGNVIEW_DATA_DIR", str(folder))
    monkeypatch.setenv("no_proxy", "127.0.0.1,localhost")
    return folder


@pytest.fixture
def samples():
    if not os.environ.get("ALIGNVIEW_SAMPLES"):
        pytest.skip("ALIGNVIEW_SAMPLES is not set")
    return Path(os.environ["ALIGNVIEW_SAMPLES"])


@pytest.fixture
def write(tmp_path):
    """Write text, bytes or rows to a new file."""
    numbers = itertools.count()

    def write(content, name=None):
        if not isinstance(content, str | bytes):
            content = fasta(content)
        path = tmp_path / (name or f"input{next(numbers)}")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def load(write):
    def load(content, name=None, **options):
        with warnings.catch_warnings(action="ignore"):
            path = content if isinstance(content, Path) else write(content, name)
            return alignview.open(path, **options)

    return load


@pytest.fixture
def annotated(load, write):
    """The alignment, with its report as `annotated.report`."""

    def annotated(rows, content, names=("ref", "var"), **options):
        alignment = load(fasta(rows, names[: len(rows)]))
        annotated.report = alignment.attach(write(content), **options)
        return alignment

    return annotated


@pytest.fixture
def run():
    """Run a command in this process. An AlignviewError is raised, not printed."""
    return lambda *arguments, **more: CliRunner().invoke(
        commands, list(map(str, arguments)), catch_exceptions=False, **more
    )


@pytest.fixture
def new_client(data_dir):
    return lambda **settings: create_app(Settings(str(data_dir), **settings)).test_client()


@pytest.fixture
def client(new_client):
    return new_client()


@pytest.fixture
def upload(client):
    """Upload content, and give the root of its routes."""

    def upload(content, **query):
        body = content if isinstance(content, str | bytes) else fasta(content)
        response = client.post("/api/alignments", data=body, query_string={"name": "t", **query})
        assert response.status_code == 201, response.json
        return f"/api/alignments/{response.json['id']}"

    return upload


@pytest.fixture
def start_server(tmp_path):
    servers = []

    def start(*arguments, port=0, wait=True, **variables):
        env = os.environ | {name: str(value) for name, value in variables.items()}
        log = tmp_path / f"server{len(servers)}.log"
        servers.append(Server(["--port", port, *arguments], log, env))
        return servers[-1].ready() if wait and servers[-1].id else servers[-1]

    yield start
    for server in servers:
        server.stop()
        assert "Traceback" not in server.log.read_text(), server.log.read_text()
