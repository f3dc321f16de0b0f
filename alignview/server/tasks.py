"""Long requests: their gate, progress and cancellation. A client names one with `task=`."""

import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

from flask import Flask, g

from alignview.core.errors import AlignviewError, CancelledError, NotFoundError
from alignview.library.folder import ID
from alignview.runtime import gate, progress
from alignview.runtime.files import read_json, write_json
from alignview.runtime.workspace import SUFFIX, Workspace
from alignview.server.declaring import called
from alignview.server.service import service

INTERVAL_SECONDS = 0.15


def install(app: Flask) -> None:
    app.before_request(lambda: called(begin))
    app.teardown_request(lambda _: g.pop("task", ExitStack()).close())


Task = Annotated[str | None, "16 hexadecimal digits of your choice, to follow or cancel it by."]


def begin(task: Task = None) -> None:
    stack = g.task = ExitStack()
    stack.enter_context(gate.through(service().gate))
    if task is None:
        return
    if not ID.fullmatch(task):
        raise AlignviewError("task must be 16 hexadecimal digits, in lower case.")
    root, reported = service().library.root, time.monotonic()
    folders: list[Path] = []

    def watcher(share: float) -> None:
        nonlocal reported
        if time.monotonic() - reported < INTERVAL_SECONDS:
            return
        reported = time.monotonic()
        # In the library's folder, so that any server that shares it can be asked.
        with suppress(OSError):
            if not folders:
                folders.append(stack.enter_context(Workspace(root, f"task-{task}")))
            write_json(folders[0] / "progress", {"progress": share})
            if (folders[0] / "cancel").exists():
                raise CancelledError("The request was cancelled.")

    stack.enter_context(progress.watched(watcher))


def progress_of(task: str, cancel: bool = False) -> float:
    if not ID.fullmatch(task):
        raise NotFoundError("There is no such task.")
    for folder in service().library.root.glob(f".task-{task}.*{SUFFIX}"):
        if cancel:
            with suppress(OSError):
                (folder / "cancel").touch()
        return float((read_json(folder / "progress") or {}).get("progress", 0))
    return 0
