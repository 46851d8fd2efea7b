"""Write files so that a failure leaves the old ones whole."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ._errors import InputError


def refuse_overwrite(output: Path, inputs: Iterable[str | os.PathLike[str]]) -> None:
    """Links and other spellings of an input's path count as that input."""
    for source in inputs:
        try:
            same = os.path.samefile(output, source)
        except (OSError, ValueError):  # no such file: the input is a name or the equations
            continue
        if same:
            raise InputError(
                f"the output {output} would overwrite an input", hint="Choose another name."
            )


def write_file(path: Path, content: str | bytes) -> None:
    write_files({path: content})


def write_files(files: Mapping[Path, str | bytes]) -> None:
    """Write each beside its place, and move them in only when all are written. Text is UTF-8."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in files.items():
            data = content.encode("utf-8") if isinstance(content, str) else content
            if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
                path.write_bytes(data)
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".symepi-{os.urandom(6).hex()}.tmp")
            with staged[target].open("xb") as file:
                file.write(data)
            with suppress(FileNotFoundError):
                staged[target].chmod(target.stat().st_mode)
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        locked = isinstance(error, PermissionError) and path.is_file()
        raise InputError(
            f"cannot write {path}: {error.strerror or error}",
            hint="If it is open in another program, close it there." if locked else "",
        ) from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def file_letters(text: str) -> str:
    """In lower case with no accents, and with spaces for all but letters and digits."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    unaccented = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f'’]", "", letters))
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in unaccented)
