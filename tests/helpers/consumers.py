"""The field's own programs, which read what alignview writes. `tests/run` installs them."""

import shutil
import subprocess

import pytest


def needs(*programs):
    lacking = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(lacking), reason=f"not installed: {' '.join(lacking)}")


def run_in(folder, command):
    """What a program prints, if it succeeds."""
    done = subprocess.run(
        command.split(), cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, timeout=120
    )
    said = (done.stdout + done.stderr).decode(errors="replace")
    assert done.returncode == 0, said[-2000:]
    return said
