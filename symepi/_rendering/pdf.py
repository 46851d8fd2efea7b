"""PDF, through Typst, which brings its own fonts and needs no TeX."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

import typst

from . import escaping
from .blocks import Block, Spans
from .breaking import SHORT
from .layout import Layout, Rendered
from .markup import MarkupError
from .typst_math import typst_math
from .widths import at_most

_MOST_RUNS = 8
_BEYOND_OWN_FONTS = re.compile("[\u0590-\u1cff\u2e80-\U0001d3ff\U0001d800-\U0010ffff]")


class Pdf(Layout):
    template = "pdf"
    page = 41
    image = "svg"
    between_pieces = "\n"

    def escape(self, text: str) -> str:
        text = re.sub(r"(?<=[A-Za-z]{2})'|^'(?=s\b)", "’", text)
        text = re.sub(r"(\S{35})(?=\S)", "\\1\u200b", text)  # somewhere to break an address
        return "#" + escaping.typst(text) + ";"

    def attribute(self, text: str) -> str:
        return escaping.typst(text)

    verbatim = attribute

    def code(self, text: str) -> str:
        return str(self.macros.code(escaping.typst(text)))

    def math(self, tex: str) -> str:
        formula = f"${typst_math(tex)}$"
        short = " " in tex and at_most(tex) < SHORT
        return str(self.macros.unbroken(formula)) if short else formula

    def prose(self, spans: Spans, room: float) -> str:
        """A sentence that leads into a display, a list or a table stays on the same page."""
        text, end = self.spans(spans), spans[-1]
        return text if isinstance(end, str) and end.endswith(".") else self.macros.lead_in(text)

    def displayed(self, tex: str, room: float) -> list[tuple[str, ...]]:
        rows = super().displayed(tex, room)
        return [tuple(side and typst_math(side) for side in row) for row in rows]

    def render(self, blocks: list[Block]) -> Rendered:
        source = self.document(blocks)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            for path, content in {**self.files, "main.typ": source.encode("utf-8")}.items():
                (folder / path).parent.mkdir(exist_ok=True)
                (folder / path).write_bytes(content)
            # The machine's fonts would make the bytes differ, so they are a last resort.
            own_fonts = not _BEYOND_OWN_FONTS.search(source)
            try:
                return Rendered(_compile(folder, own_fonts, len(self.files)))
            except (typst.TypstError, RuntimeError) as error:
                raise MarkupError(f"Typst says: {error}") from None


def _compile(folder: Path, own_fonts: bool, figures: int) -> bytes:
    """Where a figure fits depends on those before it, so they are settled in order."""
    settings: dict[str, Any] = {"root": folder, "ignore_system_fonts": own_fonts}
    main, inputs = folder / "main.typ", {"sizes": "[]"}
    settled: list[int] = []
    for _ in range(_MOST_RUNS):
        if len(settled) == figures:
            break
        sizes = json.loads(
            typst.query(main, "<size>", field="value", sys_inputs=inputs, **settings)
        )
        for size in sizes[len(settled) :]:
            settled.append(size)
            if size != 100:
                break
        inputs = {"sizes": json.dumps(settled)}
    return typst.compile(main, sys_inputs=inputs, **settings)
