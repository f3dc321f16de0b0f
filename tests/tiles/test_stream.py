import json
import random
import socket
import threading
from types import SimpleNamespace

import numpy as np
import pytest
import websocket

from alignview.core.spans import Box, Span
from alignview.server.run import serve_with_werkzeug
from alignview.server.settings import Settings
from alignview.tiles import session as sessions
from alignview.tiles.session import Session
from alignview.tiles.viewport import buffer_around
from tests.helpers.making import PROTEIN, random_cells
from tests.helpers.serving import call, connect, read_frame, until

CELLS = random_cells(3000, 3000, PROTEIN)


def viewport(row, col, height=50, width=100, **more):
    bounds = {"row_start": row, "row_end": row + height, "col_start": col, "col_end": col + width}
    return json.dumps({"type": "viewport", "layers": ["cells"], **bounds, **more})


class Client:
    def __init__(self, store):
        self.session, self.received = Session(store), 0

    def ask(self, message):
        """The boundaries, and the keys of all the tiles that follow."""
        (reply,), keys = self.session.receive([message]), []
        while self.session.ready:
            keys += [read_frame(tile)[0] for tile in self.session.next()]
            self.received += 1
            self.session.receive([json.dumps({"type": "cache", "received": self.received})])
        return reply, keys


@pytest.fixture
def store(load):
    return load(CELLS)._store


def test_the_buffer_leans_the_way_the_view_moves():
    active = Box(Span(1000, 1050), Span(1000, 1100))
    assert buffer_around(active, (5000, 5000)) == Box(Span(950, 1100), Span(900, 1200))
    moving = buffer_around(active, (5000, 5000), (100, -1000))
    assert moving == Box(Span(975, 1160), Span(700, 1150))


def test_scrolling_one_tile_right_sends_only_the_new_column_of_tiles(store):
    client = Client(store)
    client.ask(viewport(512, 512, 256, 256))
    assert sorted(client.ask(viewport(512, 768, 256, 256))[1]) == [
        f"cells/{r}/4" for r in (1, 2, 3)
    ]


