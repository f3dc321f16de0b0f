"""The app factory, and the one place where errors become responses."""

from collections.abc import Callable
from pathlib import Path
from threading import BoundedSemaphore

from flask import Flask, jsonify, request
from werkzeug import Response
from werkzeug.exceptions import HTTPException, InternalServerError, NotFound

from alignview.core.errors import AlignviewError
from alignview.library import background
from alignview.library.folder import Library
from alignview.runtime import gate
from alignview.runtime.assets import STATIC
from alignview.server import guards, hosting, tasks
from alignview.server.routes import (
    about,
    attachments,
    edits,
    export,
    library,
    mutations,
    pages,
    search,
    space,
    stream,
    tiles,
    views,
    windows,
)
from alignview.server.service import Service
from alignview.server.settings import Settings

RESOURCES = (
    about,
    attachments,
    edits,
    export,
    library,
    mutations,
    pages,
    search,
    space,
    tiles,
    views,
    windows,
)


def create_app(settings: Settings, stopping: Callable[[], bool] = lambda: False) -> Flask:
    app = Flask(__name__, static_folder=STATIC, template_folder=STATIC)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.jinja_env.policies["json.dumps_kwargs"] = {"sort_keys": False}
    folder = Library(Path(settings.data_dir))
    connections = BoundedSemaphore(folder.limits.connections)
    app.extensions["alignview"] = Service(
        settings, folder, stopping, connections, gate.places_in(folder.root)
    )
    background.resume(folder)
    hosting.install(app, settings)
    guards.install(app)
    tasks.install(app)
    stream.install(app)
    for module in RESOURCES:
        app.register_blueprint(module.routes)
    app.register_error_handler(
        AlignviewError, lambda error: _error(str(error), error.status, **error.details)
    )
    app.register_error_handler(HTTPException, _http_error)
    return app


def _http_error(error: HTTPException) -> Response:
    message = str(error.description)
    if isinstance(error, NotFound):
        message = "There is no such route. They are listed at /api/openapi.json."
    elif isinstance(error, InternalServerError):
        message = "alignview failed unexpectedly. The server's log has the details."
    return _error(message, error.code or 500)


def _error(message: str, status: int, **details: object) -> Response:
    if request.endpoint in ("pages.library", "pages.viewer"):
        return Response(f"{message}\n", status, mimetype="text/plain")
    response = jsonify(error=message, **details)
    response.status_code = status
    return response
