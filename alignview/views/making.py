"""Makes a view from its JSON, and finds it again by its id."""

import json
from typing import Any

import numpy as np

from alignview.core.errors import AlignviewError, NotFoundError
from alignview.core.spec import ID, Part, Warn, canonical, short_id, spelt
from alignview.runtime import gate, progress
from alignview.runtime.files import json_object
from alignview.runtime.memory import kept
from alignview.store.packs import Pack
from alignview.store.reader import Store
from alignview.views.plan import Plan, attachments_used, cache_for
from alignview.views.rules import Rulebook
from alignview.views.view import View


def make_view(rulebook: Rulebook, store: Store, given: object, warn: Warn = lambda _: None) -> View:
    try:
        spec = canonical(given)
    except RecursionError:
        raise AlignviewError("The view is nested too deeply.") from None
    Plan(rulebook, store, Part(spec, "", warn))
    # Filters combine with AND, so their order is no part of the view.
    view_id = short_id(
        spelt(spec | {"filter": sorted(map(spelt, spec.get("filter", [])))}).encode()
    )
    return _opened(rulebook, store, view_id, json.dumps(spec))


def save_view(view: View) -> str:
    """Give the view's id, by which it can be opened from now on."""
    view.base.sidecar.saved.keep(f"view_{view.id}.json", json.dumps(view.spec).encode())
    return view.id


def open_view(rulebook: Rulebook, store: Store, view_id: str) -> View:
    saved = ID.fullmatch(view_id) and store.sidecar.saved.read(f"view_{view_id}.json")
    if (spec := json_object(saved or b"")) is None:
        raise NotFoundError("This alignment has no such view. Make the view again.")
    return _opened(rulebook, store, view_id, json.dumps(spec))


def _opened(rulebook: Rulebook, store: Store, view_id: str, text: str) -> View:
    used = attachments_used(json.loads(text))
    stamps = list(map(store.sidecar.stamp, used))
    # An earlier release may have cached this view by lengths that left insertions out.
    counting = " insertions" if store.insertions and '"length"' in text else ""
    # Or by identities to a reference whose case, or whose U, was not the rows'.
    counting += " folded" if "reference" in used else ""
    key = short_id(f"{view_id} {stamps}{counting}".encode())
    return _loaded(rulebook, store, view_id, text, key)


@kept(16)
def _loaded(rulebook: Rulebook, store: Store, view_id: str, text: str, key: str) -> View:
    spec = json.loads(text)

    def compute() -> Pack:
        with gate.heavy(store.size):
            return _computed(rulebook, store, spec)

    arrays = cache_for(store, spec).get(f"view_{key}", compute).arrays
    return View(store, view_id, spec, key, arrays["rows"], arrays.get("cols"))


def _computed(rulebook: Rulebook, store: Store, spec: dict[str, Any]) -> Pack:
    plan = Plan(rulebook, store, Part(spec, ""))
    kept = np.ones(store.shape[0], bool)
    for mask in plan.filters:
        kept &= mask()
    rows = np.flatnonzero(kept)
    for key, descending in reversed(plan.sorts):
        values = key()[rows]
        if values.dtype.kind == "f":
            # NaN stands for no value, and sorts last either way.
            rows = rows[np.argsort(-values if descending else values, kind="stable")]
        else:
            rows = rows[np.argsort(~values if descending else values, kind="stable")]
    rows = plan.collapse(rows)
    progress.report(0)
    cols = plan.mask.columns(np.sort(rows))
    arrays = {"rows": plan.excerpt(rows).astype(np.uint32)}
    return Pack(arrays if cols is None else arrays | {"cols": cols})
