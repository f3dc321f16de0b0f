"""The pieces that the OpenAPI description is made of."""

from typing import Any

from alignview.core.options import ALPHABETS

Schema = dict[str, Any]
TEXT: Schema = {"type": "string"}
WHOLE: Schema = {"type": "integer", "minimum": 0}
NUMBER: Schema = {"type": "number"}
FLAG: Schema = {"type": "boolean"}
ANY: Schema = {"type": "object"}
BYTES: Schema = {"type": "string", "format": "binary"}
ONE = "/api/alignments/{alignment_id}"


def record(**fields: Schema) -> Schema:
    return {"type": "object", "properties": fields}


def many(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def choice(*values: str) -> Schema:
    return {"type": "string", "enum": list(values)}


def nullable(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "null"}]}


COLS = {
    "col_start": (WHOLE, "The first column, from 0. Default: 0."),
    "col_end": (WHOLE, "The column after the last; clamped. Default: the edge."),
}
BOX = {
    "row_start": (WHOLE, "The first row, from 0. Default: 0."),
    "row_end": (WHOLE, "The row after the last; clamped. Default: the edge."),
    **COLS,
}
VIEW = {
    "view": (TEXT, "The id of a view, whose rows and columns then stand for the store's."),
    "task": (TEXT, "16 hexadecimal digits of your choice, to follow or cancel the request by."),
}
REVISION = {**VIEW, "revision": (TEXT, "The layout's revision. Any other gives 409.")}
LIMIT = {"limit": (WHOLE, "The most entries to give.")}
REFERENCE = {
    "reference": (
        WHOLE,
        "The store's row to compare with and to number by. Default: the attached reference.",
    )
}
JSON_BODY = {"application/json": ANY}
BOUNDS = dict.fromkeys(BOX, WHOLE)
BOUNDARIES = {"active": record(**BOUNDS), "buffer": record(**BOUNDS)}
DESCRIPTION = record(
    id=TEXT,
    name=TEXT,
    rows=WHOLE,
    columns=WHOLE,
    alphabet=nullable(choice(*ALPHABETS)),
    status=choice("importing", "ready", "failed"),
    progress=NUMBER,
    warnings=many(TEXT),
    format=TEXT,
    error=TEXT,
)
FILE_BODY = {
    "multipart/form-data": record(file=BYTES),
    "application/octet-stream": BYTES,
}


def _content(schemas: dict[str, Schema]) -> Schema:
    return {media: {"schema": schema} for media, schema in schemas.items()}


def operation(
    summary: str,
    result: Schema | None = None,
    query: dict[str, tuple[Schema, str]] | None = None,
    *,
    statuses: tuple[int, ...] = (200,),
    also: tuple[str, ...] = (),
    body: dict[str, Schema] | None = None,
) -> Schema:
    results = ({"application/json": result} if result else {}) | dict.fromkeys(also, BYTES)
    error = {
        "description": "An error.",
        "content": _content({"application/json": record(error=TEXT)}),
    }
    success = {"description": summary, "content": _content(results)}
    return {
        "summary": summary,
        "parameters": [
            {"name": name, "in": "query", "schema": schema, "description": meaning}
            for name, (schema, meaning) in (query or {}).items()
        ],
        "responses": {str(status): success for status in statuses} | {"default": error},
    } | ({"requestBody": {"content": _content(body)}} if body else {})
