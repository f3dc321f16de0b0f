"""One client's stream, apart from whatever carries it."""

import json
import time
from collections import deque
from typing import Any

from alignview.core.errors import AlignviewError
from alignview.store.reader import Matrix
from alignview.tiles import background
from alignview.tiles.kinds import frame, layer_of
from alignview.tiles.layout import revision_of
from alignview.tiles.plan import is_whole, plan

PROTOCOL = 1
#: Unacknowledged bytes. A jump waits behind at most this much stale prefetch.
MOST_IN_FLIGHT = 768 << 10
MOST_HELD = 50_000
LONGEST_KEY = 100
#: How often a tile that is made in the background is asked for, and how long it may go unasked.
POLL_SECONDS, PATIENCE_SECONDS = 0.02, 1
PROGRESS_SECONDS = 0.3

Message = dict[str, Any]


class Session:
    def __init__(self, matrix: Matrix, threaded: bool = True) -> None:
        """Without threads, a tile that takes a scan holds up the rest."""
        self._matrix, self._threaded = matrix, threaded
        self.revision = revision_of(matrix)
        self._held: set[str] = set()
        self._wanted: list[str] = []
        self._queue: deque[str] = deque()
        self._in_flight: deque[int] = deque()
        self._acknowledged = 0
        #: By layer: the tiles that take a scan, and when the client last heard of their progress.
        self._slow: dict[str, set[str]] = {}
        self._told: dict[str, float] = {}
        self._tells, self._polled = False, 0.0

    def hello(self) -> Message:
        return {"type": "hello", "protocol": PROTOCOL, "revision": self.revision}

    def receive(self, texts: list[str | bytes]) -> list[Message]:
        """Take every message that is waiting, and answer. Only the newest viewport counts."""
        replies: list[Message] = []
        viewport = None
        for text in texts:
            try:
                message = _parsed(text)
                self._note(message)
                viewport = message if message["type"] == "viewport" else viewport
            except AlignviewError as error:
                replies.append({"type": "error", "error": str(error)})
        if viewport:
            try:
                planned = plan(viewport, self._matrix)
                self._wanted, self._tells = planned.keys, viewport.get("progress") is True
                seq = viewport.get("seq") if is_whole(viewport.get("seq")) else None
                replies.append({"type": "boundaries", "seq": seq, **planned.boundaries()})
            except AlignviewError as error:
                replies.append({"type": "error", "error": str(error)})
        self._requeue()
        return replies

    def _requeue(self) -> None:
        lacking = [key for key in self._wanted if key not in self._held]
        still = {layer: keys.intersection(lacking) for layer, keys in self._slow.items()}
        self._slow = {layer: keys for layer, keys in still.items() if keys}
        self._told = {layer: self._told[layer] for layer in self._slow}
        self._queue = deque(key for key in lacking if key not in self._slow.get(layer_of(key), ()))

    def _note(self, message: Message) -> None:
        self._held.difference_update(_keys(message, "evicted"))
        held = _keys(message, "held")
        if len(self._held) + len(held) > MOST_HELD:
            raise AlignviewError(f"A client can hold at most {MOST_HELD:,} tiles.")
        self._held.update(held)
        received = message.get("received", 0)
        if not is_whole(received):
            raise AlignviewError("received must be the number of tiles received so far.")
        while self._in_flight and self._acknowledged < received:
            self._in_flight.popleft()
            self._acknowledged += 1

    @property
    def ready(self) -> bool:
        """Whether there is a tile to send or to ask after, and room to send it."""
        return (bool(self._queue) or self._due) and sum(self._in_flight) < MOST_IN_FLIGHT

    @property
    def _due(self) -> bool:
        return bool(self._slow) and time.monotonic() - self._polled >= POLL_SECONDS

    def pause(self, longest: float) -> float:
        """How long to wait for the client."""
        return 0 if self.ready else min(longest, POLL_SECONDS) if self._slow else longest

    def next(self) -> list[bytes | Message]:
        replies = self._tile(self._queue.popleft()) if self._queue else []
        return replies + self._poll() if self._due else replies

    def _poll(self) -> list[bytes | Message]:
        """Ask after the most urgent slow tile of each layer."""
        urgent = {
            layer: next(filter(keys.__contains__, self._wanted))
            for layer, keys in self._slow.items()
        }
        replies = [reply for key in urgent.values() for reply in self._tile(key)]
        if ended := [layer for layer, key in urgent.items() if key in self._held]:
            # The layer's other tiles may have come of the same scan.
            self._slow = {layer: keys for layer, keys in self._slow.items() if layer not in ended}
            self._requeue()
        self._polled = time.monotonic()
        return replies

    def _tile(self, key: str) -> list[bytes | Message]:
        if len(self._held) > 2 * MOST_HELD:
            # A client that never reports evictions must not grow the server.
            self._held.intersection_update(self._wanted)
        try:
            tile = (
                background.request(self._matrix, key, PATIENCE_SECONDS)
                if self._threaded
                else frame(self._matrix, key)
            )
        except AlignviewError as error:
            self._held.add(key)
            return [{"type": "error", "error": str(error), "key": key}]
        if not isinstance(tile, bytes):
            return self._wait_for(key, tile)
        self._held.add(key)
        # Small tiles cost the client time out of proportion to their bytes.
        self._in_flight.append(max(len(tile), MOST_IN_FLIGHT // 64))
        return [tile]

    def _wait_for(self, key: str, share: float) -> list[bytes | Message]:
        layer, now = layer_of(key), time.monotonic()
        self._slow.setdefault(layer, set()).add(key)
        if now - self._told.setdefault(layer, now) < PROGRESS_SECONDS or not self._tells:
            return []
        self._told[layer] = now
        return [{"type": "progress", "layer": layer, "progress": share}]


def _parsed(text: str | bytes) -> Message:
    try:
        message = json.loads(text)
    except (ValueError, RecursionError):
        message = None
    if not isinstance(message, dict) or message.get("type") not in ("viewport", "cache"):
        raise AlignviewError('A message must be a JSON object of type "viewport" or "cache".')
    return message


def _keys(message: Message, field: str) -> list[str]:
    keys = message.get(field, [])
    if isinstance(keys, list) and all(isinstance(k, str) and len(k) <= LONGEST_KEY for k in keys):
        return keys
    raise AlignviewError(f"{field} must be a list of tile keys.")
