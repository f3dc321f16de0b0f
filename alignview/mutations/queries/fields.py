"""The terms of a query that are about the table: country=Peru, date>=2021-01-01."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np

from alignview.attachments.tables import metadata, values
from alignview.attachments.tables.metadata import Field
from alignview.core.errors import quoted
from alignview.core.residues import Array
from alignview.core.spec import Part
from alignview.mutations.queries.syntax import QueryError, Words, spelt
from alignview.store.reader import Store

#: A slip in a value is looked for among so many of the commonest.
MOST_COMPARED = 3000


def nearest(text: str, choices: Iterable[str]) -> list[str]:
    lowered = {choice.lower(): choice for choice in choices}
    return [lowered[each] for each in get_close_matches(text.lower(), lowered)]


def field_named(store: Store, words: Words) -> Field:
    names = [field["name"] for field in metadata.fields_of(store)]
    if not names:
        raise QueryError("fields come from a table, and none is attached. Attach one.", words)
    alike = [name for name in names if name.lower() == words.text.lower()]
    if words.text not in names and len(alike) != 1:
        cause = f"the table has no such field. It has {', '.join(map(quoted, names[:30]))}."
        raise QueryError(cause, words, list(map(spelt, nearest(words.text, names))))
    name = words.text if words.text in names else alike[0]
    return metadata.field_in(store, Part({"field": name}, ""))


def _equal(field: Field, text: str) -> Array:
    return np.append(field.among([text]), not text)


def _compared(field: Field, relation: str, words: Words) -> Array:
    """A partial date stays only if every day that it may be would."""
    is_date = field.type == "date"
    if not (given := field.days(words.text) if is_date else values.parse_number(words.text)):
        example = "dates. Write one as 2022, 2022-10 or 2022-10-31" if is_date else "numbers"
        raise QueryError(f"{quoted(field.name)} holds {example}.", words)
    (first, last), (low, high) = given, field.bounds()
    tests = {">=": low >= first, ">": low > last, "<=": high <= last, "<": high < first}
    tests |= {"=": tests[">="] & tests["<="], "!=": tests[">"] | tests["<"]}
    return np.append(tests[relation], False)


def codes_matching(field: Field, relation: str, words: Words) -> Array:
    """For each of the field's texts, and last for rows that have none."""
    if field.type in ("date", "number") and (words.text or relation not in ("=", "!=")):
        return _compared(field, relation, words)
    if relation not in ("=", "!="):
        cause = f"{quoted(field.name)} holds text, so it takes = or != but not {relation}."
        raise QueryError(cause, words)
    return np.asarray(_equal(field, words.text) ^ (relation == "!="))


def doubt(store: Store, field: Field, words: Words) -> QueryError | None:
    """A value that no row has is no error, but is probably a slip."""
    if field.type in ("date", "number") or _equal(field, words.text).any():
        return None
    signed = re.sub(r"(?i)\sor\s", " | ", re.sub(r"(?i)\sand\s", " & ", words.text))
    if signed != words.text and _equal(field, re.split(" [&|] ", signed)[0]).any():
        raise QueryError("after a value, write & or | for the words and, or.", words, [signed])
    near = nearest(words.text, (each["value"] for each in field.commonest(store, MOST_COMPARED)))
    remedy = f" The nearest is {quoted(near[0])}." if near else ""
    return QueryError(f"no row has this {field.name}.{remedy}", words, list(map(spelt, near)))