@pytest.mark.parametrize("seed", range(3))
def test_deltas_and_what_is_held_cover_the_buffer_with_nothing_sent_twice(store, seed):
    rng, client, held = random.Random(seed), Client(store), set()
    for _ in range(60):
        evicted = rng.sample(sorted(held), len(held) // 5)
        held -= set(evicted)
        place = [rng.randrange(3000), rng.randrange(3000), rng.randint(1, 300), rng.randint(1, 300)]
        velocity = [rng.uniform(-900, 900) for _ in "yx"]
        reply, keys = client.ask(viewport(*place, velocity=velocity, evicted=evicted))
        box = reply["buffer"]
        downs = {row // 256 for row in range(box["row_start"], box["row_end"])}
        acrosses = {col // 256 for col in range(box["col_start"], box["col_end"])}
        needed = {f"cells/{down}/{across}" for down in downs for across in acrosses}
        assert sorted(keys) == sorted(needed - held)
        held |= needed


def test_visible_tiles_come_first_and_then_those_ahead(store):
    _, keys = Client(store).ask(viewport(1024, 1024, 256, 256, velocity=[0, 600]))
    assert keys[:2] == ["cells/4/4", "cells/4/5"]


def test_a_jump_drops_stale_work_and_bytes_in_flight_are_capped(store):
    session, sent = Session(store), []
    session.receive([viewport(700, 700, 700, 700)])
    while session.ready:
        sent += session.next()
    assert sum(map(len, sent[:-1])) < sessions.MOST_IN_FLIGHT
    session.receive([viewport(2950, 2900, received=len(sent))])
    assert read_frame(*session.next())[0] == "cells/11/11"


def test_after_a_reconnect_held_tiles_are_not_sent_again(store):
    assert Client(store).ask(viewport(200, 0, held=["cells/0/0"]))[1] == ["cells/1/0"]


@pytest.mark.parametrize(
    "message",
    [
        "",
        "[]",
        b"\xff",
        "[" * 5000,
        '{"type": []}',
        '{"type": "viewport"}',
        viewport(-1, 0),
        viewport(0, 0, held=5),
        viewport(0, 0, velocity=[float("nan"), 0]),
        viewport(0, 0, velocity=[10**400, 0]),
        viewport(0, 0, layers=["cells/²"]),
        viewport(0, 0, also=[1]),
    ],
    ids=lambda message: ascii(message)[-30:],
)
def test_a_malformed_message_gets_an_error_and_the_stream_goes_on(store, message):
    client = Client(store)
    assert client.ask(message)[0]["type"] == "error"
    assert client.ask(viewport(0, 0))[1] == ["cells/0/0"]


def first_tile(server):
    ws = connect(server)
    ws.send(viewport(0, 0))
    assert json.loads(ws.recv())["active"]["col_end"] == 100
    tile = read_frame(ws.recv())[1]
    ws.close()
    return tile


def last_words(ws):
    heard = []
    try:
        while message := ws.recv():
            heard.append(message)
    except (websocket.WebSocketConnectionClosedException, ConnectionError):
        pass
    return str([message for message in heard if isinstance(message, str)])


def test_the_websocket_has_limits_and_refuses_other_origins(start_server, write):
    limits = {"ALIGNVIEW_MAX_MESSAGE_BYTES": 20_000, "ALIGNVIEW_MAX_MESSAGES_PER_SECOND": 20}
    server = start_server(write(CELLS[:300]), ALIGNVIEW_MAX_CONNECTIONS=2, **limits)
    with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
        connect(server, origin="http://elsewhere.test")
    large, fast = connect(server), connect(server)
    with pytest.raises(websocket.WebSocketBadStatusException, match="429"):
        connect(server)
    large.send("x" * 30_000)
    assert last_words(large) == "[]"
    frame = websocket.ABNF.create_frame('{"type": "cache"}', websocket.ABNF.OPCODE_TEXT).format()
    fast.sock.sendall(frame * 300)
    assert "ALIGNVIEW_MAX_MESSAGES_PER_SECOND" in last_words(fast)
    assert np.array_equal(until(lambda: admitted(server))[0], CELLS[:256, :256])


def admitted(server):
    try:
        return [first_tile(server)]
    except websocket.WebSocketBadStatusException:
        return None


def test_a_client_that_stops_reading_is_dropped_and_stalls_nobody(start_server, write):
    server = start_server(write(CELLS), ALIGNVIEW_MAX_STALL_SECONDS=2, ALIGNVIEW_MAX_CONNECTIONS=2)
    deaf = connect(server, sockopt=[(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)])
    every = [f"cells/{down}/{across}" for down in range(12) for across in range(12)]

    def dropped():
        # It claims to have read everything, so the server writes until the socket is full.
        try:
            deaf.send(viewport(0, 0, 3000, 3000, received=10**9, evicted=every))
        except (OSError, websocket.WebSocketException):
            return True
        return False

    assert not dropped()
    assert np.array_equal(first_tile(server), CELLS[:256, :256])
    until(dropped)
    assert until(lambda: admitted(server))


def test_a_viewer_hears_of_a_deletion(start_server, write):
    server = start_server(write(CELLS[:5]))
    ws = connect(server)
    assert call(server.api, method="DELETE")[0] == 204
    assert json.loads(ws.recv()) == {"type": "changed"}


def test_the_stream_works_on_werkzeug_as_it_must_on_windows(upload, data_dir):
    root, listener = upload(CELLS[:300]), socket.create_server(("127.0.0.1", 0))
    arguments = (Settings(str(data_dir)), listener)
    threading.Thread(target=serve_with_werkzeug, args=arguments, daemon=True).start()
    server = SimpleNamespace(api=f"http://127.0.0.1:{listener.getsockname()[1]}{root}")
    assert np.array_equal(first_tile(server), CELLS[:256, :256])
    assert call(server.api)[1]["rows"] == 300


def test_a_groups_profile_is_of_its_rows_in_the_columns_on_screen(client, upload):
    root = upload(["AAAAAC", "AACAGC", "CCCCCC", "GG-GGG"])

    def view(**spec):
        return client.post(f"{root}/views", json=spec).json["id"]

    shown = view(columns={"hidden": [{"col_start": 0, "col_end": 1}]})
    group = view(filter=[{"by": "row", "in": [0, 1]}])
    _, tile = read_frame(client.get(f"{root}/tiles/group_profile/{group}/0/0/0?view={shown}").data)
    assert tile[1].tolist() == [0, 1, 0, 1, 0]
    assert tile[3].tolist() == [1] * 5
