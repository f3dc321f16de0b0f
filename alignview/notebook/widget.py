"""The viewer as a notebook widget. Requests and tiles travel on the kernel's own channel."""

import re
from typing import Any
from urllib.parse import parse_qs

import anywidget
import numpy as np
import traitlets

from alignview.alignment import Alignment
from alignview.core.spans import Span
from alignview.library.folder import Library
from alignview.notebook import hosts
from alignview.notebook.channel import Channel
from alignview.rulebook import RULEBOOK
from alignview.server import bundle
from alignview.server.app import create_app
from alignview.server.settings import Settings
from alignview.store.reader import Matrix
from alignview.views import selections
from alignview.views.making import make_view, open_view


class Viewer(anywidget.AnyWidget):
    """What `Alignment.show` gives in a notebook. Its properties are public."""

    _esm = bundle.script("notebook.js") + "export default entry.widget;\n"
    _css = bundle.styles(own_page=False)
    _alignment = traitlets.Unicode().tag(sync=True)
    _height = traitlets.Int().tag(sync=True)
    #: What the URL's fragment would hold, for the next rendering. It may lag behind the page.
    _fragment = traitlets.Unicode().tag(sync=True)

    def __init__(self, library: Library, alignment_id: str, fragment: str, height: int) -> None:
        super().__init__(_alignment=alignment_id, _fragment=fragment, _height=height)
        self._library, self._latest_fragment = library, fragment
        self._latest_alignment = alignment_id
        app = create_app(Settings(str(library.root)))
        self._channel = Channel(app, alignment_id, self.send, hosts.takes_messages_from_threads())
        self.on_msg(self._hear)

    @property
    def alignment(self) -> Alignment:
        """The whole alignment, with the edits that were made in the viewer."""
        return Alignment(self._library.store(self._latest_alignment), self._library)

    @property
    def selection(self) -> Alignment | None:
        """The selected rows, in the order and with the columns of the view on screen.

        The attribute `selected_cols` has the selected columns, as a slice of those. Where they are
        not consecutive, the others are left out here instead.
        """
        store, state = self._library.store(self._latest_alignment), self._state()
        shown: Matrix = open_view(RULEBOOK, store, state["view"]) if "view" in state else store
        if "chosen" in state:
            chosen = state["chosen"]
        elif spans := self._selected(0, shown.shape[0]):
            rows = shown.store_rows(np.concatenate([span.indices for span in spans]))
            chosen = selections.save(store, selections.mask_of(store, np.asarray(rows)))
        else:
            return None
        spec = dict(getattr(shown, "spec", {}))
        spec["excerpt"] = [*spec.get("excerpt", []), chosen]
        if len(spans := self._selected(1, shown.shape[1])) > 1:
            ends = shown.store_cols(np.array([[span.start, span.end - 1] for span in spans]))
            edges = [0, *(ends + np.array([0, 1])).ravel().tolist(), store.shape[1]]
            between = zip(edges[::2], edges[1::2], strict=True)
            hidden = [{"col_start": a, "col_end": b} for a, b in between if a < b]
            mask = spec.get("columns", {})
            spec["columns"] = mask | {"hidden": mask.get("hidden", []) + hidden}
        return Alignment(make_view(RULEBOOK, store, spec), self._library)

    @property
    def selected_cols(self) -> slice:
        spans = self._selected(1, 10**12)
        return spans[0].slice if len(spans) == 1 else slice(None)

    def _state(self) -> dict[str, str]:
        return {name: values[0] for name, values in parse_qs(self._latest_fragment).items()}

    def _selected(self, axis: int, limit: int) -> list[Span]:
        ranges = re.findall(r"(\d+)-(\d+)", self._state().get("select", ",").split(",")[axis])
        return [Span(int(first) - 1, min(limit, int(last))) for first, last in ranges]

    def close(self) -> None:
        if hasattr(self, "_channel"):
            self._channel.close()
        super().close()

    def _hear(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if message["type"] == "fragment":
            self._latest_fragment = message["text"]
        elif message["type"] == "alignment":
            self._latest_alignment = message["alignment"]
        else:
            self._channel.hear(message, b"".join(buffers))
