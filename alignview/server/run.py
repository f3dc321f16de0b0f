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

from alignview.runtime.limits import Limits
from alignview.server.settings import Settings

#: Threads for requests, beside the one that each websocket holds.
REQUEST_THREADS = 32
GRACE_SECONDS = 10


def serve_with_werkzeug(settings: Settings, listener: socket.socket) -> None:
    from werkzeug.serving import WSGIRequestHandler, make_server

    from alignview.server.app import create_app

    class Handler(WSGIRequestHandler):
        disable_nagle_algorithm = True

    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    port = listener.getsockname()[1]
    app = create_app(settings)
    make_server(
        settings.host, port, app, threaded=True, request_handler=Handler, fd=listener.fileno()
    ).serve_forever()


def serve_with_gunicorn(settings: Settings, descriptor: int) -> None:
    from gunicorn.app.base import BaseApplication

    workers: list[Any] = []
    options = {
        "bind": f"fd://{descriptor}",
        "workers": settings.workers,
        "worker_class": "gthread",
        "threads": Limits.from_environment().connections + REQUEST_THREADS,
        "graceful_timeout": GRACE_SECONDS,
        "timeout": 120,
        "limit_request_line": 8190,
        "loglevel": "warning",
        "control_socket_disable": True,
        "post_fork": lambda _arbiter, worker: workers.append(worker),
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
            return app

    Application().run()


def _stop_with_parent() -> None:
    while os.read(0, 1):
        pass
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    gc.disable()
    chosen = Settings(**json.loads(sys.stdin.readline()))
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    serve_with_gunicorn(chosen, int(sys.argv[1]))
