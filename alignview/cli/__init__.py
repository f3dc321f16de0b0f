"""The command line. Its modules load NumPy and h5py late, so that `serve` starts sooner."""

import gc
import os
import signal
import sys
from pathlib import Path

import click

from alignview.cli import align, files, library, mutations, questions, serve
from alignview.cli.terminal import say
from alignview.core.errors import AlignviewError
from alignview.runtime.files import raise_open_limit

#: A file of such a name could be opened before the command existed, and so still can.
_LATER_COMMANDS = ("library", "mutations", "align")


class _ServeByDefault(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        named = args and args[0] in (*self.commands, "--help", "-h", "--version")
        if not named or (args[0] in _LATER_COMMANDS and Path(args[0]).is_file()):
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
    library.library,
    questions.stats,
    questions.export,
    questions.search,
    mutations.mutations,
    align.align,
):
    commands.add_command(command)


def _interrupt(*_: object) -> None:
    raise KeyboardInterrupt


def main() -> None:
    # OpenBLAS otherwise starts threads that spin, at a cost to every start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and almost no cycles, so the collector would only cost time.
    gc.set_threshold(100_000)
    raise_open_limit()
    signal.signal(signal.SIGTERM, _interrupt)
    try:
        commands(prog_name="alignview")
    except AlignviewError as error:
        say(str(error))
        sys.exit(1)
    except MemoryError:
        say("There is not enough memory to go on. Allow this process about 1 GB.")
        sys.exit(1)
