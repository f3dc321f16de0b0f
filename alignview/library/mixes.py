"""Decides what goes with what among files that are opened together.

Only attaching shows whether a file fits, so a plan lists what to try. The command line and the
page each follow it: `cli/mix.py` and `static/attachments/mix.js`.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypedDict

from alignview.core.errors import AlignviewError
from alignview.core.options import ATTACHMENTS
from alignview.library.contents import MOST_TEXT, Content

MOST_FILES = 10_000
#: Stands for the alignment that is open already, where others stand for files by their number.
OPEN = -1
_ALIGNMENTS = ("alignment", "vcf", "unread")
_NOUNS = {
    "metadata": "a table",
    "tree": "a tree",
    "reference": "a GenBank record",
    "genbank": "a GenBank record",
    "annotations": "a list of features",
    "tracks": "a table of numbers",
}
_EXTENSIONS = re.compile(r"(\.\w+)??(\.(gz|bgz|bz2|xz|zst|zip))?$")


class Opening(TypedDict):
    file: int
    #: The file that a VCF is read against.
    reference: int | None


class Attempt(TypedDict):
    file: int
    kind: str
    #: Alignments. One that has this kind from an earlier attempt keeps what it has.
    to: list[int]
    #: Whether it is made only if the file has fitted nothing so far.
    fallback: bool


class Plan(TypedDict):
    alignments: list[Opening]
    attachments: list[Attempt]
    #: Files that open as alignments of their own if they fit none.
    spare: list[int]
    #: Why other files cannot be used.
    errors: list[str]


def plan(files: Sequence[Content], columns: int | None = None) -> Plan:
    """`columns` is the width of an open alignment. It serves if no file is an alignment."""
    files = _settled(files, columns)
    errors = [file.error for file in files if file.kind == "refused"]
    hosts = {at: file for at, file in enumerate(files) if file.kind in _ALIGNMENTS}
    companions = {at: file for at, file in enumerate(files) if file.kind in _NOUNS}
    if not hosts and columns is None:
        if companions and not errors:
            raise _no_alignment(list(companions.values()))
        companions = {}
    targets = hosts or {OPEN: Content("", "alignment")}
    references = {
        at: file for at, file in companions.items() if file.kind in ("reference", "genbank")
    }
    return {
        "alignments": [
            {"file": at, "reference": _read_against(file, references)} for at, file in hosts.items()
        ],
        "attachments": list(_attempts(companions, targets)),
        "spare": [at for at, file in companions.items() if file.doubtful or (file.opens and hosts)],
        "errors": errors,
    }


def _settled(files: Sequence[Content], columns: int | None) -> list[Content]:
    """What a FASTA file is depends on its company."""
    called = {name for file in files if file.kind == "vcf" for name in file.sequences}

    def kind_of(file: Content) -> str:
        if file.kind == "alignment" and file.sequences & called:
            return "reference"
        if file.kind == "reference" and file.doubtful:
            fits_open = columns is not None and _is_one_row(file, columns)
            fits = fits_open or any(_may_be_reference(file, other) for other in files)
            return "reference" if fits else "alignment"
        return file.kind

    files = [replace(file, kind=kind_of(file)) for file in files]
    if columns is None and not any(file.kind in _ALIGNMENTS for file in files):
        return [replace(file, kind="alignment") if file.opens else file for file in files]
    return files


def _is_one_row(file: Content, width: int) -> bool:
    return 0.5 * width < file.size < 1.5 * width


def _may_be_reference(file: Content, other: Content) -> bool:
    """For FASTA whose first sequence runs on past what was seen, so that only its size can tell."""
    if file.size > MOST_TEXT:
        return False
    if other.kind == "reference" and other.doubtful:
        return other.size > 1.5 * file.size
    return other.kind in _ALIGNMENTS and (other.width is None or _is_one_row(file, other.width))


def _closeness(one: Content, other: Content) -> tuple[int, bool]:
    """How many words and numbers two files' names share, and whether that is all of them."""
    ours, theirs = (
        set(re.findall(r"[^\W\d_]+|\d+", _EXTENSIONS.sub("", file.name.lower(), count=1)))
        for file in (one, other)
    )
    return len(ours & theirs), ours == theirs


def _read_against(host: Content, references: dict[int, Content]) -> int | None:
    def merit(at: int) -> tuple[object, ...]:
        file = references[at]
        return bool(file.sequences & host.sequences), _closeness(file, host), file.opens

    # A pipe may be a VCF.
    return max(references, key=merit, default=None) if host.kind != "alignment" else None


def _attempts(companions: dict[int, Content], hosts: dict[int, Content]) -> Iterator[Attempt]:
    """A kind at a time. Files with the closest names choose first, and GenBank records last."""
    for kind in ATTACHMENTS:
        ranked: list[tuple[tuple[object, ...], Attempt]] = []
        for at, file in companions.items():
            record = file.kind == "genbank" and kind in ("reference", "annotations")
            if file.kind != kind and not record:
                continue
            near = {host: _closeness(file, other) for host, other in hosts.items()}
            words, same = best = max(near.values())
            for fallback in (False, True):
                if to := [host for host in hosts if (near[host] != best) == fallback]:
                    attempt = Attempt(file=at, kind=kind, to=to, fallback=fallback)
                    ranked.append(((fallback, record, -words, not same), attempt))
        yield from (attempt for _, attempt in sorted(ranked, key=lambda pair: pair[0]))


def _no_alignment(files: list[Content]) -> AlignviewError:
    said = ", ".join(f"{file.name} is {_NOUNS[file.kind]}" for file in files[:5])
    return AlignviewError(
        f"None of these files is an alignment: {said}{', and so on' * (len(files) > 5)}. "
        "Open them together with the alignment that they belong to."
    )
