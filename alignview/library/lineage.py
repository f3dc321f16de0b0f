"""The library's stores of one file, and how one of them takes over from another."""

from contextlib import suppress
from dataclasses import replace

from alignview.attachments.carrying import Earlier, carry_over
from alignview.core.options import ATTACHMENTS
from alignview.library.adding import sound_store
from alignview.library.folder import Library
from alignview.library.origins import Claim, Origin
from alignview.store.reader import Store


class Lineage:
    def __init__(self, library: Library, file: Claim) -> None:
        self._library, self._file = library, file
        self._origins = {each: library.origin(each) for each in library.ids("h5")}
        claims = {
            each: claim
            for each, origin in self._origins.items()
            if origin and (claim := origin.claim_of(file)) and sound_store(library, each)
        }
        #: By store, newest first.
        self.versions = dict(sorted(claims.items(), key=lambda pair: -pair[1].since))

    def origin(self, alignment_id: str) -> Origin:
        return self._origins.get(alignment_id) or Origin()

    def doubtful(self, name: str) -> dict[str, Store]:
        """Stores that may hold the file as it is, where no hash can tell. The likeliest are first.

        Earlier releases noted no origins, and a URL's query may be only a new signature.
        """

        def may_hold(alignment_id: str, origin: Origin | None) -> bool:
            if claim := self.versions.get(alignment_id):
                return not claim.digest
            remote = "://" in self._file.source
            return not origin or any(
                remote and c.source == self._file.source for c in origin.claims
            )

        def rank(alignment_id: str) -> tuple[bool, bool, float]:
            made = self._library.file(alignment_id, "h5").stat().st_mtime
            return alignment_id in self.versions, is_furnished(found[alignment_id]), made

        found = {
            each: store
            for each, origin in self._origins.items()
            if may_hold(each, origin)
            and (store := sound_store(self._library, each))
            and store.name == name
        }
        return {each: found[each] for each in sorted(found, key=rank, reverse=True)}

    def take_over(self, alignment_id: str, store: Store, claim: Claim) -> tuple[Origin, list[str]]:
        """Make a store the current version. Gives its new origin, and what must be said."""
        origin, latest = self.origin(alignment_id), next(iter(self.versions), alignment_id)
        if known := self.versions.get(alignment_id):
            size, digest = claim.size or known.size, claim.digest or known.digest
            since = known.since if latest == alignment_id else claim.since
            claim = replace(claim, size=size, digest=digest, since=since)
        origin = origin.with_claim(claim)
        if latest == alignment_id:
            return origin, []
        # What did not fit the last version may fit this one.
        before, holders = self._library.store(latest), dict.fromkeys(ATTACHMENTS, latest)
        for kind, (holder, _) in self.origin(latest).left.items():
            if not before.sidecar.stamp(kind) and sound_store(self._library, holder):
                holders[kind] = holder
        earlier = {kind: Earlier.of(self._library.store(each)) for kind, each in holders.items()}
        carried, saved = carry_over(earlier, store), before.sidecar.saved.any()
        stays = ", with the views and selections that links name," if saved else ""
        change = (
            f"The file has changed. Its earlier version{stays} stays in the library as {latest} "
            "until you remove it."
        )
        # Most people have nothing tied to it, and need no word of it.
        notes = [change] * bool(saved or carried.notes or carried.left) + carried.notes
        left = {kind: [holders[kind], why] for kind, why in carried.left.items()}
        return replace(origin, left=left), notes

    def record(self, alignment_id: str, origin: Origin) -> None:
        # A library that cannot be written is still read.
        with suppress(OSError):
            if origin != self._origins.get(alignment_id):
                origin.write(self._library.file(alignment_id, "origin"))

    def supersede(self, by: str, twins: list[str]) -> None:
        """`twins` are stores with the same content, of which nothing is known."""
        unknown = dict.fromkeys(twins, replace(self._file, seen_as="", since=0))
        for each, claim in (unknown | self.versions).items():
            # A file that a link no longer points to has not changed.
            if each != by and claim.lineage == self._file.lineage:
                self.record(each, self.origin(each).with_claim(replace(claim, superseded_by=by)))


def is_furnished(store: Store) -> bool:
    return bool(store.sidecar.kinds()) or store.sidecar.saved.any()
