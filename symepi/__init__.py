"""Verified worked solutions for small dynamical models."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._errors import InputError, SymepiError, VerificationError

if TYPE_CHECKING:
    from ._api.exercise_set import exercises
    from ._api.model import Model, load, parse
    from ._api.report import check
    from ._api.solution import Solution, derive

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
    "Model": "model",
    "load": "model",
    "parse": "model",
    "Solution": "solution",
    "derive": "solution",
    "exercises": "exercise_set",
    "check": "report",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'symepi' has no attribute {name!r}")
    return getattr(import_module(f"._api.{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
