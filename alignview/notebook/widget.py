"""The viewer as a notebook widget. Requests and tiles travel on the kernel's own channel."""

import json
import queue
import threading
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qs

import anywidget
import numpy as np
import traitlets

from alignview.alignment import Alignment
from alignview.core.errors import AlignviewError
from alignview.core.spans import Span
from alignview.library.folder import Library
from alignview.rulebook import RULEBOOK
from alignview.server import bundle
from alignview.server.app import create_app
from alignview.server.parameters import previewed
from alignview.server.settings import Settings
from alignview.store.reader import Matrix
from alignview.tiles.session import Session
from alignview.views import selections
from alignview.views.making import make_view, open_view

#: A reply is one message, and Jupyter's server holds it whole.
LONGEST_REPLY = 64 << 20
CHECK_SECONDS = 1


class Viewer(anywidget.AnyWidget):
    """What `Alignment.show` gives in a notebook. Only `selection` is public."""

    _esm = bundle.script("notebook.js") + "export default entry.widget;\n"
    _css = bundle.styles(own_page=False)
    _alignment = traitlets.Unicode().tag(sync=True)
    _height = traitlets.Int().tag(sync=True)
    #: What the URL's fragment would hold.
    _fragment = traitlets.Unicode().tag(sync=True)

    def __init__(self, library: Library, alignment_id: str, fragment: str, height: int) -> None:
        super().__init__(_alignment=alignment_id, _fragment=fragment, _height=height)
        self._library = library
        self._app = create_app(Settings(str(library.root)))
        self._inboxes: dict[str, queue.SimpleQueue[str | None]] = {}
        self.on_msg(self._hear)

    @property
    def selection(self) -> Alignment | None:
        """The selected rows, in the order and with the columns of the view on screen.

        The attribute `selected_cols` has the selected columns, as a slice of those.
        """
        store, state = self._library.store(self._alignment), self._state()
        shown: Matrix = open_view(RULEBOOK, store, state["view"]) if "view" in state else store
        if "chosen" in state:
            chosen = state["chosen"]
        elif "select" in state:
            rows = shown.store_rows(self._selected(0, shown.shape[0]).indices)
            chosen = selections.save(store, selections.mask_of(store, np.asarray(rows)))
        else:
            return None
        spec = dict(getattr(shown, "spec", {}))
        spec["filter"] = [*spec.get("filter", []), {"by": "selection", "id": chosen}]
        return Alignment(make_view(RULEBOOK, store, spec), self._library)

    @property
    def selected_cols(self) -> slice:
        return self._selected(1, 10**12).slice if "select" in self._state() else slice(None)

    def _state(self) -> dict[str, str]:
        return {name: values[0] for name, values in parse_qs(self._fragment).items()}

    def _selected(self, axis: int, limit: int) -> Span:
        first, last = map(int, self._state()["select"].split(",")[axis].split("-"))
        return Span(first - 1, min(limit, last))

    def close(self) -> None:
        for inbox in getattr(self, "_inboxes", {}).copy().values():
            inbox.put(None)
        super().close()

    def _hear(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        # Threads do the work, so that the kernel goes on to the next message or cell.
        number, kind = message["id"], message["type"]
        if kind == "request":
            work: Any = (self._answer, message, b"".join(buffers))
        elif kind == "open":
            self._inboxes[number] = queue.SimpleQueue()
            work = (self._stream, message, self._inboxes[number])
        else:
            if inbox := self._inboxes.get(number):
                inbox.put(message.get("text"))
            return
        threading.Thread(target=work[0], args=work[1:], daemon=True).start()

    def _answer(self, request: dict[str, Any], body: bytes) -> None:
        status, data, headers = 404, b'{"error": "The widget reaches only its own alignment."}', {}
        own = (f"/api/alignments/{self._alignment}/", "/api/tasks/", "/api/codes/", "/static/")
        if f"{request['path'].partition('?')[0]}/".startswith(own):
            client = self._app.test_client()
            with client.open(request["path"], method=request["method"], data=body) as response:
                status, headers, content = response.status_code, dict(response.headers), bytearray()
                for piece in response.iter_encoded():
                    content += piece
                    if len(content) > LONGEST_REPLY:
                        status = 413
                        content = bytearray(
                            b'{"error": "This is too large for a notebook. Export it from Python."}'
                        )
                        break
                data = bytes(content)
        self.send({"id": request["id"], "status": status, "headers": headers}, [data])

    def _stream(self, opening: dict[str, Any], inbox: "queue.SimpleQueue[str | None]") -> None:
        def send(reply: Any) -> None:
            if isinstance(reply, bytes):
                self.send({"id": opening["id"]}, [reply])
            else:
                self.send({"id": opening["id"], "text": json.dumps(reply)})

        query = parse_qs(opening["path"].partition("?")[2])
        named = [query.get(name, [""])[0] or None for name in ("view", "revision")]
        with self._app.test_request_context(opening["path"]), suppress(AlignviewError):
            session = Session(previewed(self._alignment, *named))
            send(session.hello())
            while True:
                texts = []
                with suppress(queue.Empty):
                    texts.append(inbox.get(not session.ready, CHECK_SECONDS))
                    while True:
                        texts.append(inbox.get_nowait())
                if None in texts:
                    break
                if not texts and not session.ready:
                    previewed(
                        self._alignment, *named
                    )  # Raises once Python has changed an attachment.
                for reply in session.receive([text for text in texts if text]) if texts else []:
                    send(reply)
                if session.ready:
                    send(session.next())
        self._inboxes.pop(opening["id"], None)
        self.send({"id": opening["id"], "closed": True})
