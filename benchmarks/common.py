"""Inputs, whole-process measurements and the printing of results."""

import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
import psutil

HERE = Path(__file__).parent
#: Inputs and stores are kept here between runs.
WORK = Path(os.environ.get("ALIGNVIEW_BENCHMARKS", Path(tempfile.gettempdir(), "alignview-bench")))
ALIGNVIEW = [sys.executable, "-m", "alignview"]
Shape = tuple[str, int, int]


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def label(shape: Shape) -> str:
    return f"{shape[0]} {shape[1]:,} × {shape[2]:,}"


def path_of(shape: Shape, suffix: str) -> Path:
    WORK.mkdir(parents=True, exist_ok=True)
    return WORK / f"{'_'.join(map(str, shape))}.{suffix}"


def generator(shape: Shape) -> list[str]:
    return [sys.executable, str(HERE / "make_alignment.py"), *map(str, shape)]


def fasta(shape: Shape) -> Path:
    path = path_of(shape, "fasta")
    if not path.exists():
        with path_of(shape, "partial").open("wb") as file:
            subprocess.run(generator(shape), stdout=file, check=True)
        path_of(shape, "partial").replace(path)
    return path


def pandemic(rows: int, suffix: str = "maple") -> tuple[Path, Path]:
    """Its rows as "maple", "maple.zst" or "fasta", and its table."""
    path, table = (path_of(("pandemic", rows, 29_903), each) for each in (suffix, "tsv"))
    if not (path.exists() and table.exists()):
        command = [sys.executable, HERE / "make_pandemic.py", str(rows), "--table", table]
        command += ["--fasta"] * (suffix == "fasta")
        packer = ["zstd", "-1"] if suffix.endswith("zst") else ["cat"]
        with (
            (WORK / "partial").open("wb") as file,
            subprocess.Popen(command, stdout=subprocess.PIPE) as source,
        ):
            subprocess.run(packer, stdin=source.stdout, stdout=file, check=True)
        (WORK / "partial").replace(path)
    return path, table


def write_tree(names: Sequence[str]) -> Path:
    """A balanced tree whose tips are in a random order."""
    nodes = [f"{names[row]}:0.01" for row in np.random.default_rng(0).permutation(len(names))]
    while len(nodes) > 1:
        nodes = [
            f"({','.join(nodes[at : at + 2])}):0.0{at % 7 + 1}" for at in range(0, len(nodes), 2)
        ]
    (WORK / "tree.nwk").write_text(f"{nodes[0]};")
    return WORK / "tree.nwk"


def measured(
    command: Sequence[object], stdin: IO[bytes] | None = None, folder: Path | None = None
) -> Cost:
    """Run a command. Its memory is the kernel's peak, or else the sampled sum with its workers."""
    started = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(
        list(map(str, command)), stdin=stdin, stdout=quiet, stderr=quiet, cwd=folder
    )
    ended, sums = threading.Event(), [0.0]

    def sample() -> None:
        while not ended.wait(1):
            with suppress(psutil.Error):
                sums.append(sum(p.memory_info().rss for p in family(psutil.Process(process.pid))))

    threading.Thread(target=sample).start()
    _, status, usage = os.wait4(process.pid, 0)
    ended.set()
    if status:
        raise SystemExit(f"failed: {command}")
    cpu = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - started, cpu, max(usage.ru_maxrss / 1024, max(sums) / 2**20))


def import_file(shape: Shape) -> Cost:
    return measured([*ALIGNVIEW, "import", fasta(shape), "-o", path_of(shape, "h5"), "--force"])


def import_piped(shape: Shape) -> Cost:
    with subprocess.Popen(generator(shape), stdout=subprocess.PIPE) as source:
        command = [*ALIGNVIEW, "import", "-", "-o", path_of(shape, "h5"), "--force"]
        return measured(command, source.stdout)


def store(shape: Shape) -> Path:
    if not path_of(shape, "h5").exists():
        import_piped(shape)
    return path_of(shape, "h5")


def checked_out(commit: str) -> Path:
    """The folder of an earlier commit. It and the present one are compiled, as by an install."""
    folder = WORK / commit
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parent)
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    for each in (folder, HERE.parent):
        compileall.compile_dir(each / "alignview", quiet=1)
    return folder


def forget_extras(path: Path) -> None:
    shutil.rmtree(path.with_name(f"{path.name}.extras"), ignore_errors=True)


def routes(viewer_url: str) -> str:
    return viewer_url.replace("/a/", "/api/alignments/")


def request(url: str, body: object = None) -> Any:
    with urllib.request.urlopen(url, body and json.dumps(body).encode()) as response:
        return json.load(response)


def timed(url: str, body: object = None) -> float:
    started = time.perf_counter()
    request(url, body)
    return time.perf_counter() - started


@contextmanager
def serving(*arguments: object, folder: Path | None = None) -> Iterator[tuple[str, psutil.Process]]:
    """A server with an empty library and nothing cached: its URL and its process."""
    for argument in arguments:
        if isinstance(argument, Path):
            forget_extras(argument)
    with tempfile.TemporaryDirectory(dir=WORK) as library:
        command = [*ALIGNVIEW, "--no-browser", "--port", 0, "--data-dir", library, *arguments]
        env = os.environ | {"PYTHONPATH": str(folder or HERE.parent)}
        process = subprocess.Popen(
            list(map(str, command)),
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            cwd=folder,
            env=env,
        )
        try:
            yield process.stdout.readline().strip(), psutil.Process(process.pid)
        finally:
            process.terminate()
            process.wait()


def megabytes(processes: list[psutil.Process]) -> float:
    """Proportional set size, so that pages that the processes share count once."""
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total / 2**20


def family(process: psutil.Process) -> list[psutil.Process]:
    return [process, *process.children(recursive=True)]


def median(values: Sequence[float]) -> float:
    return float(np.median(values))


def p95(values: Sequence[float]) -> float:
    return float(np.percentile(values, 95))


def report(what: str, figure: str, target: str = "") -> None:
    print(f"| {what} | {figure} | {target} |", flush=True)
