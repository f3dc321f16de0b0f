"""The server's own process: gunicorn where it runs, and Werkzeug on Windows."""

import gc
import json
import logging
import os
import signal
import socket
import sys
import threading
from typing import Any

from alignview.runtime.files import raise_open_limit
from alignview.runtime.limits import Limits
from alignview.server.admission import Listener, admitting, threads_for
from alignview.server.settings import Settings

GRACE_SECONDS = 10


def serve_with_werkzeug(settings: Settings, listener: socket.socket) -> None:
    from werkzeug.serving import WSGIRequestHandler, make_server

    from alignview.server.app import create_app

    class Handler(WSGIRequestHandler):
        disable_nagle_algorithm = True

    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    port = listener.getsockname()[1]
    limits = Limits.from_environment()
    app = admitting(create_app(settings), limits)
    server = make_server(
        settings.host, port, app, threaded=True, request_handler=Handler, fd=listener.fileno()
    )
    server.socket = Listener(server.socket, limits)
    server.serve_forever()


def serve_with_gunicorn(settings: Settings, descriptor: int) -> None:
    from gunicorn.app.base import BaseApplication

    limits = Limits.from_environment()
    workers: list[Any] = []

    def prepare(_arbiter: object, worker: Any) -> None:
        workers.append(worker)
        for listener in worker.sockets:
            listener.sock = Listener(listener.sock, limits)
        # Only after the fork: on macOS a process that has threads cannot fork safely.
        threading.Thread(target=_stop_with_command, args=[worker.ppid], daemon=True).start()

    def leave(_arbiter: object, worker: Any) -> None:
        # Requests have had their time. Python's own exit would pull HDF5 from under an import
        # in the background, which is safe from a kill and is resumed at the next start.
        if worker.booted and worker.pid == os.getpid():
            sys.stderr.flush()
            os._exit(0)

    options = {
        "bind": f"fd://{descriptor}",
        "workers": settings.workers,
        "worker_class": "gthread",
        "threads": threads_for(limits),
        "worker_connections": max(1000, 2 * threads_for(limits)),
        "graceful_timeout": GRACE_SECONDS,
        "timeout": 120,
        "limit_request_line": 8190,
        "loglevel": "warning",
        "control_socket_disable": True,
        "post_fork": prepare,
        "worker_exit": leave,
    }

    class Application(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> Any:
            from alignview.server.app import create_app

            app = create_app(settings, stopping=lambda: not workers[-1].alive)
            # What is loaded stays for good, so the collector need never look at it.
            gc.freeze()
            gc.enable()
            return admitting(app, limits)

    Application().run()


def _stop_with_command(arbiter: int) -> None:
    """The command that started the server holds the other end of standard input."""
    while os.read(0, 1):
        pass
    os.kill(arbiter if os.getppid() == arbiter else os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    gc.disable()
    chosen = Settings(**json.loads(sys.stdin.readline()))
    raise_open_limit()
    serve_with_gunicorn(chosen, int(sys.argv[1]))
