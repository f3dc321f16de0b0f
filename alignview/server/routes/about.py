"""The service itself: its health, its description, and the requests that it is working on."""

from typing import Annotated

from flask import Blueprint, current_app
from werkzeug.exceptions import ServiceUnavailable

from alignview.attachments.genes.genetic_code import genetic_codes
from alignview.server import openapi, tasks
from alignview.server.declaring import route
from alignview.server.replies import Progress, Record
from alignview.server.service import service

routes = Blueprint("about", __name__, url_prefix="/api")

TaskId = Annotated[str, "What the request gave as `task`."]


@route(routes, "GET /health")
def health() -> dict[str, str]:
    """Whether the server is serving."""
    if not service().library.root.is_dir():
        raise ServiceUnavailable("The library's folder cannot be reached.")
    return {"status": "ok"}


@route(routes, "GET /openapi.json")
def specification() -> Record:
    """This description."""
    return openapi.document(current_app)


@route(routes, "GET /codes")
def codes() -> Record:
    """The NCBI genetic codes."""
    return {"codes": genetic_codes()}


@route(routes, "GET /tasks/<task>")
def follow(task: TaskId) -> Progress:
    """The progress of a request."""
    return {"progress": tasks.progress_of(task)}


@route(routes, "DELETE /tasks/<task>")
def cancel(task: TaskId) -> Progress:
    """Cancel a request."""
    return {"progress": tasks.progress_of(task, cancel=True)}
