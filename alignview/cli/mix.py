"""Opens several files together, by the library's plan for them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from alignview.attachments.reports import reports
from alignview.cli.parameters import Attachments
from alignview.cli.sources import attach_all, imported
from alignview.cli.terminal import say, warn
from alignview.core.errors import AlignviewError, CancelledError
from alignview.core.options import ATTACHMENTS, ReadOptions
from alignview.library import mixes
from alignview.library.contents import content_at
from alignview.library.folder import Library
from alignview.library.references import attach_first_row
from alignview.runtime.remote import locate
from alignview.store.reader import Store

Previewed = Callable[[str], None]
_NOUNS = {"metadata": "table", "annotations": "file of features", "tracks": "table of numbers"}


class Mix:
    """Files are known by their number, as in the plan."""

    def __init__(
        self, library: Library, files: Sequence[str], options: ReadOptions, flags: Attachments
    ) -> None:
        self._library, self._files, self._options, self._flags = library, files, options, flags
        self._paths = list(map(locate, files))
        self._plan = mixes.plan([content_at(path, options.encoding) for path in self._paths])
        errors = self._plan["errors"]
        if not self._plan["alignments"]:
            for error in errors[:-1]:
                say(error)
            raise AlignviewError(errors[-1])
        flags.check_alignments(len(self._plan["alignments"]))
        self.has_one_alignment = len(self._plan["alignments"]) == 1
        #: Each alignment's id, and the options that it was read with.
        self._opened: dict[int, tuple[str, ReadOptions]] = {}
        #: By alignment and kind, the name of the file that it has got.
        self._holders: dict[tuple[int, str], str] = {}
        #: By file and kind, what has been attached somewhere, and the first reason why not.
        self._used: set[tuple[int, str]] = set()
        self._failures: dict[tuple[int, str], str] = {}
        #: Those of the failures that were not for want of a place.
        self._faulty: set[tuple[int, str]] = set()

    def open(self, previewed: Previewed) -> str | None:
        """Gives the id of the last alignment."""
        for error in self._plan["errors"]:
            say(error)
        for opening in self._plan["alignments"]:
            try:
                self._import(opening["file"], opening["reference"], previewed)
            except CancelledError as error:
                say(str(error))
            except AlignviewError as error:
                # Other files' companions are not lost with it. A pipe may itself be one.
                mixed = self._plan["attachments"] or self._is_pipe(opening["file"])
                hopeless = opening is self._plan["alignments"][-1] and not self._opened
                if hopeless or not mixed:
                    raise
                say(str(error))
        if not self._opened:
            return None
        for kind in ATTACHMENTS:
            self._attach_flagged(kind)
            for attempt in self._plan["attachments"]:
                if attempt["kind"] == kind:
                    self._try(attempt)
        self._account()
        for at, (each, _) in self._opened.items():
            warn(self._paths[at].name, self._library.left_behind(each, self._store(at)))
        return list(self._opened.values())[-1][0]

    def _store(self, host: int) -> Store:
        return self._library.store(self._opened[host][0])

    def _is_pipe(self, at: int) -> bool:
        return isinstance(path := self._paths[at], Path) and not path.is_file()

    def _import(self, at: int, reference: int | None, previewed: Previewed) -> None:
        path, flagged = self._paths[at], self._flags.files.get("reference")
        if reference is not None and not flagged:
            try:
                file = self._files[reference]
                self._opened[at] = imported(self._library, path, self._options, file, previewed)
                if attach_first_row(self._store(at), self._opened[at][1]):
                    say(f"{path.name} was read against {self._paths[reference].name}.")
                    self._holders[at, "reference"] = self._paths[reference].name
                    self._used.add((reference, "reference"))
                return
            except AlignviewError as error:
                if self._is_pipe(at) or isinstance(error, CancelledError):
                    raise
                self._failures[reference, "reference"] = str(error)
        self._opened[at] = imported(self._library, path, self._options, flagged, previewed)

    def _attach(self, host: int, kind: str, file: str, options: ReadOptions) -> None:
        attach_all(self._store(host), replace(self._flags, files={kind: file}), options)
        self._holders[host, kind] = locate(file).name

    def _attach_flagged(self, kind: str) -> None:
        if file := self._flags.files.get(kind):
            [(host, (_, options))] = self._opened.items()
            self._attach(host, kind, file, options)

    def _try(self, attempt: mixes.Attempt) -> None:
        at, kind = key = attempt["file"], attempt["kind"]
        name = self._paths[at].name
        if attempt["fallback"] and key in self._used:
            return
        for host in filter(self._opened.__contains__, attempt["to"]):
            if holder := self._holders.get((host, kind)):
                self._failures.setdefault(
                    key,
                    f"{name} was not attached: {self._paths[host].name} takes one "
                    f"{_NOUNS.get(kind, kind)}, and has {holder}.",
                )
                continue
            earlier = reports(self._store(host)).get(kind, {}).get("name", name)
            try:
                self._attach(host, kind, self._files[at], self._options)
            except AlignviewError as error:
                self._failures.setdefault(key, str(error))
                self._faulty.add(key)
                continue
            self._used.add(key)
            if not self.has_one_alignment:
                say(f"{name} is attached to {self._paths[host].name}.")
            if earlier != name:
                warn(name, [f"It takes the place of {earlier}."])

    def _account(self) -> None:
        """Say why a file was not attached, and open it alone if it can be."""
        used = {at for at, _ in self._used}
        # A GenBank record is tried as two kinds, and need not serve as both.
        used -= {at for at, kind in self._faulty - self._used if kind == "annotations"}
        for at, cause in {at: cause for (at, _), cause in self._failures.items()}.items():
            if at in used:
                continue
            if at in self._plan["spare"]:
                try:
                    imported(self._library, self._paths[at], self._options, None, lambda _: None)
                    cause += (
                        f" {self._paths[at].name} is in the library as an alignment of its own."
                    )
                except AlignviewError as error:
                    cause = str(error)
            say(cause)
