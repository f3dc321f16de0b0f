import pytest

from alignview.tiles.kinds import frame
from alignview.tiles.start import first_tiles, start_column


def start_of(client, upload, rows):
    return client.get(f"{upload(rows)}/layout").json["start_column"]


@pytest.mark.parametrize("lead", [40, 64, 100, 1000, 70_001, 300_000])
def test_genomes_open_where_most_rows_begin(client, upload, lead):
    body = "ACGT" * 600
    rows = [
        "A" * lead + body,
        "-" * lead + body,
        "N" * lead + body,
        "-" * (lead + 300) + body[300:],
    ]
    assert start_of(client, upload, [*rows[:3] * 4, rows[3]]) == lead


@pytest.mark.parametrize(
    "rows",
    [["ACGT" * 50] * 3, ["---" + "ACGT" * 50] * 3, ["-" * 200, "N" * 200], ["A", "-", "-"]],
    ids=["full", "a short lead", "no residue", "one column"],
)
def test_a_first_screen_that_is_as_good_as_any_stays(client, upload, rows):
    assert start_of(client, upload, rows) == 0


def test_fragments_open_where_they_are_deepest(client, upload):
    rows = ["A" * 640] + ["-" * 320 + "A" * 128 + "-" * 192] * 3 + ["-" * 639 + "A"] * 8
    assert start_of(client, upload, rows) == 320


def test_the_page_carries_the_tiles_of_where_it_opens(load):
    store = load(["-" * 1000 + "ACGT" * 30] * 3)._matrix
    keys = first_tiles(store)
    assert start_column(store) == 1000
    assert {"columns/0/7", "columns/0/8", f"cells/0/{1000 // store.tile_shape[1]}"} <= set(keys)
    assert all(frame(store, key) for key in keys)
