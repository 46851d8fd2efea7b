"""Mark many scripts, on every core. One that cannot be read does not stop the rest."""

import os
import signal
from collections.abc import Iterator, Sequence
from pathlib import Path

from .._errors import InputError
from .._reading.decoding import read_file
from .._system import System
from .results import Marking

_SCRIPTS_WORTH_A_PROCESS = 4


def scripts_in(paths: Sequence[str | os.PathLike[str]]) -> list[str]:
    """The files that are named, and all that are in the folders, apart from hidden ones."""
    found = []
    for path in map(Path, paths):
        if not path.is_dir():
            found.append(str(path))
            continue
        inside = (file for file in sorted(path.rglob("*")) if file.is_file())
        visible = [f for f in inside if not any(p[0] in ".~" for p in f.relative_to(path).parts)]
        if not visible:
            raise InputError(f"There is no script in the folder {path}.")
        found += map(str, visible)
    return list(dict.fromkeys(found))


def mark_file(file: str, system: System | None = None) -> Marking:
    from .marking import mark

    return mark(read_file(file), file, system)


def _attempt(file: str, system: System | None) -> Marking:
    try:
        return mark_file(file, system)
    except InputError as error:
        return Marking(file, "", error=error.cause)
    except Exception as error:
        if os.environ.get("SYMEPI_DEBUG"):
            raise
        return Marking(file, "", error=f"symepi failed on it ({type(error).__name__}).")


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its workers


def mark_all(files: Sequence[str], systems: Sequence[System | None]) -> Iterator[Marking]:
    """Each against its own model, in the order given."""
    # Unlike multiprocessing's, loky's workers do not run the caller's script again.
    import loky

    workers = min(loky.cpu_count(), len(files) // _SCRIPTS_WORTH_A_PROCESS)
    if workers < 2:
        yield from map(_attempt, files, systems)
        return
    one_thread = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    pool = loky.ProcessPoolExecutor(workers, initializer=_prepare_worker, env=one_thread)
    finished = False
    try:
        yield from pool.map(_attempt, files, systems)
        finished = True
    finally:
        pool.shutdown(kill_workers=not finished)
