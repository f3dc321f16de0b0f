"""Messages and progress, on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from alignview.core.errors import printable

if TYPE_CHECKING:
    from alignview.library.importer import Listener, Progress

#: Where standard error is a log, a line this often stands in for the bar.
LOG_SECONDS = 10


def say(message: str) -> None:
    click.echo(printable(message), err=True)


def warn(name: str, warnings: list[str]) -> None:
    for warning in warnings:
        say(f"Warning: {name}: {warning}")


@contextmanager
def progress_bar(name: str) -> Iterator["Listener"]:
    bars: list[Any] = []
    logged = time.monotonic()

    def listen(progress: "Progress") -> None:
        nonlocal logged
        rows = f"{progress.rows:,} rows" if progress.rows else ""
        if sys.stderr.isatty():
            if not bars:
                from tqdm import tqdm

                look = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
                bars.append(tqdm(desc=printable(name), total=1.0, bar_format=look, leave=False))
            bars[0].n = min(1.0, progress.share)
            bars[0].set_postfix_str(rows)
        elif time.monotonic() - logged > LOG_SECONDS:
            logged = time.monotonic()
            # The share of a stream of unknown size stays 0.
            share = f"{progress.share:.0%} " if progress.share else ""
            say(f"{name}: {share}{rows}")

    try:
        yield listen
    finally:
        for bar in bars:
            bar.close()


@contextmanager
def watching(label: str, shown: bool = True) -> Iterator[None]:
    """Show the progress of the scans that run inside, once they have taken a moment."""
    from alignview.library.importer import Progress
    from alignview.runtime import progress

    began = time.monotonic()
    with progress_bar(label) as listen:

        def watcher(share: float) -> None:
            if (shown or not sys.stdout.isatty()) and time.monotonic() - began > 0.5:
                listen(Progress(share))

        with progress.watched(watcher):
            yield
