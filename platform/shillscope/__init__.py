"""shillscope: investigate bought influence on social networks. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from shillscope.errors import FilesRefused, NotEnoughData, ShillscopeError, UsageError

if TYPE_CHECKING:
    from shillscope.standalone import detect
    from shillscope.workspace import Workspace

__all__ = ["FilesRefused", "NotEnoughData", "ShillscopeError", "UsageError", "Workspace", "detect"]

_LAZY = {"Workspace": "shillscope.workspace", "detect": "shillscope.standalone"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `shillscope --help` loads nothing heavy.
    if name not in _LAZY:
        raise AttributeError(f"module 'shillscope' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
