"""Puts a user's file in the library. The same content keeps its store; a change supersedes it."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, cast

from alignview.attachments.carrying import carry_over
from alignview.attachments.reports import reports
from alignview.core.errors import StoreError
from alignview.core.options import ReadOptions
from alignview.library import adding
from alignview.library.folder import Library
from alignview.library.importer import Listener, Progress, Source, source_at
from alignview.library.links import link
from alignview.library.origins import Digesting, Origin, file_id, new_id
from alignview.runtime import cluster, held, progress
from alignview.runtime.files import explained
from alignview.runtime.remote import Remote
from alignview.store.comparing import same_alignment
from alignview.store.reader import Store


@dataclass(frozen=True, slots=True)
class Added:
    id: str
    #: The import's, and what became of an earlier version's attachments and links.
    warnings: list[str]


def add_file(
    library: Library,
    path: Path | Remote,
    options: ReadOptions,
    listen: Listener | None = None,
    previewed: Callable[[str], None] | None = None,
) -> Added:
    """`previewed` hears the id, perhaps often, once the first rows of an import can be viewed."""
    with explained(str(path)):
        # Before the file is opened, so that a change meanwhile is never taken for this version.
        origin = Origin.of(path, options)
        with source_at(path) as source:
            store = source.content
            if isinstance(store, Store) and options.alphabet in (None, store.alphabet):
                return Added(link(library, store, options), store.warnings)
            file = _File(library, source, options, origin, listen or (lambda _: None))
            if alignment_id := file.unchanged():
                return file.kept(alignment_id)
            return file.imported(previewed)


class _File:
    """One file as it is now, beside the library's stores of it."""

    def __init__(
        self,
        library: Library,
        source: Source,
        options: ReadOptions,
        origin: Origin,
        listen: Listener,
    ) -> None:
        self._library, self._source, self._options = library, source, options
        self._origin, self._listen = origin, listen
        self._first_id = origin.seen_as or new_id()
        self._untouched = adding.awaited(library, self._first_id, listen) is not None
        self._origins = {each: library.origin(each) for each in library.ids("h5")}
        self._versions = {
            each: known
            for each, known in self._origins.items()
            if known and origin.lineage and known.lineage == origin.lineage
        }
        self._hashing = None
        if (
            origin.lineage
            and isinstance(source.path, Path)
            and not isinstance(source.content, Store)
        ):
            self._hashing = Digesting(source.content)
            source.content = cast("IO[bytes]", self._hashing)

    def _store(self, alignment_id: str) -> Store | None:
        return adding.sound_store(self._library, alignment_id)

    def _take_digest(self, listen: Listener | None) -> None:
        path, size = self._source.path, self._source.size or 0
        if self._hashing and path:
            digest = self._hashing.digest(size, listen)
            self._hashing.seek(0)
            if file_id(path, self._options) == self._origin.seen_as:
                self._origin = replace(self._origin, size=size, digest=digest)

    def unchanged(self) -> str | None:
        """The store that is known to be of these very bytes."""
        if self._untouched:
            return self._first_id
        sound = {each: known for each, known in self._versions.items() if self._store(each)}
        for each, known in sound.items():
            if known.seen_as == self._origin.seen_as:
                return each
        if any(known.size == self._source.size for known in sound.values()):
            self._take_digest(self._listen)
        digests = {known.digest: each for each, known in sound.items() if known.digest}
        return digests.get(self._origin.digest or "")

    def _doubtful(self) -> dict[str, Store]:
        """Stores that may be of this file, where no hash can tell. They are compared in full.

        Earlier releases noted no origins, and a URL's query may be only a new signature.
        """
        found = {}
        for each, known in self._origins.items() if self._origin.lineage else ():
            ruled_out = known and (known.digest or known.source != self._origin.source)
            if not ruled_out and (store := self._store(each)):
                same_reading = (
                    not known or each in self._versions or isinstance(self._source.path, Remote)
                )
                if same_reading and store.name == self._source.name:
                    found[each] = store
        return found

    def _predecessor(self, of: str) -> tuple[str, Store] | None:
        for each in self._versions.keys() - {of}:
            if not self._library.successor(each) and (store := self._store(each)):
                return each, store
        return None

    def _take_over(
        self, alignment_id: str, store: Store, origin: Origin
    ) -> tuple[Origin, list[str]]:
        if not (earlier := self._predecessor(alignment_id)):
            return origin, []
        earlier_id, old = earlier
        carried, saved = carry_over(old, store), old.sidecar.saved.any()
        stays = ", with the views and selections that links name," if saved else ""
        change = (
            f"The file has changed. Its earlier version{stays} stays in the library as "
            f"{earlier_id} until you remove it."
        )
        # Most people have nothing tied to it, and need no word of it.
        notes = [change] * bool(saved or carried.notes or carried.left) + carried.notes
        return replace(origin, follows=earlier_id, left=carried.left), notes

    def _supersede_others(self, alignment_id: str) -> None:
        for each, known in self._versions.items():
            if each != alignment_id and known.superseded_by != alignment_id:
                replace(known, superseded_by=alignment_id).write(self._library.file(each, "origin"))

    def kept(self, alignment_id: str) -> Added:
        """Note that a store is this file's, which it may be again after a change was undone."""
        known, now = self._origins.get(alignment_id) or Origin(), self._origin
        origin = replace(
            now,
            size=now.size or known.size,
            digest=now.digest or known.digest,
            follows=known.follows,
            left=known.left,
        )
        notes: list[str] = []
        if self._library.successor(alignment_id):
            origin, notes = self._take_over(alignment_id, self._library.store(alignment_id), origin)
        # A library that cannot be written is still read.
        with suppress(OSError):
            if origin != known:
                origin.write(self._library.file(alignment_id, "origin"))
            self._supersede_others(alignment_id)
        return self._added(alignment_id, notes)

    def imported(self, previewed: Callable[[str], None] | None) -> Added:
        library, doubtful = self._library, self._doubtful()
        # Windows may still hold a deleted store of this id.
        free = held.current(library.file(self._first_id, "h5"))
        job = adding.begin(library, self._first_id if free else new_id(), self._source.name)

        def listen(done: Progress) -> None:
            if previewed and done.previewed:
                previewed(job.id)
            self._listen(done)

        def checking(_: object) -> None:
            job.check()

        with adding.running(library, job):
            # No first rows are shown under an id that may not last.
            early = previewed is not None and not doubtful
            draft = adding.drafted(library, job, self._source, self._options, listen, early)
            # A cluster's workers read the file, and this machine would have to read it again.
            if not cluster.address():
                self._take_digest(checking)
            home = library.file(job.id, "h5")
            with (
                closing(Store(draft, job.name, library.root, home)) as new,
                progress.watched(checking),
            ):
                for each, store in doubtful.items():
                    with suppress(StoreError):
                        if same_alignment(store, new):
                            return self.kept(each)
                origin, notes = self._take_over(job.id, new, self._origin)
            adding.enter(library, job, draft, origin)
            self._supersede_others(job.id)
        return self._added(job.id, notes + self._namesakes(doubtful))

    def _added(self, alignment_id: str, notes: list[str]) -> Added:
        store = self._library.store(alignment_id)
        left = self._library.left_behind(alignment_id, store)
        return Added(alignment_id, store.warnings + notes + left)

    def _namesakes(self, doubtful: dict[str, Store]) -> list[str]:
        return [
            f"The library has another alignment of this name, {each}, whose "
            f"{' and '.join(kinds)} did not carry over: nothing says that it is from this file."
            for each, store in doubtful.items()
            if not self._origins[each] and (kinds := list(reports(store)))
        ]
