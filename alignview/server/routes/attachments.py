"""Attachments, and the questions that need them."""

from typing import Any

from flask import Blueprint, request

from alignview.attachments import attaching
from alignview.attachments.attached import AttachOptions
from alignview.attachments.genes.features import genes, partitions
from alignview.attachments.tables import metadata
from alignview.core.spec import Part
from alignview.mutations import comparison
from alignview.mutations.amino_acids import tallied_changes
from alignview.mutations.codons import of_feature
from alignview.rulebook import RULEBOOK
from alignview.server.guards import refuse_if_read_only
from alignview.server.service import body, flag, index, limit, matrix_of, number, service, whole
from alignview.server.uploads import uploaded
from alignview.tiles import branches
from alignview.views import making

routes = Blueprint("context", __name__, url_prefix="/api/alignments/<alignment_id>")


@routes.get("/attachments")
def attachments(alignment_id: str) -> dict[str, Any]:
    return attaching.reports(service().library.store(alignment_id))


@routes.post("/attachments")
@routes.put("/attachments/<kind>")
def attach(alignment_id: str, kind: str | None = None) -> dict[str, Any]:
    refuse_if_read_only()
    library, query = service().library, request.args
    header = flag("header") if "header" in query else None
    options = AttachOptions(
        query.get("key"), header, *map(query.get, ("dates", "decimal", "encoding", "row"))
    )
    store, (name, stream) = library.store(alignment_id), uploaded(library.limits)
    report = attaching.attach(store, kind, name, stream, options)
    return report | {"summary": attaching.summary(report)}


@routes.delete("/attachments/<kind>")
def detach(alignment_id: str, kind: str) -> tuple[str, int]:
    refuse_if_read_only()
    attaching.detach(service().library.store(alignment_id), kind)
    return "", 204


@routes.get("/values")
def field_values(alignment_id: str) -> dict[str, Any]:
    field = metadata.field_in(matrix_of(alignment_id).base, Part(request.args.to_dict(), ""))
    return {"values": field.commonest(limit(1000, 100_000))}


@routes.post("/compare")
def compare(alignment_id: str) -> dict[str, Any]:
    store, part = service().library.store(alignment_id), body()
    a, b = (making.make_view(RULEBOOK, store, part.get(side)) for side in "ab")
    sides = {
        side: {"id": view.id, "rows": view.shape[0]}
        for side, view in zip("ab", (a, b), strict=True)
    }
    return sides | {"columns": comparison.distinguishing(a, b, limit(100, 10_000))}


@routes.get("/clade")
def clade(alignment_id: str) -> dict[str, Any]:
    matrix = matrix_of(alignment_id)
    return branches.clade_at(matrix, index("row", matrix.shape[0]) or 0, number("depth") or 0)


@routes.get("/features")
def features(alignment_id: str) -> dict[str, Any]:
    matrix, name, most = matrix_of(alignment_id), request.args.get("name", ""), limit(1000, 100_000)
    sets = (genes(matrix.base), partitions(matrix.base))
    return {
        "features": [each.shown(matrix, at) for each in sets for at in each.named(name, most)][
            :most
        ]
    }


@routes.get("/changes")
def amino_acid_changes(alignment_id: str) -> dict[str, Any]:
    matrix = matrix_of(alignment_id)
    what = index("index", 10**9)
    reference, code = index("reference", matrix.base.shape[0]), whole("code")
    codons = of_feature(
        matrix.base, request.args.get("feature", "") if what is None else what, reference, code
    )
    changes = tallied_changes(matrix, codons)
    against = codons.reference.name
    return {"changes": changes[: limit(1000, 100_000)], "count": len(changes), "reference": against}
