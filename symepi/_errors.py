"""The errors that symepi raises on purpose."""

from dataclasses import dataclass


class SymepiError(Exception):
    """The base of every error that symepi raises on purpose."""


@dataclass(frozen=True)
class Place:
    """Where a fault is. Lines and columns count from 1; 0 means that it is not known."""

    file: str = ""
    line: int = 0
    column: int = 0
    text: str = ""  # the whole line
    width: int = 1


class InputError(SymepiError, ValueError):
    """The input was refused. The message gives the place, the cause and what to write instead."""

    def __init__(self, cause: str, place: Place | None = None, hint: str = "") -> None:
        super().__init__(cause, place, hint)
        self.cause, self.place, self.hint = cause, place or Place(), hint

    def __str__(self) -> str:
        place = self.place
        where = ", ".join(filter(None, [place.file, f"line {place.line}" if place.line else ""]))
        lines = [f"{where}: {self.cause}" if where else self.cause]
        if place.text:
            start = max(0, place.column - 60)
            shown = "".join(c if c.isprintable() else " " for c in place.text[start : start + 120])
            lines.append(f"    {shown}")
            if place.column:
                lines.append(" " * (3 + place.column - start) + "^" * min(max(place.width, 1), 60))
        return "\n".join(filter(None, [*lines, self.hint]))


class VerificationError(SymepiError):
    """A step failed its own check. The fault is symepi's, and no document is written."""
