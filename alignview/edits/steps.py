"""A history is a chain of steps. Each is what one undo takes back."""

import hashlib
import json
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from threading import Lock

from alignview.edits.applying import Edit, applied
from alignview.edits.axis import Axis
from alignview.edits.state import State
from alignview.runtime.memory import kept
from alignview.store.reader import Store

#: Undoing further than this replays the history once more.
KEPT_STATES = 128


@dataclass(frozen=True, slots=True, eq=False)
class Step:
    #: The same for the same edits of the same store.
    key: str
    parent: "Step | None" = field(repr=False)
    title: str
    time: str
    edits: list[Edit] = field(repr=False)

    @classmethod
    def after(cls, store: Store, parent: "Step | None", title: str, edits: list[Edit]) -> "Step":
        text = json.dumps([parent.key if parent else store.revision, edits], sort_keys=True)
        time = datetime.now(UTC).isoformat(timespec="seconds")
        return cls(hashlib.sha256(text.encode()).hexdigest()[:16], parent, title, time, edits)

    def back(self) -> Iterator["Step"]:
        """From this one to the first."""
        step: Step | None = self
        while step:
            yield step
            step = step.parent


class _States:
    """Later states are made from earlier ones, and so share all that has not changed."""

    def __init__(self, store: Store) -> None:
        self.first = State(Axis.of(store.shape[0]), Axis.of(store.shape[1]))
        self._store, self._lock = store, Lock()
        self._recent: OrderedDict[str, State] = OrderedDict()

    def note(self, step: Step, state: State) -> None:
        with self._lock:
            self._recent[step.key] = state
            self._recent.move_to_end(step.key)
            if len(self._recent) > KEPT_STATES:
                self._recent.popitem(last=False)

    def at(self, last: Step) -> State:
        state, lacking = self.first, []
        for step in last.back():
            if known := self._recent.get(step.key):
                state = known
                break
            lacking.append(step)
        for step in reversed(lacking):
            self.note(step, state := applied(self._store, state, step.edits))
        return state


@kept(4)
def _states(store: Store) -> _States:
    return _States(store)


def state_after(store: Store, step: Step | None) -> State:
    return _states(store).at(step) if step else _states(store).first


def note_state(store: Store, step: Step, state: State) -> None:
    """So that a new step need not be applied again."""
    _states(store).note(step, state)
