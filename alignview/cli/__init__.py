"""The command line. Its modules load NumPy and h5py late, so that `serve` starts sooner."""

import gc
import os
import signal
import sys

import click

from alignview.cli import files, questions, serve
from alignview.cli.terminal import say
from alignview.core.errors import AlignviewError


class _ServeByDefault(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0] not in (*self.commands, "--help", "-h", "--version"):
            args = ["serve", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_ServeByDefault, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="alignview")
def commands() -> None:
    """View and query multiple sequence alignments of any size.

    With no command, `alignview FILE` opens the file in a browser.
    """


for command in (
    serve.serve,
    files.import_,
    files.info,
    questions.stats,
    questions.export,
    questions.search,
):
    commands.add_command(command)


def _interrupt(*_: object) -> None:
    raise KeyboardInterrupt


def main() -> None:
    # OpenBLAS otherwise starts threads that spin, at a cost to every start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and almost no cycles, so the collector would only cost time.
    gc.set_threshold(100_000)
    signal.signal(signal.SIGTERM, _interrupt)
    try:
        commands(prog_name="alignview")
    except AlignviewError as error:
        say(str(error))
        sys.exit(1)
    except MemoryError:
        say("There is not enough memory to go on. Allow this process about 1 GB.")
        sys.exit(1)
