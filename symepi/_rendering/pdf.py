"""PDF, through Typst, which brings its own fonts and needs no TeX."""

import re
import tempfile
from pathlib import Path

import typst

from . import escaping
from .blocks import Block
from .layout import Layout, Rendered
from .markup import MarkupError
from .typst_math import typst_math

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
        return f"${typst_math(tex)}$"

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
                pdf = typst.compile(folder / "main.typ", root=folder, ignore_system_fonts=own_fonts)
            except typst.TypstError as error:
                raise MarkupError(f"Typst says: {error}") from None
        return Rendered(pdf)
