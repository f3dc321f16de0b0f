"""What is attached, and how well it matched."""

from typing import Any

from alignview.attachments.attached import load
from alignview.attachments.genes.features import genes
from alignview.core.errors import StoreError, counted, quoted
from alignview.core.options import ATTACHMENTS
from alignview.store.reader import Store

Report = dict[str, Any]
#: Attachments of format 1 do not keep enough of their file to be mended.
_OLD_GENES = (
    "An earlier alignview read these features, and could join or name proteins wrongly. "
    "Attach the file again."
)


def reports(store: Store) -> dict[str, Report]:
    found = {}
    for kind in ATTACHMENTS:
        try:
            if pack := load(store, kind):
                found[kind] = pack.about["report"]
        except StoreError as error:
            found[kind] = {"kind": kind, "name": kind, "error": str(error), "warnings": []}
    old = found.get("annotations", {})
    if (
        "features" in old
        and "placed_on" not in old
        and store.alphabet != "protein"
        and genes(store).proteins
    ):
        found["annotations"] = old | {"warnings": [*old["warnings"], _OLD_GENES]}
    return found


def summary(report: Report) -> str:
    """A report as one line."""

    def examples(names: list[str]) -> str:
        return f", such as {', '.join(map(quoted, names))}" if names else ""

    if "error" in report:
        return str(report["error"])
    if report["kind"] == "reference":
        name = quoted(report["sequence"])
        if report["row"] is not None:
            return f"The reference is row {report['row'] + 1:,}, {name}."
        parts = [f"the reference is {name}"]
    elif "tracks" in report:
        tracks = counted(len(report["tracks"]), "track")
        parts = [f"{tracks}, with values for {counted(report['columns'], 'column')}"]
    elif "features" in report:
        on = report.get("placed_on", "row")
        where = counted(report["matched"], "row") if on == "row" else report["sequence"]
        where = where if on in ("row", "columns") else quoted(where)
        parts = [f"{counted(report['features'], 'feature')} placed on {where}"]
    else:
        parts = [f"{report['matched']:,} of {counted(report['rows'], 'row')} matched"]
        rules = report.get("rules", {})
        ways = [f"{count:,} by {rule}" for rule, count in rules.items() if rule != "exact"]
        parts[0] += f" ({'; '.join(ways)})" if ways else ""
        if lacking := report["rows"] - report["matched"]:
            parts.append(f"{lacking:,} did not{examples(report['unmatched_rows'])}")
    if report.get("extra"):
        names = counted(report["extra"], "name")
        parts.append(f"no row for {names} in the file{examples(report['extra_names'])}")
    return f"{report['name']}: {'; '.join(parts)}."
