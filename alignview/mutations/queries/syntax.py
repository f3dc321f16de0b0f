"""A query's text as a tree. What its terms mean is not looked at here."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from alignview.core.errors import AlignviewError, counted, quoted
from alignview.runtime.limits import Limits, variable

_QUOTED = r"\"(?:[^\"]|\"\")*+\"|'(?:[^']|'')*+'"
_WORD = r"(?=[\s(\[!]|$)"
_NAME = re.compile(rf"{_QUOTED}|(?:(?!\s+(?i:and|or){_WORD})[^&|!()\[\],=<>])+")
#: A value may be "Trinidad and Tobago", so only capitals end it.
_VALUE = re.compile(rf"{_QUOTED}|(?:(?!\s+(?:AND|OR){_WORD})[^&|()\[\],])+")
_RELATION = re.compile(r"[<>!=]?=|[<>]")
_SOME = re.compile(r"\[\s*(exactly-)?(\d{1,9})-of\s*:", re.I)
_OR, _AND = (
    re.compile(rf"{sign}|{word}{_WORD}", re.I) for sign, word in [(r"\|", "or"), ("&", "and")]
)
_NOT = re.compile(rf"!|not{_WORD}", re.I)
_SIGNS = {sign: re.compile(re.escape(sign)) for sign in "(),[]"}
_BLANKS = re.compile(r"\s*")


@dataclass(frozen=True, slots=True)
class Words:
    """A piece of the query, without its quotes."""

    text: str
    start: int
    end: int


class QueryError(AlignviewError):
    """`fixes` are texts that could stand in place of the words at fault."""

    def __init__(self, cause: str, words: Words, fixes: Sequence[str] = ()) -> None:
        piece = f", {quoted(words.text)}" if words.text else ""
        super().__init__(f"At character {words.start + 1:,} of the query{piece}: {cause}")
        self.cause, self.words, self.fixes = cause, words, list(fixes)

    @property
    def details(self) -> dict[str, object]:
        return {"at": [self.words.start, self.words.end], "cause": self.cause, "fixes": self.fixes}


class AmbiguityError(QueryError):
    """Each of the fixes is a sound reading."""

    @property
    def details(self) -> dict[str, object]:
        return super().details | {"ambiguous": True}


@dataclass(frozen=True, slots=True)
class Term:
    """A mutation; or a field, with a relation to a value."""

    name: Words
    relation: str = ""
    value: Words | None = None


@dataclass(frozen=True, slots=True)
class Some:
    """From `least` to `most` of the parts hold. And, or and not are all of this form."""

    parts: tuple["Term | Some", ...]
    least: int
    most: int


Node = Term | Some


def terms_of(node: Node) -> Iterator[Term]:
    if isinstance(node, Term):
        yield node
    else:
        yield from (term for part in node.parts for term in terms_of(part))


def spelt(text: str) -> str:
    """A name or a value as a query must have it."""
    plain = re.fullmatch(r"[^\s'\"&|!()\[\],=<>][^&|!()\[\],=<>]*", text)
    if plain and not re.search(r"(?i)(^|\s)(and|or|not)(\s|$)|\s$", text):
        return text
    return '"' + text.replace('"', '""') + '"'


class _Parser:
    def __init__(self, text: str, most_depth: int) -> None:
        self._text, self._at, self._depth, self._most_depth = text, 0, 0, most_depth

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        self._at += len((_BLANKS.match(self._text, self._at) or [""])[0])
        if match := pattern.match(self._text, self._at):
            self._at = match.end()
        return match

    def _fault(self, cause: str, at: int | None = None, fixes: Sequence[str] = ()) -> QueryError:
        at = self._at if at is None else at
        piece = self._text[at : at + 1]
        return QueryError(cause, Words(piece, at, at + len(piece)), fixes)

    def whole(self) -> Node:
        node = self._any()
        self._refuse_more()
        return node

    def _refuse_more(self) -> None:
        if self._at == len(self._text):
            return
        if (sign := self._text[self._at]) in ")]":
            raise self._fault("this bracket closes nothing. Remove it, or open one before it.")
        fixes = [" &", " |"] if sign == "," else []
        raise self._fault("join two terms with & for both, or | for either.", fixes=fixes)

    def _listed(self, part: Callable[[], Node], separator: re.Pattern[str]) -> tuple[Node, ...]:
        parts = [part()]
        while self._take(separator):
            parts.append(part())
        return tuple(parts)

    def _any(self) -> Node:
        parts = self._listed(self._all, _OR)
        return parts[0] if len(parts) == 1 else Some(parts, 1, len(parts))

    def _all(self) -> Node:
        parts = self._listed(self._single, _AND)
        return parts[0] if len(parts) == 1 else Some(parts, len(parts), len(parts))

    def _single(self) -> Node:
        openings = (_NOT, _SIGNS["("], _SOME, _SIGNS["["])
        if not (opening := next(filter(None, map(self._take, openings)), None)):
            return self._term()
        if self._depth == self._most_depth:
            cause = f"it is nested more than {self._depth} deep, which is the limit"
            raise self._fault(f"{cause} ({variable('query_depth')}).", opening.start())
        self._depth += 1
        node = self._inside(opening)
        self._depth -= 1
        return node

    def _inside(self, opening: re.Match[str]) -> Node:
        if opening.re is _NOT:
            return Some((self._single(),), 0, 0)
        if opening[0] == "[":
            raise self._fault("write a list as [2-of: C241T, C3037T, C14408T].", opening.start())
        parts = (self._any(),) if opening[0] == "(" else self._listed(self._any, _SIGNS[","])
        closing = ")" if opening[0] == "(" else "]"
        if not self._take(_SIGNS[closing]):
            if self._text[self._at : self._at + 1] not in ")]":
                self._refuse_more()
            raise self._fault(f"this bracket is not closed. Add {closing}.", opening.start())
        if opening[0] == "(":
            return parts[0]
        if (least := int(opening[2])) > len(parts):
            cause = f"the list has only {counted(len(parts), 'term')}. Ask for fewer of them."
            raise QueryError(cause, Words(opening[2], *opening.span(2)))
        return Some(parts, least, least if opening[1] else len(parts))

    def _words(self, pattern: re.Pattern[str], lacking: str) -> Words:
        if not (match := self._take(pattern)):
            raise self._fault(lacking)
        text = match[0].rstrip()
        end, mark = match.start() + len(text), text[0]
        if re.fullmatch(_QUOTED, text):
            text = text[1:-1].replace(2 * mark, mark)
        elif mark in "'\"":
            raise self._fault(f"this quote is not closed. Add {mark}.", match.start())
        return Words(text, match.start(), end)

    def _term(self) -> Term:
        name = self._words(
            _NAME, "a mutation or a field belongs here, as in A23403G or country=Peru."
        )
        if not (relation := self._take(_RELATION)):
            return Term(name)
        value = self._words(_VALUE, f'a value belongs after {relation[0]}. For none, write "".')
        return Term(name, relation[0].replace("==", "="), value)


def parse(text: str) -> Node:
    limits = Limits.from_environment()
    if len(text) > limits.query_length:
        raise QueryError(
            f"it is longer than {limits.query_length:,} characters, which is the limit "
            f"({variable('query_length')}).",
            Words("", limits.query_length, len(text)),
        )
    try:
        return _Parser(text, limits.query_depth).whole()
    except RecursionError:
        raise QueryError("it is nested too deeply.", Words("", 0, len(text))) from None
