"""Shows an alignment from Python."""

import atexit
import webbrowser
from functools import cache

from alignview.launch import Server
from alignview.library import Library
from alignview.options import ReadOptions
from alignview.settings import Settings
from alignview.store.reader import Store


@cache
def _server(data_dir: str) -> Server:
    server = Server(Settings(data_dir))
    atexit.register(server.stop)
    server.wait_until_ready()
    return server


def show_in_browser(store: Store, library: Library | None) -> str:
    library = library or Library()
    if store.path.parent == library.root:
        alignment_id = store.path.stem
    else:
        alignment_id = library.add_file(store.path, ReadOptions())
    url = _server(str(library.root)).url(f"a/{alignment_id}")
    webbrowser.open(url)
    return url
