"""Runs MAFFT in a process of its own. It is given only numbers for names, and plain letters."""

import importlib.util
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alignview.core.errors import AlignviewError, printable
from alignview.core.residues import BASES, GAP, STANDARD, Array, Cells, gap_mask
from alignview.runtime import gate, progress
from alignview.runtime.files import explained

POLL_SECONDS = 0.05
_COUNT = re.compile(rb"(?m)^(?:STEP)? *(\d+) */ *(\d+)")


class Program(NamedTuple):
    name: str
    command: tuple[str, ...]


class Aligned(NamedTuple):
    #: For each row, the column of each of its residues.
    columns: list[Array]
    width: int
    #: The program, its version and its options.
    record: dict[str, str]


def program() -> Program:
    if path := shutil.which("mafft"):
        return Program("MAFFT", (path,))
    if importlib.util.find_spec("pymafft"):
        return Program("pymafft", (sys.executable, "-m", "pymafft"))
    raise AlignviewError(
        "Aligning needs MAFFT, and there is none. Install mafft on the PATH, as with "
        "'conda install -c bioconda mafft', or else the Python package pymafft."
    )


@cache
def _version(found: Program) -> str:
    with tempfile.TemporaryDirectory() as folder, suppress(subprocess.TimeoutExpired):
        said = subprocess.run(
            [*found.command, "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            cwd=folder,
            timeout=10,
            check=False,
        )
        if number := re.search(rb"\d+(\.\d+)+", said.stdout + said.stderr):
            return number[0].decode()
    return "of unknown version"


@cache
def _plain(protein: bool) -> Cells:
    """MAFFT refuses some symbols, and drops others."""
    table = np.full(256, ord("X" if protein else "N"), np.uint8)
    for letter in STANDARD["protein"] if protein else BASES:
        table[[ord(letter), ord(letter.lower())]] = ord(letter.replace("U", "T"))
    return np.where(gap_mask(np.arange(256, dtype=np.uint8)), np.uint8(GAP), table)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """MAFFT is a script, whose own children must end too."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    else:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _share(log: bytes) -> float:
    """It counts through several stages, and says beforehand neither how many nor how long."""
    counts = [(int(done), int(of)) for done, of in _COUNT.findall(log.replace(b"\r", b"\n"))]
    stages = sum(now[0] < then[0] for then, now in pairwise(counts))
    done = min(1, counts[-1][0] / max(1, counts[-1][1])) if counts else 0
    return float(1 - 0.7 ** (stages + done))


def _run(found: Program, arguments: list[str], folder: Path) -> bytes:
    out, log = folder / "out", folder / "log"
    with out.open("wb") as results, log.open("wb") as messages:
        process = subprocess.Popen(
            [*found.command, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=results,
            stderr=messages,
            cwd=folder,
            env=os.environ | {"TMPDIR": str(folder), "MAFFT_TMPDIR": str(folder)},
            start_new_session=True,
        )
    try:
        size, share = 0, 0.0
        while process.poll() is None:
            # The log is read again only once it has grown by a part.
            if log.stat().st_size > 1.05 * size:
                size = len(text := log.read_bytes())
                share = _share(text)
            progress.report(share)
            with suppress(subprocess.TimeoutExpired):
                process.wait(POLL_SECONDS)
    except BaseException:
        _stop(process)
        raise
    if process.returncode:
        last = log.read_bytes()[-300:].decode(errors="replace").split("\n")
        said = printable(next(filter(str.strip, reversed(last)), "nothing").strip(" ."))
        raise AlignviewError(f"{found.name} failed, so nothing was changed. It last said: {said}.")
    return out.read_bytes()


def _fasta(rows: Sequence[Cells], first: int) -> bytes:
    return b"".join(b">%d\n%b\n" % (at, row.tobytes()) for at, row in enumerate(rows, first))


def align(rows: Sequence[Cells], protein: bool, fixed: Sequence[Cells] = ()) -> Aligned:
    """Align rows, each with some residues and no gaps; to `fixed` ones, which then come first."""
    found, plain = program(), _plain(protein)
    sent = [plain.take(row) for row in (*fixed, *rows)]
    options = ["--auto", "--amino" if protein else "--nuc", *["--add"] * bool(fixed)]
    with (
        gate.heavy(gate.HEAVY_CELLS + 1),
        explained(found.name),
        tempfile.TemporaryDirectory() as at,
    ):
        folder = Path(at)
        (folder / "new").write_bytes(_fasta(sent[len(fixed) :], len(fixed)))
        (folder / "fixed").write_bytes(_fasta(sent[: len(fixed)], 0))
        output = _run(found, [*options, "new", *["fixed"] * bool(fixed)], folder)
        record = {"program": found.name, "version": _version(found), "options": " ".join(options)}
    records = (record.partition(b"\n") for record in output.split(b">")[1:])
    texts = {name.strip(): text.translate(None, b"\r\n").upper() for name, _, text in records}
    back = [np.frombuffer(texts.get(b"%d" % at, b""), np.uint8) for at in range(len(sent))]
    columns = [np.flatnonzero(row != GAP) for row in back]
    for given, row, cols in zip(sent, back, columns, strict=True):
        if len(row) != len(back[0]) or not np.array_equal(row[cols], given[given != GAP]):
            raise AlignviewError(
                f"{found.name} did not give every row's residues back as they were, "
                "so nothing was changed. Check that it is installed whole."
            )
    return Aligned(columns, len(back[0]), record)
