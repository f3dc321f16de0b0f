"""A route's signature declares its parameters once, for parsing, errors and OpenAPI.

    name: Annotated[int | None, "What it means."] = None    from the path, or else the query
    thing: Annotated[Thing, From(provider)]                 made by a function or a dataclass,
                                                            whose own signature is read alike

A tuple among the annotations lists choices that the provider checks itself. What can be given
only by keyword is not taken from the request.
"""

import inspect
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial, wraps
from types import NoneType
from typing import Any, Literal, TypeVar, get_args, get_origin

from flask import Blueprint, request

from alignview.core.errors import AlignviewError, quoted
from alignview.core.options import check_choice
from alignview.server.guards import refuse_if_read_only

Result = TypeVar("Result")
Function = Callable[..., Any]
ALIGNMENT = "/api/alignments/<alignment_id>"
BYTES = "application/octet-stream"
TSV = "text/tab-separated-values"


@dataclass(frozen=True, slots=True, eq=False)
class From:
    provider: Function
    #: If it reads the request's body: its type, for each media type.
    body: dict[str, Any] = field(default_factory=dict)
    #: Give a function that calls the provider, whose parameters are ignored unless it is called.
    lazy: bool = False


@dataclass(frozen=True, slots=True)
class Parameter:
    argument: str
    type: Any
    default: Any
    meaning: str
    choices: tuple[str, ...]
    source: From | None

    @property
    def name(self) -> str:
        return self.argument.removesuffix("_")

    def parsed(self, text: str) -> object:
        if get_origin(self.type) is Literal:
            check_choice(self.name, text, get_args(self.type))
            return text
        parse, expected = _PARSERS[self.type]
        try:
            return parse(text)
        except (ValueError, KeyError):
            raise AlignviewError(f"{self.name} must be {expected}, not {quoted(text)}.") from None


def _whole(text: str) -> int:
    if not re.fullmatch(r"-?[0-9]{1,30}", text):
        raise ValueError
    return int(text)


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError
    return value


_FLAGS = {"1": True, "true": True, "0": False, "false": False}
_PARSERS: dict[type, tuple[Callable[[str], object], str]] = {
    str: (str, "text"),
    int: (_whole, "a whole number"),
    float: (_finite, "a number"),
    bool: (lambda text: _FLAGS[text.lower()], "true or false"),
}


@cache
def parameters_of(function: Function) -> list[Parameter]:
    found = []
    for argument, declared in inspect.signature(function).parameters.items():
        if declared.kind is declared.KEYWORD_ONLY:
            continue
        kind, *notes = get_args(declared.annotation)
        by_type = {type(note): note for note in notes}
        parameter = Parameter(
            argument,
            get_args(kind)[0] if NoneType in get_args(kind) else kind,
            None if declared.default is declared.empty else declared.default,
            by_type.get(str, ""),
            by_type.get(tuple, ()),
            by_type.get(From),
        )
        found.append(parameter)
    return found


def every_parameter(function: Function) -> Iterator[Parameter]:
    """Those of its providers too."""
    for parameter in parameters_of(function):
        yield parameter
        if parameter.source:
            yield from every_parameter(parameter.source.provider)


def called(function: Callable[..., Result], provided: dict[Function, Any] | None = None) -> Result:
    """Call it with what the present request says. Each provider runs once."""
    provided = {} if provided is None else provided
    arguments, in_path = {}, request.view_args or {}
    for parameter in parameters_of(function):
        if parameter.source and parameter.source.lazy:
            value: Any = partial(called, parameter.source.provider, provided)
        elif parameter.source:
            if (provider := parameter.source.provider) not in provided:
                provided[provider] = called(provider, provided)
            value = provided[provider]
        elif parameter.name in in_path:
            value = in_path[parameter.name]
        else:
            text = request.args.get(parameter.name)
            value = parameter.default if text is None else parameter.parsed(text)
        arguments[parameter.argument] = value
    return function(**arguments)


@dataclass(frozen=True, slots=True)
class Operation:
    """What OpenAPI says of a route. Its summary and its JSON come from the function."""

    function: Function
    statuses: tuple[int, ...] = (200,)
    #: The media types of its replies, besides JSON.
    also: tuple[str, ...] = ()


def route(
    routes: Blueprint, where: str, *, writes: bool = False, **replies: Any
) -> Callable[[Function], Function]:
    """`where` is a method and a path. A read-only server refuses a route that `writes`."""
    method, _, path = where.partition(" ")

    def register(function: Function) -> Function:
        @wraps(function)
        def answer(**_: object) -> Any:
            if writes:
                refuse_if_read_only()
            return called(function)

        answer.__dict__["operation"] = Operation(function, **replies)
        routes.add_url_rule(path, view_func=answer, methods=[method])
        return function

    return register
