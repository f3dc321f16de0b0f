"""Arrays that are costly to work out: kept within a budget, and made once however many ask."""

import math
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field

from alignview.core.residues import Array
from alignview.runtime import gate, progress


@dataclass(slots=True)
class _Making:
    ended: threading.Event = field(default_factory=threading.Event)
    share: float = 0


class Shared:
    def __init__(self, budget_bytes: int) -> None:
        self._budget, self._bytes, self._lock = budget_bytes, 0, threading.Lock()
        self._kept: OrderedDict[str, Array] = OrderedDict()
        self._making: dict[str, _Making] = {}

    def get(self, key: str, compute: Callable[[], Array]) -> Array:
        """Whoever waits hears of the maker's progress, and takes over if that one stops."""
        while True:
            with self._lock:
                if key in self._kept:
                    self._kept.move_to_end(key)
                    return self._kept[key]
                if not (making := self._making.get(key)):
                    making = self._making[key] = _Making()
                    break
            gate.expect(math.inf)
            while not making.ended.wait(gate.POLL_SECONDS):
                progress.report(making.share)
        try:
            values = self._made(making, compute)
            with self._lock:
                self._kept[key] = values
                self._bytes += values.nbytes
                while self._bytes > self._budget and len(self._kept) > 1:
                    self._bytes -= self._kept.popitem(last=False)[1].nbytes
            return values
        finally:
            with self._lock:
                del self._making[key]
            making.ended.set()

    @staticmethod
    def _made(making: _Making, compute: Callable[[], Array]) -> Array:
        outer = progress.current()

        def watcher(share: float) -> None:
            making.share = share
            outer(share)

        with progress.watched(watcher):
            values = compute()
        values.flags.writeable = False
        return values
