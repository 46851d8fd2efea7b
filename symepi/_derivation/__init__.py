"""Derive a worked solution: one module for each move of the lecture, ordered in `pipeline`."""

from collections.abc import Callable

from .._results import Analysis
from .._system import System
from .worker import run, warm_up

__all__ = ["analyse", "warm_up"]


def analyse(
    system: System, time_limit: float | None = 20.0, progress: Callable[[str], None] | None = None
) -> Analysis:
    """With no time limit the work is done in this process."""
    if time_limit is not None:
        return run(system, time_limit, progress or (lambda topic: None))
    from . import pipeline

    return pipeline.analyse(system)
