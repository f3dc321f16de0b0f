"""Serves one alignment's requests and streams over a kernel's channel, in the place of HTTP."""

import json
import queue
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import parse_qsl

from flask import Flask

from alignview.core.errors import AlignviewError
from alignview.server.parameters import previewed
from alignview.tiles.session import Session

Message = dict[str, Any]
Send = Callable[[Message, list[bytes]], None]
#: A reply is one message, and Jupyter's server holds it whole.
LONGEST_REPLY = 64 << 20
CHECK_SECONDS = 1


class _Stream:
    def __init__(
        self, app: Flask, alignment_id: str, opening: Message, send: Send, threaded: bool
    ) -> None:
        self._app, self._opening, self._send, self._threaded = app, opening, send, threaded
        query = dict(parse_qsl(opening["path"].partition("?")[2]))
        self._matrix = partial(previewed, alignment_id, query.get("view"), query.get("revision"))
        self._session: Session | None = None
        #: Texts from the page. None closes the stream.
        self.inbox: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def _say(self, reply: Any) -> None:
        if isinstance(reply, bytes):
            self._send({"id": self._opening["id"]}, [reply])
        else:
            self._send({"id": self._opening["id"], "text": json.dumps(reply)}, [])

    def _waiting(self, seconds: float) -> list[str | None]:
        texts = []
        with suppress(queue.Empty):
            texts.append(self.inbox.get(timeout=seconds))
            while True:
                texts.append(self.inbox.get_nowait())
        return texts

    def advance(self, seconds: float = 0) -> bool:
        """Wait so long for the page, then send all that can be sent. False once it has ended."""
        with self._app.app_context(), suppress(AlignviewError):
            matrix = self._matrix()  # Raises once Python has changed an attachment.
            if not self._session:
                self._session = Session(matrix, self._threaded)
                self._say(self._session.hello())
            while None not in (texts := self._waiting(self._session.pause(seconds))):
                for reply in self._session.receive(list(filter(None, texts))) if texts else []:
                    self._say(reply)
                if not self._session.ready:
                    return True
                for made in self._session.next():
                    self._say(made)
                seconds = 0
        self._send({"id": self._opening["id"], "closed": True}, [])
        return False


class Channel:
    def __init__(self, app: Flask, alignment_id: str, send: Send, threaded: bool) -> None:
        """With threads the kernel goes on to its next message or cell while they work.

        Without them all is sent before `hear` returns.
        """
        self._app, self._alignment, self._send, self._threaded = app, alignment_id, send, threaded
        self._streams: dict[str, _Stream] = {}

    def hear(self, message: Message, body: bytes) -> None:
        number, kind = message["id"], message["type"]
        if kind == "request":
            self._do(self._answer, message, body)
        elif kind == "open":
            self._streams[number] = _Stream(
                self._app,
                self._reached(message["path"]) or self._alignment,
                message,
                self._send,
                self._threaded,
            )
            self._do(self._run, number)
        elif stream := self._streams.get(number):
            stream.inbox.put(message.get("text"))
            if not self._threaded:
                self._run(number)

    def _reached(self, path: str) -> str | None:
        """The id in a path, if it is the widget's alignment or another version of that."""
        found = re.match(r"/api/alignments/([0-9a-f]{16})(?:$|[/?])", path)
        histories = self._app.extensions["alignview"].library.histories

        def original(alignment_id: str) -> str:
            version = histories.find(alignment_id)
            return str(version.original_id) if version else alignment_id

        with suppress(AlignviewError):
            if found and original(found[1]) == original(self._alignment):
                return found[1]
        return None

    def close(self) -> None:
        for stream in self._streams.copy().values():
            stream.inbox.put(None)

    def _do(self, work: Callable[..., None], *arguments: object) -> None:
        if self._threaded:
            threading.Thread(target=work, args=arguments, daemon=True).start()
        else:
            work(*arguments)

    def _run(self, number: str) -> None:
        while self._streams[number].advance(CHECK_SECONDS if self._threaded else 0):
            if not self._threaded:
                return
        del self._streams[number]

    def _answer(self, request: Message, body: bytes) -> None:
        status, data, headers = 404, b'{"error": "The widget reaches only its own alignment."}', {}
        own = ("/api/tasks/", "/api/codes/", "/static/")
        if self._reached(path := request["path"]) or f"{path.partition('?')[0]}/".startswith(own):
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
        self._send({"id": request["id"], "status": status, "headers": headers}, [data])
