"""Render examples/ to output/: python examples/render.py"""

import io
import tempfile
from pathlib import Path

import symepi
from symepi._files import write_files
from symepi._reading import example_names

OUTPUT = Path(__file__).resolve().parent.parent / "output"
TWO_PAGES = """#set page(width: auto, height: auto, margin: 6pt, fill: luma(225))
#stack(dir: ltr, spacing: 6pt, ..(1, 3).map(n => box(fill: white, image("handout.pdf", page: n))))
"""


def text_files() -> dict[str, str | bytes]:
    """What a test holds up to date. Binary files vary with the converters' versions."""
    files = {}
    for name in example_names():
        solution = symepi.derive(symepi.load(name), time_limit=None)
        files[f"{name}.md"] = solution.render("markdown")
        files[f"{name}.tex"] = solution.render("latex")
        if name == "sirs":
            files["sirs-questions.md"] = solution.render("markdown", style="questions")
            files["sirs-key.md"] = solution.render("markdown", style="key")
    return files


def gallery() -> dict[str, str | bytes]:
    files = {
        f"{name}-handout.pdf": symepi.derive(symepi.load(name)).render("pdf", style="handout")
        for name in ("sirs", "sis-discrete", "epidemic-births")
    }
    return files | {"sirs-page.png": picture(files["sirs-handout.pdf"])}


def picture(pdf: bytes) -> bytes:
    import typst
    from PIL import Image  # comes with Matplotlib

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "handout.pdf").write_bytes(pdf)
        Path(folder, "page.typ").write_text(TWO_PAGES, encoding="utf-8")
        pages = typst.compile(Path(folder, "page.typ"), format="png", ppi=110)
    smaller = io.BytesIO()
    Image.open(io.BytesIO(pages)).convert("RGB").quantize(64).save(smaller, "png", optimize=True)
    return smaller.getvalue()


if __name__ == "__main__":
    write_files({OUTPUT / name: content for name, content in (text_files() | gallery()).items()})
