"""The OpenAPI description, made from the routes' own signatures."""

import inspect
import re
from collections.abc import Iterator
from types import UnionType
from typing import Any, Literal, TypedDict, get_args, get_origin, is_typeddict

from flask import Flask

from alignview.server import tasks
from alignview.server.declaring import Operation, Parameter, every_parameter

Schema = dict[str, Any]
_REFERENCE = "#/components/schemas/{name}"


class Error(TypedDict):
    error: str


def _json_types(result: Any) -> Iterator[Any]:
    """In a route's result, which may also be a file, or have a status beside it."""
    if isinstance(result, UnionType):
        for member in get_args(result):
            yield from _json_types(member)
    elif get_origin(result) is tuple:
        yield from _json_types(get_args(result)[0])
    elif is_typeddict(result) or get_origin(result) is dict:
        yield result


class _Describer:
    def __init__(self) -> None:
        self.components: dict[str, Schema] = {}

    def _schema(self, kind: Any) -> Schema:
        import msgspec  # Only here, so that it costs the server's start nothing.

        if kind is bytes:
            return {"type": "string", "format": "binary"}
        if isinstance(kind, dict):
            return {"type": "object", "properties": {k: self._schema(v) for k, v in kind.items()}}
        [schema], named = msgspec.json.schema_components([kind], ref_template=_REFERENCE)
        self.components |= named
        return dict(schema)

    def _content(self, types: dict[str, Any]) -> Schema:
        return {media: {"schema": self._schema(kind)} for media, kind in types.items()}

    def _parameter(self, parameter: Parameter, in_path: bool) -> Schema:
        kind = Literal[parameter.choices] if parameter.choices else parameter.type
        default = {} if parameter.default is None else {"default": parameter.default}
        return {
            "name": parameter.name,
            "in": "path" if in_path else "query",
            "required": in_path,
            "schema": self._schema(kind) | default,
            "description": parameter.meaning,
        }

    def operation(self, operation: Operation, in_path: set[str]) -> Schema:
        function = operation.function
        declared = list(every_parameter(function))
        if "alignment_id" in in_path:
            declared += every_parameter(tasks.begin)
        named = {each.name: each for each in declared if not each.source}
        body = {k: v for each in declared if each.source for k, v in each.source.body.items()}
        result = inspect.signature(function).return_annotation
        replies = dict(zip(["application/json"], _json_types(result), strict=False))
        summary = " ".join((function.__doc__ or "").split())
        success = {
            "description": summary,
            "content": self._content(replies | dict.fromkeys(operation.also, bytes)),
        }
        error = {"description": "An error.", "content": self._content({"application/json": Error})}
        return {
            "summary": summary,
            "parameters": [self._parameter(each, name in in_path) for name, each in named.items()],
            "responses": dict.fromkeys(map(str, operation.statuses), success) | {"default": error},
        } | ({"requestBody": {"content": self._content(body)}} if body else {})


def document(app: Flask) -> Schema:
    from importlib.metadata import version

    describer = _Describer()
    paths: dict[str, Schema] = {}
    for rule in app.url_map.iter_rules():
        if operation := getattr(app.view_functions[rule.endpoint], "operation", None):
            path = re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule)
            [method] = (rule.methods or set()) - {"HEAD", "OPTIONS"}
            described = describer.operation(operation, rule.arguments)
            paths.setdefault(path, {})[method.lower()] = described
    return {
        "openapi": "3.1.0",
        "info": {"title": "alignview", "version": version("alignview")},
        "paths": paths,
        "components": {
            "schemas": describer.components,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
        "security": [{}, {"token": []}],
    }
