"""Ids, and the record of which files each store is a version of."""

import hashlib
import os
import secrets
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from itertools import chain
from pathlib import Path

from alignview.core.options import ReadOptions
from alignview.runtime.files import explained, read_json, write_json
from alignview.runtime.remote import Remote

#: Each new signature of a URL makes one. A file whose claim was dropped is compared again.
MOST_CLAIMS = 20


def new_id() -> str:
    return secrets.token_hex(8)


def id_of(*identity: object) -> str:
    return hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]


def address_of(path: Path | Remote) -> str:
    """With a URL's query, which may be a secret and may be all that tells two files apart."""
    return path.url if isinstance(path, Remote) else str(path.resolve())


def file_id(path: Path | Remote, options: ReadOptions) -> str:
    """The same for as long as nothing touches the file. Its first import gets this id."""
    if isinstance(path, Remote):
        return id_of(path.url, path.version, options.identity) if path.version else new_id()
    with explained(str(path)):
        status = path.stat()
    if not path.is_file():
        return new_id()
    # The change time catches an edit whose modification time was set back.
    version = (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return id_of(address_of(path), version, options.identity)


@dataclass(frozen=True, slots=True)
class Claim:
    """That a store holds a version of a file."""

    #: The file's path or URL, fit to be shown.
    source: str
    #: The same for all versions of one file that are read in one way.
    lineage: str
    #: The same for the name that it was opened by, which may be a link that is pointed anew.
    alias: str
    #: The file's `file_id` when it was last seen to be this version.
    seen_as: str
    #: When this became the file's current version.
    since: float
    #: The file's size and hash, where they are known.
    size: int | None = None
    digest: str | None = None
    superseded_by: str | None = None

    @classmethod
    def of(cls, path: Path | Remote, options: ReadOptions) -> "Claim":
        seen_as = file_id(path, options)
        if isinstance(path, Remote):
            source, names = str(path), [path.url] * 2
        elif path.is_file():
            source, names = address_of(path), [address_of(path), os.path.abspath(path)]  # noqa: PTH100
        else:
            source, names = str(path), [seen_as] * 2  # A pipe has no versions.
        lineage, alias = (id_of(name, options.identity) for name in names)
        return cls(source, lineage, alias, seen_as, time.time())


@dataclass(frozen=True, slots=True)
class Origin:
    """An upload has no claims. Files with the same content may share a store, and have one each."""

    claims: list[Claim] = field(default_factory=list)
    #: By kind of attachment: the earlier version that it was left with, and why.
    left: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def read(cls, file: Path) -> "Origin | None":
        """None if it is absent or malformed. Its store is then known by its content."""
        kept, names = read_json(file) or {}, {each.name for each in fields(Claim)}
        with suppress(KeyError, TypeError, ValueError):
            claims = [Claim(**{k: each[k] for k in names if k in each}) for each in kept["claims"]]
            return cls(claims, {kind: [at, why] for kind, (at, why) in dict(kept["left"]).items()})
        return None

    def write(self, file: Path) -> None:
        write_json(file, asdict(self))

    def claim_of(self, file: Claim) -> Claim | None:
        own = (each for each in self.claims if each.lineage == file.lineage)
        by_name = (each for each in self.claims if each.alias == file.alias)
        return next(chain(own, by_name), None)

    def with_claim(self, claim: Claim) -> "Origin":
        others = [each for each in self.claims if each.lineage != claim.lineage]
        return replace(self, claims=[*others, claim][-MOST_CLAIMS:])
