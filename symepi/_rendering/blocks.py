"""A document, before it has a format."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Math:
    tex: str
    displayed: str = ""  # the form to display, if it is too wide for a line of text


@dataclass(frozen=True, slots=True)
class Code:
    text: str


@dataclass(frozen=True, slots=True)
class Reference:
    number: int
    anchor: str


@dataclass(frozen=True, slots=True)
class Styled:
    style: str  # "bold" or "italic"
    spans: Spans


Span = str | Math | Code | Reference | Styled
Spans = list[Span]


@dataclass(frozen=True, slots=True)
class Display:
    tex: str
    boxed: bool = False
    number: int = 0  # 0 where nothing refers to it
    anchor: str = ""


@dataclass(frozen=True, slots=True)
class Paragraph:
    """Runs of text, and the displays between them."""

    pieces: list[Spans | Display]


@dataclass(frozen=True, slots=True)
class Heading:
    level: int  # 1 is a title
    number: str
    spans: Spans


@dataclass(frozen=True, slots=True)
class Items:
    ordered: bool
    items: list[Paragraph]


@dataclass(frozen=True, slots=True)
class Table:
    head: list[Spans]
    rows: list[list[Spans]]


@dataclass(frozen=True, slots=True)
class Box:
    """A proposition, a part of a question (`argument` is its marks) or a figure (its index)."""

    kind: str
    number: int
    argument: str = ""
    blocks: list[Block] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Listing:
    """Python source, which a notebook makes a cell of."""

    text: str


@dataclass(frozen=True, slots=True)
class PageBreak:
    """The start of another sheet, on which all numbering starts again."""


@dataclass(frozen=True, slots=True)
class CellBreak:
    """Where a notebook starts another cell."""


Block = Paragraph | Heading | Items | Table | Box | Listing | PageBreak | CellBreak
