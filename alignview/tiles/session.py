"""One client's stream, apart from whatever carries it."""

import json
from collections import deque
from typing import Any

from alignview.core.errors import AlignviewError
from alignview.store.reader import Matrix
from alignview.tiles.kinds import frame
from alignview.tiles.layout import revision_of
from alignview.tiles.plan import is_whole, plan

PROTOCOL = 1
#: Unacknowledged bytes. A jump waits behind at most this much stale prefetch.
MOST_IN_FLIGHT = 768 << 10
MOST_HELD = 50_000
LONGEST_KEY = 100

Message = dict[str, Any]


class Session:
    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self.revision = revision_of(matrix)
        self._held: set[str] = set()
        self._wanted: list[str] = []
        self._queue: deque[str] = deque()
        self._in_flight: deque[int] = deque()
        self._acknowledged = 0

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
                self._wanted = planned.keys
                seq = viewport.get("seq") if is_whole(viewport.get("seq")) else None
                replies.append({"type": "boundaries", "seq": seq, **planned.boundaries()})
            except AlignviewError as error:
                replies.append({"type": "error", "error": str(error)})
        self._queue = deque(key for key in self._wanted if key not in self._held)
        return replies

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
        """Whether there is a tile to send, and room to send it."""
        return bool(self._queue) and sum(self._in_flight) < MOST_IN_FLIGHT

    def next(self) -> bytes | Message:
        key = self._queue.popleft()
        if len(self._held) > 2 * MOST_HELD:
            # A client that never reports evictions must not grow the server.
            self._held.intersection_update(self._wanted)
        self._held.add(key)
        try:
            tile = frame(self._matrix, key)
        except AlignviewError as error:
            return {"type": "error", "error": str(error), "key": key}
        # Small tiles cost the client time out of proportion to their bytes.
        self._in_flight.append(max(len(tile), MOST_IN_FLIGHT // 64))
        return tile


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
