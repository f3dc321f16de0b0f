"""The `serve` command."""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from alignview.cli import parameters
from alignview.cli.terminal import progress_bar, say, warn
from alignview.errors import CancelledError
from alignview.options import ReadOptions
from alignview.settings import DEFAULT_PORT, Settings, default_data_dir

if TYPE_CHECKING:
    from alignview.importer import Progress
    from alignview.launch import Server


@click.command()
@click.argument("files", nargs=-1, type=click.Path(path_type=Path), metavar="[FILE]...")
@parameters.data_dir
@click.option("--host", default="127.0.0.1", help="The address to listen on. Default: 127.0.0.1.")
@click.option(
    "--port", type=click.IntRange(0, 65535), help=f"Default: {DEFAULT_PORT}, or another if taken."
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option("--token", help="The secret that visitors need. Made for you off loopback.")
@click.option("--read-only", is_flag=True, help="Refuse uploads and deletion.")
@click.option("--public", is_flag=True, help="With --read-only, let anyone in without a token.")
@click.option("--workers", type=click.IntRange(1, 256), default=1, help="Server processes.")
@parameters.reading()
def serve(
    files: tuple[Path, ...],
    data_dir: Path | None,
    no_browser: bool,
    options: ReadOptions,
    **settings: Any,
) -> None:
    """Open the library, and any FILEs, in a browser."""
    from alignview.launch import Server
    from alignview.workspace import explained

    root = data_dir or default_data_dir()
    with explained(str(root)):
        root.mkdir(parents=True, exist_ok=True)
    server = Server(Settings(str(root.resolve()), **settings))
    try:
        with suppress(KeyboardInterrupt):
            _open_files(server, files, options, not no_browser)
            server.wait()
    finally:
        server.stop()


def _open_files(
    server: "Server", files: tuple[Path, ...], options: ReadOptions, browser: bool
) -> None:
    from alignview.library import Library, file_id

    library = Library(Path(server.settings.data_dir))
    ids = [file_id(path, options) for path in files]
    announced = threading.Event()

    def announce() -> None:
        if not announced.is_set():
            announced.set()
            server.wait_until_ready()
            url = server.url(f"a/{ids[0]}" if len(ids) == 1 else "")
            click.echo(url)
            if browser:
                threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    for path, alignment_id in zip(files, ids, strict=True):
        try:
            with progress_bar(path.name) as show:

                def listen(progress: "Progress") -> None:
                    # Not before, so that a file that is no alignment opens no browser.
                    if progress.previewed:
                        announce()
                    show(progress)

                library.add_file(path, options, listen, preview=True, alignment_id=alignment_id)
            warn(path.name, library.describe(alignment_id)["warnings"])
        except CancelledError as error:
            say(str(error))
    announce()
    say("Press Ctrl+C to stop the server.")
