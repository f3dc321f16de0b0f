"""The OpenAPI description."""

from alignview.core.options import ALPHABETS, EXPORT_FORMATS, FORMATS_AND_LAYOUTS
from alignview.server.schemas import (
    ANY,
    BOUNDARIES,
    BOUNDS,
    BOX,
    COLS,
    DESCRIPTION,
    FILE_BODY,
    FLAG,
    JSON_BODY,
    LIMIT,
    NUMBER,
    ONE,
    REFERENCE,
    REVISION,
    TEXT,
    VIEW,
    WHOLE,
    Schema,
    choice,
    many,
    nullable,
    operation,
    record,
)

HITS = record(
    hits=many(record(row=WHOLE, col_start=WHOLE, col_end=WHOLE, strand=choice("+", "-"))),
    next=nullable(TEXT),
)
PAGE = {**VIEW, **LIMIT, "cursor": (TEXT, "The last page's `next`.")}
ATTACHING = {
    "name": (TEXT, "The file's name."),
    "key": (TEXT, "The table's field of names. Default: detected."),
    "header": (FLAG, "Whether the table has a header. Default: detected."),
    "dates": (choice("dmy", "mdy"), "How to read 01/02/2024."),
    "decimal": (choice("point", "comma"), "How to read 1,234."),
    "encoding": (TEXT, "The code page of a file that is not Unicode."),
    "row": (TEXT, "The row that the features are on; or, with no file, that is the reference."),
    "task": VIEW["task"],
}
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
                **VIEW,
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
            {
                **COLS,
                **VIEW,
                "threshold": (NUMBER, "The share that the consensus must have."),
                "iupac": (FLAG, "Give IUPAC codes below the threshold."),
                "correction": (FLAG, "Apply the small-sample correction to information."),
            },
        )
    },
    f"{ONE}/layout": {"get": operation("What a client of the stream must know.", ANY, VIEW)},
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
    f"{ONE}/export": {
        "get": operation(
            "Any block as a file, streamed. The header Alignview-Warnings says what it loses.",
            record(warnings=many(TEXT)),
            query={
                **BOX,
                **VIEW,
                "format": (choice(*EXPORT_FORMATS), "Default: fasta."),
                "check": (FLAG, "Give only the warnings, and no file."),
                "wrap": (WHOLE, "The columns in each block of a figure."),
                "logo_only": (FLAG, "Draw only the logo."),
                "colours": (TEXT, "A figure's colour scheme."),
                "dpi": (WHOLE, "A PNG's resolution."),
                "correction": (FLAG, "Apply the small-sample correction."),
            },
            also=("text/plain", "image/svg+xml", "image/png"),
        )
    },
    f"{ONE}/search": {
        "get": operation(
            "A page of hits, in row order.",
            HITS,
            {
                **PAGE,
                "motif": (TEXT, "Residues, IUPAC codes or a PROSITE pattern."),
                "name": (TEXT, "Part of a name, or a list of whole names."),
                "mismatches": (WHOLE, "The most that a hit may have."),
                "reverse": (FLAG, "Search the reverse strand too."),
                "descriptions": (FLAG, "Look for the name in descriptions too."),
                "seconds": (NUMBER, "Answer after this long with the hits so far. At most 20."),
            },
        ),
        "post": operation(
            "The rows that have any of a list of names.",
            HITS,
            PAGE,
            body={"application/json": record(names=many(TEXT))},
        ),
    },
    f"{ONE}/views": {
        "post": operation(
            "Make a view.",
            record(id=TEXT, rows=WHOLE, columns=WHOLE),
            {"task": VIEW["task"]},
            body=JSON_BODY,
        )
    },
    f"{ONE}/summary": {
        "post": operation(
            "Start or keep up the making of a view's overview.", record(progress=NUMBER), VIEW
        )
    },
    f"{ONE}/selections": {
        "post": operation(
            "Name a set of rows, from ranges, a polygon or other selections.",
            record(id=TEXT, rows=WHOLE, first=nullable(WHOLE)),
            VIEW,
            body=JSON_BODY,
        )
    },
    f"{ONE}/rows/{{row}}": {
        "get": operation(
            "A row's length, gaps, identity and changes.", ANY, {**VIEW, **REFERENCE, **LIMIT}
        )
    },
    f"{ONE}/locate": {
        "get": operation(
            "Where something is in a view.",
            record(row=nullable(WHOLE), column=WHOLE, hidden=FLAG),
            {
                **VIEW,
                **REFERENCE,
                "row": (WHOLE, "A row of the store."),
                "column": (WHOLE, "A column of the store."),
                "position": (WHOLE, "A residue's number in the reference."),
            },
        )
    },
    f"{ONE}/focus": {
        "post": operation(
            "Thresholds of identity that suit some focal rows.",
            ANY,
            VIEW,
            body={"application/json": record(rows=many(WHOLE))},
        )
    },
    f"{ONE}/attachments": {
        "get": operation("The report of each attachment.", ANY),
        "post": operation(
            "Attach a file, of the kind that its content shows.", ANY, ATTACHING, body=FILE_BODY
        ),
    },
    f"{ONE}/attachments/{{kind}}": {
        "put": operation(
            "Attach metadata, a tree, a reference, annotations or tracks.",
            ANY,
            ATTACHING,
            body=FILE_BODY,
        ),
        "delete": operation("Remove an attachment.", statuses=(204,)),
    },
    f"{ONE}/values": {
        "get": operation(
            "A field's values, commonest first.", ANY, {"field": (TEXT, "Its name."), **LIMIT}
        )
    },
    f"{ONE}/compare": {
        "post": operation(
            "The columns that best tell two views' rows apart.",
            ANY,
            LIMIT,
            body={"application/json": record(a=ANY, b=ANY)},
        )
    },
    f"{ONE}/clade": {
        "get": operation(
            "The clade at a point of the drawn tree.",
            ANY,
            {
                **VIEW,
                "row": (WHOLE, "A row of the view."),
                "depth": (NUMBER, "From 0 at the root to 1."),
            },
        )
    },
    f"{ONE}/features": {
        "get": operation(
            "Features and partitions by name.",
            ANY,
            {**VIEW, **LIMIT, "name": (TEXT, "Part of a name.")},
        )
    },
    f"{ONE}/changes": {
        "get": operation(
            "A feature's amino-acid changes, commonest first.",
            ANY,
            {
                **VIEW,
                **REFERENCE,
                **LIMIT,
                "feature": (TEXT, "Its name."),
                "index": (WHOLE, "Its index, where names repeat."),
                "code": (WHOLE, "An NCBI genetic code."),
            },
        )
    },
    "/api/codes": {"get": operation("The NCBI genetic codes.", ANY)},
    f"{ONE}/space": {
        "get": operation(
            "Each row's principal components.",
            record(coordinates=many(many(NUMBER)), explained=many(NUMBER)),
            {
                **VIEW,
                "row_start": BOX["row_start"],
                "row_end": BOX["row_end"],
                "format": (choice("json", "npy", "tsv"), "Default: json."),
                "projection": (TEXT, "A projection in JSON, to give x and y in it instead."),
            },
            also=("application/octet-stream", "text/tab-separated-values"),
        )
    },
    f"{ONE}/space/points": {
        "post": operation(
            "The points for the panel to draw.",
            query=VIEW,
            also=("application/octet-stream",),
            body=JSON_BODY,
        )
    },
    "/api/tasks/{task}": {
        "get": operation("The progress of a request.", record(progress=NUMBER)),
        "delete": operation("Cancel a request.", record(progress=NUMBER)),
    },
}


def document() -> Schema:
    from importlib.metadata import version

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
