"""Shows an alignment from Python: inline in a notebook, else in a browser tab."""

import atexit
import webbrowser
from functools import cache
from pathlib import Path
from typing import Any

from alignview.core.errors import AlignviewError
from alignview.core.options import ReadOptions
from alignview.edits.edited import Edited
from alignview.library.folder import ID, Library
from alignview.library.links import link
from alignview.notebook.hosts import in_notebook
from alignview.server.launch import Server
from alignview.server.settings import Settings
from alignview.store.reader import Matrix
from alignview.views.making import save_view
from alignview.views.view import View


@cache
def _server(data_dir: str) -> Server:
    server = Server(Settings(data_dir))
    atexit.register(server.stop)
    server.wait_until_ready()
    return server


def show(matrix: Matrix, library: Library | None, height: int) -> Any:
    library, path = library or Library(), matrix.base.path
    if isinstance(path, Path) and path.parent == library.root and ID.fullmatch(path.stem):
        alignment_id = path.stem
    else:
        alignment_id = link(library, matrix.base.original, ReadOptions()).id
    if isinstance(matrix.base, Edited):
        alignment_id = library.histories.save(alignment_id, matrix.base).id
        library.histories.show(alignment_id)
    fragment = f"row=1&col=1&view={save_view(matrix)}" if isinstance(matrix, View) else ""
    if not in_notebook():
        url = _server(str(library.root)).url(f"a/{alignment_id}") + (fragment and f"#{fragment}")
        webbrowser.open(url)
        return url
    try:
        from alignview.notebook.widget import Viewer
    except ImportError:
        raise AlignviewError(
            "Showing an alignment in a notebook needs the 'notebook' extra. "
            "Install alignview again with it, as in: pip install '.[notebook]'"
        ) from None
    return Viewer(library, alignment_id, fragment, height)
