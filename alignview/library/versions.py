"""Puts a user's file in the library. The same content keeps its store; a change supersedes it."""

import shutil
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, cast

from alignview.core.errors import StoreError
from alignview.core.options import ReadOptions
from alignview.library import adding
from alignview.library.adding import Added
from alignview.library.digests import Digesting
from alignview.library.folder import Library
from alignview.library.importer import Listener, Progress, Source, source_at
from alignview.library.lineage import Lineage, is_furnished
from alignview.library.links import link
from alignview.library.origins import Claim, file_id, new_id
from alignview.runtime import cluster, held, progress
from alignview.runtime.files import explained
from alignview.runtime.remote import Remote
from alignview.store.comparing import same_alignment
from alignview.store.reader import Store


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
        claim = Claim.of(path, options)
        with source_at(path) as source:
            store = source.content
            if isinstance(store, Store) and options.alphabet in (None, store.alphabet):
                return link(library, store, options)
            file = _File(library, source, options, claim, listen or (lambda _: None))
            return file.unchanged() or file.imported(previewed)


class _File:
    """A file as it is now."""

    def __init__(
        self, library: Library, source: Source, options: ReadOptions, claim: Claim, listen: Listener
    ) -> None:
        self._library, self._source, self._options = library, source, options
        self._claim, self._listen, self._hashing = claim, listen, None
        if isinstance(source.path, Path) and source.path.is_file():
            self._hashing = Digesting(cast("IO[bytes]", source.content))
            source.content = cast("IO[bytes]", self._hashing)

    def _lineage(self) -> Lineage:
        """Read anew after each long step, since other processes share the library."""
        return Lineage(self._library, self._claim)

    def _take_digest(self, listen: Listener) -> None:
        path, size = self._source.path, self._source.size or 0
        if self._hashing and path:
            digest = self._hashing.digest(size, listen)
            self._hashing.seek(0)
            if file_id(path, self._options) == self._claim.seen_as:
                self._claim = replace(self._claim, size=size, digest=digest)

    def _kept(self, lineage: Lineage, alignment_id: str, twins: Sequence[str] = ()) -> Added:
        store = self._library.store(alignment_id)
        origin, notes = lineage.take_over(alignment_id, store, self._claim)
        lineage.record(alignment_id, origin)
        lineage.supersede(alignment_id, list(twins))
        return Added(alignment_id, notes)

    def unchanged(self) -> Added | None:
        """The store that is known to be of these very bytes."""
        lineage = self._lineage()
        versions = lineage.versions
        for each, known in versions.items():
            if known.seen_as == self._claim.seen_as:
                return self._kept(lineage, each)
        if any(known.size == self._source.size for known in versions.values()):
            self._take_digest(self._listen)
        for each, known in versions.items():
            if known.digest and known.digest == self._claim.digest:
                return self._kept(self._lineage(), each)
        # An earlier release may have imported it, or another process be doing so now.
        if adding.awaited(self._library, self._claim.seen_as, self._listen):
            return self._kept(self._lineage(), self._claim.seen_as)
        return None

    def imported(self, previewed: Callable[[str], None] | None) -> Added:
        library, name = self._library, self._source.name
        doubtful = self._lineage().doubtful(name)
        # Windows may still hold a deleted store of this id.
        free = held.current(library.file(self._claim.seen_as, "h5"))
        job = adding.begin(library, self._claim.seen_as if free else new_id(), name)

        def listen(done: Progress) -> None:
            if previewed and done.previewed:
                previewed(job.id)
            self._listen(done)

        def checking(_: object) -> None:
            job.check()

        with adding.running(library, job), progress.watched(checking):
            # No first rows are shown under an id that may not last.
            early = previewed is not None and not doubtful
            draft = adding.drafted(library, job, self._source, self._options, listen, early)
            # A cluster's workers read the file, and this machine would have to read it again.
            if not cluster.address():
                self._take_digest(checking)
            with closing(Store(draft, name, library.root, library.file(job.id, "h5"))) as new:
                if equal := [each for each, store in doubtful.items() if _equal(store, new)]:
                    return self._adopted(equal, doubtful)
                lineage = self._lineage()
                origin, notes = lineage.take_over(job.id, new, self._claim)
            if not adding.enter(library, job, draft, origin):
                shutil.rmtree(new.sidecar.folder, ignore_errors=True)
                return Added(job.id, notes)
            lineage.supersede(job.id, [])
        strangers = {
            each: store for each, store in doubtful.items() if each not in lineage.versions
        }
        return Added(job.id, notes + _namesakes(strangers))

    def _adopted(self, equal: list[str], stores: dict[str, Store]) -> Added:
        """Earlier releases made a store at each touch. Those that nobody used are superseded."""
        best, *others = equal
        unknown = [each for each in others if not self._library.origin(each)]
        twins = [each for each in unknown if not is_furnished(stores[each])]
        added = self._kept(self._lineage(), best, twins)
        return Added(best, added.notes + _namesakes({each: stores[each] for each in unknown}))


def _equal(old: Store, new: Store) -> bool:
    with suppress(StoreError):
        return same_alignment(old, new)
    return False


def _namesakes(stores: dict[str, Store]) -> list[str]:
    return [
        f"The library has another alignment of this name, {each}, whose {' and '.join(kinds)} did "
        "not carry over: nothing says that it is from this file."
        for each, store in stores.items()
        if (kinds := store.sidecar.kinds())
    ]
