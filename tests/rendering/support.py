"""Render a piece of the template language, and open the results with other programs."""

import io
import re
import shutil
import subprocess
import zipfile

import pytest

from symepi._rendering.documents import Options, render

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


def rendered(folder, template, format="markdown", **context):
    (folder / "document.j2").write_text(template, encoding="utf-8")
    return render("document.j2", context, Options(format, templates=folder)).content


def pdflatex(folder, source):
    """Compile, and give the log. Any error fails the test."""
    (folder / "main.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "main"]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
    log = done.stdout.decode("latin-1")
    assert done.returncode == 0, log[-1500:]
    return log


def overfull(log):
    return re.findall(r"Overfull \\hbox.*", log)


def pdf_text(data):
    from pypdf import PdfReader

    return " ".join(" ".join(p.extract_text() for p in PdfReader(io.BytesIO(data)).pages).split())


def word_xml(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return archive.read("word/document.xml").decode("utf-8")
