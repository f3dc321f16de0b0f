from random import Random

import numpy as np
import pytest

from alignview.attachments.row_names import header_blocks, names_in, wholes_in
from alignview.core.records import name_in
from tests.helpers.making import fasta

PLAIN = [b"a", b"b", b" ", b"\t", b"\n", b"\r", "é".encode()]


@pytest.mark.parametrize("parts", [PLAIN, [*PLAIN, b"\xc3", b"\xa9", b"\xff"], [b"\xc3", b"\xa9"]])
def test_names_and_headers_are_those_that_a_loop_over_rows_finds(load, monkeypatch, parts):
    rng = Random(0)
    drawn = [b"".join(rng.choices(parts, k=rng.randrange(6))) for _ in range(300)]
    # The two halves of a letter are valid together, and neither is alone.
    headers = drawn if len(parts) > 2 else parts
    store = load(fasta(["ACGT"] * len(headers)))._store
    joined = b"".join(headers), np.cumsum([0, *map(len, headers)])
    monkeypatch.setattr(store.headers, "joined", lambda _: joined)
    (block,) = header_blocks(store)
    assert list(names_in(block)) == [name_in(each).decode(errors="replace") for each in headers]
    assert list(wholes_in(block)) == [
        each.replace(b"\n", b" ").rstrip().decode(errors="replace") for each in headers
    ]
