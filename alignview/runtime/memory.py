"""Small caches of what was read from stores. Each keeps its stores open until it is cleared."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_caches: list[Any] = []


def kept(count: int) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Like `lru_cache`."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        _caches.append(lru_cache(count)(function))
        return cast("Callable[Arguments, Result]", _caches[-1])

    return decorate


def forget() -> None:
    """Let go of every store, so that a deleted one gives its disk space back."""
    for cache in _caches:
        cache.cache_clear()
