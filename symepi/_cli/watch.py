"""Build a document again whenever one of its sources is saved."""

import argparse
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from .._errors import InputError, SymepiError
from .console import say

_PAUSE = 0.2  # seconds


def watch(arguments: argparse.Namespace, build: Callable[[argparse.Namespace], None]) -> None:
    files = [Path(model) for model in arguments.models if os.path.isfile(model)]
    if not arguments.output or "-" in arguments.models or not (files or arguments.templates):
        raise InputError(
            "--watch needs a model file to watch and a file to write",
            hint="Try: symepi derive model.toml -o notes.html --watch",
        )
    say("symepi: watching for changes; Ctrl+C stops")
    built = before = None
    with suppress(KeyboardInterrupt):
        while True:
            now = _stamps([*files, *_templates(arguments.templates)])
            if now == before != built:  # wait for an editor to finish saving
                built = now
                try:
                    build(arguments)
                    say(f"symepi: wrote {arguments.output}")
                except SymepiError as error:
                    say(f"symepi: {error}")
            before = now
            time.sleep(_PAUSE)


def _templates(folder: Path | None) -> list[Path]:
    return list(folder.rglob("*.j2")) if folder else []


def _stamps(files: list[Path]) -> dict[Path, tuple[int, int]]:
    stamps = {}
    for file in files:
        with suppress(OSError):
            status = file.stat()
            stamps[file] = status.st_mtime_ns, status.st_size
    return stamps
