"""The OpenAPI description, put together from short declarations."""

from importlib.metadata import version
from typing import Any

from alignview.options import ALPHABETS, FORMATS_AND_LAYOUTS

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
REVISION = {"revision": (TEXT, "The layout's revision. Any other gives 409.")}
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


PATHS: dict[str, Schema] = {
    "/": {"get": operation("The library page.", also=("text/html",))},
    "/a/{alignment_id}": {"get": operation("The viewer.", also=("text/html",))},
    "/api/health": {"get": operation("Whether the server is serving.", record(status=TEXT))},
    "/api/openapi.json": {"get": operation("This description.", ANY)},
    "/api/alignments": {
        "get": operation("Every alignment, newest first.", record(alignments=many(DESCRIPTION))),
        "post": operation(
            "Import an alignment file, or take in a store.",
            DESCRIPTION,
            {
                "name": (TEXT, "The file's name."),
                "wait": (FLAG, "With false, answer 202 once the bytes are in."),
                "format": (choice(*FORMATS_AND_LAYOUTS), "Default: detected."),
                "alphabet": (choice(*ALPHABETS), "Default: detected."),
                "strict": (FLAG, "Refuse rows of unequal length."),
                "encoding": (TEXT, "The code page of a file that is not Unicode."),
                "alignment": (WHOLE, "Which of several alignments in the file, from 0."),
                "id": (TEXT, "16 hexadecimal digits of your choice, to follow the upload by."),
                "from": (TEXT, "The id of an alignment to copy with another alphabet. No body."),
            },
            statuses=(201, 202),
            body=FILE_BODY,
        ),
    },
    ONE: {
        "get": operation("An alignment's description.", DESCRIPTION),
        "delete": operation("Remove an alignment, or cancel its import.", statuses=(204,)),
    },
    f"{ONE}/window": {
        "get": operation(
            "A block of residues. As FASTA or npy, the header Alignview-Bounds has its bounds.",
            record(**BOUNDS, **BOUNDARIES, names=many(TEXT), sequences=many(TEXT)),
            {
                **BOX,
                "buffer": (FLAG, "Give the buffer around the window."),
                "format": (choice("json", "fasta", "npy"), "Default: json."),
            },
            also=("text/plain", "application/octet-stream"),
        )
    },
    f"{ONE}/columns": {
        "get": operation(
            "Column statistics over every row.",
            record(
                **dict.fromkeys(COLS, WHOLE),
                entropy=many(nullable(NUMBER)),
                information=many(nullable(NUMBER)),
                gap_fraction=many(NUMBER),
                consensus=TEXT,
                counts={"type": "object", "additionalProperties": many(WHOLE)},
                tracks={"type": "object", "additionalProperties": TEXT},
            ),
            {**COLS, "correction": (FLAG, "Apply the small-sample correction to information.")},
        )
    },
    f"{ONE}/layout": {"get": operation("What a client of the stream must know.", ANY)},
    f"{ONE}/stream": {
        "get": operation("A websocket: viewports in, tiles out.", query=REVISION, statuses=(101,))
    },
    f"{ONE}/tiles": {
        "get": operation(
            "The boundaries of a viewport and the keys of its tiles.",
            record(**BOUNDARIES, keys=many(TEXT)),
            {"viewport": (TEXT, "A viewport message of the stream, in JSON."), **REVISION},
        )
    },
    f"{ONE}/tiles/{{key}}": {
        "get": operation("One tile.", query=REVISION, also=("application/octet-stream",))
    },
}


def document() -> Schema:
    def in_path(path: str) -> list[Schema]:
        names = [part[1:-1] for part in path.split("/") if part.startswith("{")]
        return [{"name": name, "in": "path", "required": True, "schema": TEXT} for name in names]

    return {
        "openapi": "3.1.0",
        "info": {"title": "alignview", "version": version("alignview")},
        "paths": {path: {"parameters": in_path(path), **item} for path, item in PATHS.items()},
        "components": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{}, {"token": []}],
    }
