"""View and query multiple sequence alignments of any size.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from alignview.core.errors import AlignviewError

if TYPE_CHECKING:
    from alignview.alignment import Alignment
    from alignview.core.residues import ColumnStats
    from alignview.opening import open

__all__ = ["Alignment", "AlignviewError", "ColumnStats", "open"]

# Loaded on first use, so that `serve` can start its server before NumPy and h5py load.
_HOMES = {"Alignment": "alignment", "ColumnStats": "core.residues", "open": "opening"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'alignview' has no attribute {name!r}")
    return getattr(import_module(f"alignview.{_HOMES[name]}"), name)
