"""Verified worked solutions for small dynamical models."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._errors import InputError, SymepiError, VerificationError

if TYPE_CHECKING:
    from ._exercise_set import exercises
    from ._model import Model, load, parse
    from ._report import check
    from ._solution import Solution, derive

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Model",
    "Solution",
    "SymepiError",
    "VerificationError",
    "check",
    "derive",
    "exercises",
    "load",
    "parse",
]

# Imported on first use, so that the command and the worker process start quickly.
_HOMES = {
    "Model": "_model",
    "load": "_model",
    "parse": "_model",
    "Solution": "_solution",
    "derive": "_solution",
    "exercises": "_exercise_set",
    "check": "_report",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'symepi' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
