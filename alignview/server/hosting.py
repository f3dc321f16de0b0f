"""What a server behind a proxy needs: a URL prefix, and a log of requests."""

import sys
import time
from collections.abc import Iterable
from typing import Any

from flask import Flask, g, request
from werkzeug import Response

from alignview.core.errors import printable
from alignview.server.settings import Settings


def install(app: Flask, settings: Settings) -> None:
    if settings.prefix:
        inner, prefix = app.wsgi_app, settings.prefix

        def prefixed(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
            # Some proxies take the prefix off, and some pass it on.
            path = environ.get("PATH_INFO", "")
            if f"{path}/".startswith(f"{prefix}/"):
                environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
            environ["SCRIPT_NAME"] = prefix
            return inner(environ, start_response)

        app.wsgi_app = prefixed  # type: ignore[method-assign]
    if settings.log_requests:
        app.before_request(lambda: setattr(g, "began", time.monotonic()))
        app.after_request(_log)


def _log(response: Response) -> Response:
    """Without the query, which may hold the token or what someone searched for."""
    took = 1000 * (time.monotonic() - g.get("began", time.monotonic()))
    what = printable(f"{request.method} {request.script_root}{request.path}")
    when = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
    sys.stderr.write(f"{when} {request.remote_addr} {what} {response.status_code} {took:.0f} ms\n")
    return response
