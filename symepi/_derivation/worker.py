"""Run derivations in a second process, so that a time limit holds even inside a C library.

The worker sends the analysis after every step. At the limit, faulthandler's watchdog ends it: that
is a thread in C, which needs neither signals nor the interpreter's lock.
"""

from __future__ import annotations

import atexit
import contextlib
import faulthandler
import gc
import itertools
import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import IO, Any

from .._errors import SymepiError
from .._results import Analysis
from .._system import System

_MEMORY = 900 * 2**20  # bytes of data that a worker may take, where the system can enforce that
_MOST_RUNS = 100  # a worker grows a little with each model, so now and then it is replaced
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from symepi._derivation.worker import serve; serve()"
)

_idle: list[tuple[int, subprocess.Popen[bytes]]] = []  # with the process that started each
_lock = threading.Lock()
_runs = itertools.count(1)


def _start() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-c", _START, *sys.path]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )


def _stop(worker: subprocess.Popen[bytes]) -> None:
    worker.kill()
    with contextlib.suppress(OSError), worker:
        pass


def _take() -> subprocess.Popen[bytes]:
    with _lock:
        while _idle:
            owner, worker = _idle.pop()
            if owner == os.getpid() and worker.poll() is None:
                return worker
    return _start()


def warm_up() -> None:
    """Start a worker now, so that it loads while the model is being read."""
    _idle.append((os.getpid(), _take()))


@atexit.register
def _stop_all() -> None:
    for owner, worker in _idle:
        if owner == os.getpid():
            _stop(worker)


def run(system: System, time_limit: float, progress: Callable[[str], None]) -> Analysis:
    worker = _take()
    assert worker.stdin and worker.stdout
    started = time.monotonic()
    topic, analysis = "model", Analysis(system, parameters=system.parameters)
    try:
        pickle.dump((system, time_limit), worker.stdin)
        worker.stdin.flush()
        from .pipeline import cut_short  # loads while the worker works

        messages = pickle.Unpickler(worker.stdout)
        while (message := messages.load()) is not None and not isinstance(message, BaseException):
            topic, analysis = message
            if topic:
                progress(topic)
    except (EOFError, pickle.UnpicklingError, BrokenPipeError):
        from .pipeline import cut_short

        _stop(worker)
        late = time.monotonic() - started >= time_limit
        return cut_short(analysis, topic, "time-limit" if late else "memory") if topic else analysis
    except BaseException:
        _stop(worker)
        raise
    if next(_runs) % _MOST_RUNS:
        _idle.append((os.getpid(), worker))
    else:
        _stop(worker)
    if message is not None:
        raise message
    return analysis


def serve() -> None:
    # Libraries may print, and that must not reach the stream of results.
    results = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with contextlib.suppress(ImportError, ValueError, OSError, AttributeError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    from . import pipeline  # noqa: F401  (loaded before the first request comes)

    sys.setrecursionlimit(5000)
    # A derivation makes many small objects and keeps nearly all of them until it ends.
    gc.freeze()
    gc.set_threshold(200_000)
    with contextlib.suppress(EOFError):
        while True:
            system, time_limit = pickle.load(sys.stdin.buffer)
            faulthandler.dump_traceback_later(min(time_limit, 10**6), exit=True)
            _answer(system, results)
            faulthandler.cancel_dump_traceback_later()
            gc.collect()


def _answer(system: System, results: IO[bytes]) -> None:
    from .pipeline import derive

    messages = pickle.Pickler(results, protocol=3)  # its memo means that each step is sent once
    last: Any = None
    try:
        for message in derive(system):
            messages.dump(message)
            results.flush()
    except MemoryError:
        os._exit(1)
    except SymepiError as error:
        last = error
    except Exception:
        last = RuntimeError(f"the derivation failed:\n{traceback.format_exc()}")
    messages.dump(last)
    results.flush()
