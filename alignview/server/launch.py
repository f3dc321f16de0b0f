"""Starts the server in a process of its own, and stops it.

So an import in the caller's process does not take turns with the stream on one interpreter
lock, and gunicorn never forks a process that has threads or open HDF5 files.
"""

import json
import os
import re
import secrets
import socket
import subprocess
import sys
import threading
from dataclasses import asdict, replace
from http.client import HTTPConnection
from urllib.parse import quote

from alignview.core.errors import AlignviewError
from alignview.runtime.limits import Limits
from alignview.server.settings import DEFAULT_PORT, Settings, is_loopback

STOP_SECONDS = 15
_ANY = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def _secured(settings: Settings) -> Settings:
    if settings.public and not settings.read_only:
        raise AlignviewError("--public lets anyone in without a token, so it needs --read-only.")
    if settings.token is not None and not re.fullmatch(r"[!-~]+", settings.token):
        raise AlignviewError("--token must be letters, digits or punctuation, with no blanks.")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*/?", settings.prefix, re.ASCII):
        raise AlignviewError("--prefix must be a path such as /alignments.")
    for origin in settings.embed_origins:
        if not re.fullmatch(r"https?://[\w.-]+(:\d+)?", origin, re.ASCII):
            raise AlignviewError("--embed-origin must be an origin such as https://example.org.")
    settings = replace(settings, prefix=settings.prefix.rstrip("/"))
    # A proxy's name opens the server to others, as another address does.
    exposed = settings.allowed_hosts or not is_loopback(settings.host)
    if settings.token or settings.public or not exposed:
        return settings
    return replace(settings, token=secrets.token_urlsafe(24))


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, DEFAULT_PORT if port is None else port), family=family)
    except OSError as error:
        if port is None:
            return _listen(host, 0)
        cause = (
            os.strerror(error.errno or 0) if (error.errno or 0) > 0 else "unknown host"
        ).lower()
        raise AlignviewError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --host or --port."
        ) from None


class Server:
    def __init__(self, settings: Settings) -> None:
        Limits.from_environment()
        self.settings = _secured(settings)
        listener = _listen(settings.host, settings.port)
        self.port: int = listener.getsockname()[1]
        self._process: subprocess.Popen[bytes] | None = None
        if os.name != "posix":
            from alignview.server.run import serve_with_werkzeug

            arguments = (self.settings, listener)
            threading.Thread(target=serve_with_werkzeug, args=arguments, daemon=True).start()
            return
        with listener:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "alignview.server.run", str(listener.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
                start_new_session=True,
            )
        # The pipe keeps the token out of the process list, and its closing stops the server.
        assert self._process.stdin
        self._process.stdin.write(json.dumps(asdict(self.settings)).encode() + b"\n")
        self._process.stdin.flush()

    def url(self, path: str = "") -> str:
        host = self.settings.host
        host = socket.gethostname() if host in _ANY else f"[{host}]" if ":" in host else host
        token = f"?token={quote(self.settings.token, safe='')}" if self.settings.token else ""
        return f"http://{host}:{self.port}{self.settings.prefix}/{path}{token}"

    def wait_until_ready(self) -> None:
        connection = HTTPConnection(_ANY.get(self.settings.host, self.settings.host), self.port, 60)
        try:
            connection.request("GET", "/api/health")
            connection.getresponse().read()
        except OSError:
            raise AlignviewError("The server did not start. Its own message is above.") from None
        finally:
            connection.close()

    def wait(self) -> None:
        if not self._process:
            while not threading.Event().wait(1):  # Windows cannot interrupt an endless wait.
                pass
        elif self._process.wait():
            raise AlignviewError("The server stopped by itself. Its own message is above.")

    def stop(self) -> None:
        if self._process and self._process.stdin:
            self._process.stdin.close()
            try:
                self._process.wait(STOP_SECONDS)
            except subprocess.TimeoutExpired:
                self._process.kill()
