"""The `serve` command."""

import os
import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from alignview.cli import parameters
from alignview.cli.parameters import Attachments, Decorator
from alignview.cli.sources import attach_all, check_readable, imported
from alignview.cli.terminal import say, warn
from alignview.core.errors import AlignviewError, CancelledError
from alignview.core.options import ReadOptions
from alignview.runtime.folders import default_data_dir
from alignview.server.settings import DEFAULT_PORT, Settings

if TYPE_CHECKING:
    from alignview.server.launch import Server

#: On a small machine the import gives way for this long, while the page loads.
PAGE_SECONDS = 0.6


def _setting(flag: str, *names: str, **details: Any) -> Decorator:
    """An option that the environment can set too: --read-only as ALIGNVIEW_READ_ONLY."""
    variable = f"ALIGNVIEW_{flag[2:].upper().replace('-', '_')}"
    return click.option(flag, *names, envvar=variable, **details)


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE]...")
@parameters.data_dir
@_setting("--host", default="127.0.0.1", help="The address to listen on. Default: 127.0.0.1.")
@_setting(
    "--port", type=click.IntRange(0, 65535), help=f"Default: {DEFAULT_PORT}, or another if taken."
)
@_setting("--no-browser", is_flag=True, help="Do not open a browser.")
@_setting("--token", help="The secret that visitors need. Made for you off loopback.")
@_setting("--read-only", is_flag=True, help="Refuse uploads, attachments and deletion.")
@_setting("--public", is_flag=True, help="With --read-only, let anyone in without a token.")
@_setting("--workers", type=click.IntRange(1, 256), default=1, help="Server processes.")
@_setting("--prefix", default="", metavar="/PATH", help="The path under which a proxy shows it.")
@_setting("--allow-host", "allowed_hosts", multiple=True, metavar="NAME", help="A proxy's name.")
@_setting(
    "--embed-origin",
    "embed_origins",
    multiple=True,
    metavar="URL",
    help="A site that may frame it.",
)
@_setting("--log-requests", is_flag=True, help="Log each request to standard error.")
@parameters.reading()
@parameters.attaching
@parameters.scheduler
def serve(
    files: tuple[str, ...],
    data_dir: Path | None,
    no_browser: bool,
    options: ReadOptions,
    attachments: Attachments,
    **settings: Any,
) -> None:
    """Open the library, and any FILEs, in a browser.

    Tables, trees, references and genes among the FILEs are attached to their alignments.
    """
    from alignview.server.launch import Server

    if not files:
        attachments.check_alignments(0)
    root = (data_dir or default_data_dir()).resolve()
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise AlignviewError(f"{root}: {error.strerror}. Choose another --data-dir.") from None
    server = Server(Settings(str(root), **settings))
    try:
        with suppress(KeyboardInterrupt):
            check_readable([*files, *attachments.paths])
            _open_files(server, files, options, attachments, not no_browser)
            server.wait()
    finally:
        server.stop()


def _open_files(
    server: "Server",
    files: tuple[str, ...],
    options: ReadOptions,
    attachments: Attachments,
    browser: bool,
) -> None:
    from alignview.library.folder import Library
    from alignview.runtime import cluster
    from alignview.runtime.remote import locate

    cluster.check()
    library, announced = Library(Path(server.settings.data_dir)), threading.Event()
    mix = None
    if len(files) > 1:
        from alignview.cli.mix import Mix

        mix = Mix(library, files, options, attachments)
    alone = not mix or mix.has_one_alignment

    def announce(alignment_id: str | None) -> None:
        if not announced.is_set():
            announced.set()
            server.wait_until_ready()
            url = server.url(f"a/{alignment_id}" if alignment_id and alone else "")
            click.echo(url)
            if browser:
                threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    def previewed(alignment_id: str) -> None:
        # Not before, so that a file that is no alignment opens no browser.
        if not announced.is_set():
            announce(alignment_id)
            time.sleep(PAGE_SECONDS if (os.cpu_count() or 1) <= 4 else 0)

    shown = mix.open(previewed) if mix else None
    if len(files) == 1:
        try:
            path, reference = locate(files[0]), attachments.files.get("reference")
            shown, options = imported(library, path, options, reference, previewed)
            attach_all(store := library.store(shown), attachments, options)
            warn(path.name, library.left_behind(shown, store))
        except CancelledError as error:
            say(str(error))
    announce(shown)
    say("Press Ctrl+C to stop the server.")
