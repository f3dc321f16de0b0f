"""The websocket that carries a session, and what keeps one client from harming the rest."""

import json
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from flask import Flask, g, request
from flask_sock import Sock
from simple_websocket import Server

from alignview.core.errors import AlignviewError, BusyError
from alignview.runtime.limits import Limits, variable
from alignview.server.declaring import ALIGNMENT, Operation, called
from alignview.server.parameters import Previewed, previewed
from alignview.server.service import service
from alignview.tiles.layout import revision_of
from alignview.tiles.session import Session

#: How often a stream looks whether its alignment is still there, and the server still serving.
CHECK_SECONDS = 0.5
PING_SECONDS = 20
POLICY_VIOLATION, GOING_AWAY = 1008, 1001


class _GuardedSocket:
    """Gives simple-websocket what it lacks: whole writes, a lock on them, and a bounded inbox."""

    def __init__(self, connection: socket.socket, limits: Limits) -> None:
        self._connection, self._lock = connection, threading.Lock()
        self._most_unread = 4 * limits.message_bytes
        self.unread = 0

    def send(self, data: bytes) -> int:
        with self._lock:
            self._connection.sendall(data)
        return len(data)

    def recv(self, size: int) -> bytes:
        data = self._connection.recv(size)
        self.unread += len(data)
        return data if self.unread <= self._most_unread else b""

    def fileno(self) -> int:
        return self._connection.fileno()

    def close(self) -> None:
        # The server owns the descriptor. Shutting it down wakes any thread that waits on it.
        with suppress(OSError):
            self._connection.shutdown(socket.SHUT_RDWR)


def install(app: Flask) -> None:
    limits: Limits = app.extensions["alignview"].library.limits
    app.config["SOCK_SERVER_OPTIONS"] = {
        "max_message_size": limits.message_bytes,
        "ping_interval": PING_SECONDS,
    }
    app.before_request(_before_handshake)
    app.teardown_request(_release)
    Sock(app).route(f"{ALIGNMENT}/stream")(stream)
    app.view_functions["stream"].__dict__["operation"] = Operation(_admitted, (101,))


def _before_handshake() -> None:
    """Refusals come here, since the handshake is over by the time the route runs."""
    if request.endpoint != "stream":
        return
    if "Sec-WebSocket-Key" not in request.headers:
        raise AlignviewError("This route is a websocket. Connect with a websocket client.")
    called(_admitted)


def _admitted(matrix: Previewed) -> None:
    """A websocket: viewports in, tiles out."""
    limits, g.matrix = service().library.limits, matrix
    if not service().connections.acquire(blocking=False):
        raise BusyError(
            f"{limits.connections} viewers are connected, which is the limit. "
            f"Try again later, or raise {variable('connections')}."
        )
    g.admitted = True
    # Tiles are compressed already.
    request.environ.pop("HTTP_SEC_WEBSOCKET_EXTENSIONS", None)
    for key in ("gunicorn.socket", "werkzeug.socket"):
        if key in request.environ:
            g.socket = request.environ[key] = _GuardedSocket(request.environ[key], limits)


def _release(_: BaseException | None) -> None:
    if g.pop("admitted", False):
        service().connections.release()


def stream(ws: Server, **_: str) -> None:
    session = Session(g.matrix)

    def is_current() -> bool:
        with suppress(AlignviewError):
            return revision_of(called(previewed)) == session.revision
        return False

    with suppress(OSError):
        try:
            _serve(ws, session, is_current)
        except BusyError as error:
            ws.send(json.dumps({"type": "error", "error": str(error)}))
            ws.close(POLICY_VIOLATION, "Too many messages")
    # Leave the client a moment to read the closing frame.
    ws.thread.join(0.5)
    g.socket.close()


def _serve(ws: Server, session: Session, is_current: Callable[[], bool]) -> None:
    def send(reply: Any) -> None:
        ws.send(reply if isinstance(reply, bytes) else json.dumps(reply))

    allowed = service().library.limits.messages_per_second
    credit, checked = float(allowed), time.monotonic()
    send(session.hello())
    while True:
        first = ws.receive(session.pause(CHECK_SECONDS))
        if first is not None:
            texts = [first, *iter(partial(ws.receive, 0), None)]
            g.socket.unread = 0
            credit -= len(texts)
        now = time.monotonic()
        if credit + (now - checked) * allowed < 0:
            raise BusyError(
                f"More than {allowed} messages came in a second, which is the limit. "
                f"Send fewer, or raise {variable('messages_per_second')}."
            )
        if now - checked > CHECK_SECONDS:
            credit, checked = min(allowed, credit + (now - checked) * allowed), now
            if service().stopping():
                ws.close(GOING_AWAY, "The server is stopping")
                return
            if not is_current():
                send({"type": "changed"})
                ws.close()
                return
        if first is not None:
            for reply in session.receive(texts):
                send(reply)
        for made in session.next() if session.ready else []:
            send(made)
