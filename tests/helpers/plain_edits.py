"""Edits done on plain strings, and seeded lists of them."""

import random
import re
from dataclasses import dataclass

from Bio.Seq import reverse_complement

from tests.helpers.making import DNA, slow_consensus


@dataclass
class Row:
    name: str
    text: str
    #: Its place in the file, if it has one.
    origin: int | None = None


def _listed(entries):
    return [
        row
        for each in entries
        for row in ([each] if isinstance(each, int) else range(each["row_start"], each["row_end"]))
    ]


def _gaps(text):
    return not text.strip("-.~")


def plainly(rows, edit):
    """The rows after an edit, or None if it is impossible."""
    rows, do, width = [Row(**vars(row)) for row in rows], edit["do"], len(rows[0].text)
    chosen = [rows[at] for at in _listed(edit.get("rows", range(len(rows))))]
    rest = [row for row in rows if not any(row is each for each in chosen)]
    start, end, at = edit.get("col_start"), edit.get("col_end"), edit.get("column")
    if do == "delete_rows":
        return rest or None
    if do == "move_rows":
        return rest[: edit["to"]] + chosen + rest[edit["to"] :]
    if do == "rename":
        rows[edit["row"]].name = edit["name"]
    elif do == "set":
        row = rows[edit["row"]]
        row.text = row.text[:at] + edit["text"] + row.text[at + len(edit["text"]) :]
    elif do == "add_consensus":
        columns = zip(*(row.text for row in rows), strict=True)
        rows.append(Row("consensus", "".join(slow_consensus("".join(c), DNA) for c in columns)))
    elif do == "insert_gaps" and rest:
        count = edit["count"]
        room = all(_gaps(row.text[max(at, width - count) :]) for row in chosen)
        for row in chosen:
            if not (room and at >= width - count):
                row.text = row.text[:at] + "-" * count + row.text[at:]
        for row in rows:
            row.text = row.text[:width] if room else row.text.ljust(width + count, "-")
    else:
        for row in chosen:
            if (text := _text_after(row.text, edit, start, end, at, bool(rest))) is None:
                return None
            row.text = text
    return rows if rows[0].text else None


def _text_after(text, edit, start, end, at, some):
    do = edit["do"]
    if do == "delete_columns":
        return text[:start] + text[end:]
    if do in ("insert_columns", "insert_gaps"):
        return text[:at] + "-" * edit["count"] + text[at:]
    if do == "delete_gaps":
        if not _gaps(text[start:end]):
            return None
        if some or end - start == len(text):
            return text if end == len(text) else (text[:start] + text[end:]).ljust(len(text), "-")
        return text[:start] + text[end:]
    if do == "shift":
        by = edit["by"]
        low, high = min(start, start + by), max(end, end + by)
        if low < 0 or high > len(text) or not _gaps(text[low:start] + text[end:high]):
            return None
        return text[:low] + "-" * max(0, by) + text[start:end] + "-" * max(0, -by) + text[high:]
    if do == "reverse_complement":
        return reverse_complement(text)
    if do == "fill_ends":
        return re.sub(r"^[-.~]+|[-.~]+$", lambda run: "N" * len(run[0]), text)
    assert do == "clear_ends"
    return re.sub(r"^[-.~Nn]+|[-.~Nn]+$", lambda run: re.sub("[Nn]", "-", run[0]), text)


def random_edit(rows, rng: random.Random):
    height, width = len(rows), len(rows[0].text)
    row, start = rng.randrange(height), rng.randrange(width)
    cols = {"col_start": start, "col_end": rng.randint(start + 1, min(width, start + 9))}
    some = rng.choice(
        [
            [row],
            [row],
            rng.sample(range(height), min(height, 3)),
            [{"row_start": row, "row_end": rng.randint(row + 1, height)}],
            [{"row_start": 0, "row_end": height}],
        ]
    )
    few = rng.sample(range(height), min(height, rng.randint(1, 3)))
    gaps = [run.span() for run in re.finditer(r"[-.~]+", rows[row].text)] or [(start, start + 1)]
    left, right = rng.choice(gaps)
    size, count = rng.randint(1, right - left), rng.randint(1, 4)
    before = {"col_start": max(0, left - 7), "col_end": max(1, left), "by": size}
    after = {"col_start": min(right, width - 1), "col_end": min(width, right + 300), "by": -size}
    return rng.choice(
        [
            {"do": "delete_rows", "rows": few},
            {"do": "move_rows", "rows": some, "to": rng.randint(0, height - len(_listed(some)))},
            {"do": "rename", "row": row, "name": f"new{rng.randrange(99)}"},
            {"do": "delete_columns", **cols},
            {"do": "insert_columns", "column": rng.randint(0, width), "count": count},
            {"do": "shift", "rows": some, **cols, "by": rng.choice([-2, -1, 1, 2])},
            {"do": "shift", "rows": [row], **before},
            {"do": "shift", "rows": rng.choice([[row], some]), **after},
            {
                "do": "set",
                "row": row,
                "column": start,
                "text": "".join(rng.choices("ACGTacRY-N", k=cols["col_end"] - start)),
            },
            {"do": "insert_gaps", "rows": some, "column": start, "count": count},
            {"do": "delete_gaps", "rows": [row], "col_start": left, "col_end": left + size},
            {"do": "reverse_complement", "rows": some},
            {"do": rng.choice(["fill_ends", "clear_ends", "add_consensus"])},
            {"do": rng.choice(["fill_ends", "clear_ends"]), "rows": some},
        ]
    )
