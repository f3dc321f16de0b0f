"""What keeps slow or many clients from taking all of a server's threads."""

import errno
import json
import socket
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from threading import BoundedSemaphore
from typing import Any

from werkzeug import Response
from werkzeug.wsgi import ClosingIterator

from alignview.runtime.limits import Limits, variable

Application = Callable[[dict[str, Any], Any], Iterable[bytes]]
#: For health checks, refusals, and requests whose headers are still on their way.
SPARE_THREADS = 32


def threads_for(limits: Limits) -> int:
    """Each websocket and each admitted request holds one. They start only as they are needed."""
    return limits.connections + limits.requests + SPARE_THREADS


class _Connection(socket.socket):
    """Gives up on a client that moves no byte for the stall limit, however slow it is otherwise."""

    stall_seconds: float

    def setblocking(self, flag: bool, /) -> None:
        self.settimeout(self.stall_seconds if flag else 0)

    def _stalled(self, direction: int) -> OSError:
        with suppress(OSError):
            self.shutdown(direction)
        # Servers take this error for a client that has gone, and log no traceback.
        return ConnectionResetError(errno.ECONNRESET, "the client stalled")

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        try:
            return super().recv(size, flags)
        except TimeoutError:
            raise self._stalled(socket.SHUT_RD) from None

    def sendall(self, data: Any, flags: int = 0, /) -> None:
        # The socket's own would count the time for all of the data, and cut off a slow reader.
        rest = memoryview(data).cast("B")
        try:
            while rest:
                rest = rest[self.send(rest, flags) :]
        except TimeoutError:
            raise self._stalled(socket.SHUT_RDWR) from None


class Listener(socket.socket):
    """Takes over a listening socket, and gives each of its connections the stall limit."""

    def __init__(self, plain: socket.socket, limits: Limits) -> None:
        timeout = plain.gettimeout()
        super().__init__(plain.family, plain.type, plain.proto, plain.detach())
        self.settimeout(timeout)
        self._stall_seconds = limits.stall_seconds

    def accept(self) -> tuple[socket.socket, Any]:
        plain, address = super().accept()
        connection = _Connection(plain.family, plain.type, plain.proto, plain.detach())
        connection.stall_seconds = self._stall_seconds
        connection.setblocking(True)
        return connection, address


def admitting(app: Application, limits: Limits) -> Application:
    """A request counts until its last byte is sent. One past a limit is refused at once."""
    seats = {name: BoundedSemaphore(getattr(limits, name)) for name in ("requests", "downloads")}

    def refusal(limit: str) -> Response:
        error = (
            f"The server is busy with {getattr(limits, limit):,} {limit}, which is the limit. "
            f"Try again in a moment, or raise {variable(limit)}."
        )
        return Response(json.dumps({"error": error}), 429, {"Retry-After": "5"}, "application/json")

    def admit(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        # Websockets have a limit of their own.
        if path.endswith(("/api/health", "/stream")):
            return app(environ, start_response)
        with ExitStack() as taken:
            for limit in ("downloads", "requests") if path.endswith("/export") else ("requests",):
                if not seats[limit].acquire(blocking=False):
                    return refusal(limit)(environ, start_response)
                taken.callback(seats[limit].release)
            return ClosingIterator(app(environ, start_response), taken.pop_all().close)

    return admit
