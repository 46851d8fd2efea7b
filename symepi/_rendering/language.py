"""The template language: Jinja in its sandbox, taught to print formulas."""

import math
import re
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import is_dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import jinja2
from jinja2.bccache import Bucket
from jinja2.compiler import CodeGenerator, Frame
from jinja2.environment import TemplateModule
from jinja2.filters import sync_do_join
from jinja2.runtime import LoopContext, Macro
from jinja2.sandbox import SandboxedEnvironment

from .._errors import InputError, Place, SymepiError
from .._formula import latex, tree
from . import authors, marks
from .markup import MarkupError
from .python import python
from .tex import TexError

BUNDLED = Path(str(import_module("symepi._templates").__file__)).parent
PRINTER: ContextVar[latex.Printer] = ContextVar("printer")  # of the model being written about
_MISSING = object()
_ANY_MODEL = latex.Printer()
_ENDS_IN_TAG = re.compile(r"^.*\{%-? *end(?:if|for) *%\}$", re.MULTILINE)


def _printed(value: Any) -> Any:
    """Both forms of a formula: only the parser will know whether it is inline."""
    if type(value) is str:
        return value
    if type(value) is Fraction:
        value = tree.number(value)
    if not isinstance(value, tree.Formula):
        return value
    printer = PRINTER.get(_ANY_MODEL)
    text = printer.show(value)
    if "frac{" in text:
        text += marks.OTHERWISE + printer.show(value, inline=True)
    return marks.OPEN + text + marks.CLOSE


def _math(value: Any) -> str:
    return f"${_printed(value)}$"


@jinja2.pass_eval_context
def _join(context: Any, values: Iterable[Any], separator: str = "", attribute: Any = None) -> str:
    if attribute is not None:
        values = (context.environment.getitem(value, attribute) for value in values)
    return sync_do_join(context, map(_printed, values), separator)


def _series(values: Iterable[Any], conjunction: str = "and") -> str:
    *others, last = [str(_printed(value)) for value in values] or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def _decimal(value: float, figures: int = 3) -> str:
    if not math.isfinite(value):
        return "?" if math.isnan(value) else "-" * (value < 0) + r"\infty"
    rounded = Decimal(f"{value + 0.0:.{figures}g}")
    text = f"{rounded:f}" if -4 <= rounded.adjusted() < 6 else f"{rounded:e}"
    return marks.OPEN + latex.decimal(text) + marks.CLOSE


def _word_for(kind: str) -> Callable[..., str]:
    @jinja2.pass_environment
    def word(environment: jinja2.Environment, number: int) -> str:
        return str(getattr(environment.get_template("words.j2").module, kind)(number))

    return word


class _Generator(CodeGenerator):
    def visit_Concat(self, node: jinja2.nodes.Concat, frame: Frame) -> None:
        """Make `~` print formulas, as {{ }} does."""
        self.write("str_join(map(environment.finalize, (")
        for operand in node.nodes:
            self.visit(operand, frame)
            self.write(", ")
        self.write(")))")


def _keep_apart(found: re.Match[str]) -> str:
    """Jinja drops the line break after a tag, which would join two words."""
    return found[0] + " {# #}" * bool(re.sub(r"\{%.*?%\}", "", found[0]).strip())


@cache
def _is_record(kind: type) -> bool:
    ours = is_dataclass(kind) and kind.__module__.startswith("symepi.")
    return ours or kind in (TemplateModule, LoopContext)


class _Environment(SandboxedEnvironment):
    code_generator_class = _Generator

    def getattr(self, obj: Any, attribute: str) -> Any:
        """The sandbox's checks are slow, and the public fields of our own records need none."""
        if _is_record(obj.__class__) and attribute[0] != "_":
            value = getattr(obj, attribute, _MISSING)
            if value is not _MISSING:
                return value
        return super().getattr(obj, attribute)

    def call(self, context: Any, obj: Any, /, *arguments: Any, **more: Any) -> Any:  # type: ignore[override]
        if type(obj) is Macro and not more:
            return obj(*arguments)
        return super().call(context, obj, *arguments, **more)

    def preprocess(self, source: str, name: Any = None, filename: Any = None) -> str:
        r"""Allow \frac{{{ a }}}{{{ b }}}, and every way to open a comment except {#label}."""
        if not str(name).startswith("formats/"):
            source = _ENDS_IN_TAG.sub(_keep_apart, source.replace("\r\n", "\n"))
            source = re.sub(r"(?m)^[ \t]*\n", marks.PARAGRAPH, source)
        source = re.sub(r"\{(?=\{\{)", "{ ", source)
        return re.sub(r"\{#(?=[-\r\n])", "{# ", source)


class _Cache(jinja2.FileSystemBytecodeCache):
    """Compiling the templates would take longer than all else. A failure here only costs time."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError, ValueError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _bytecode_cache() -> _Cache | None:
    try:
        edition = f"{jinja2.__version__}-{Path(__file__).stat().st_mtime_ns:x}"
        return _Cache(pattern=f"symepi-{edition}-%s.cache")
    except (OSError, RuntimeError):
        return None


def environment(templates: Path | None = None) -> jinja2.Environment:
    """A user's folder is read afresh each time, as they may be editing it."""
    if templates is None:
        return _bundled()
    if not templates.is_dir():
        raise InputError(f"there is no folder of templates called {templates}")
    if not any((templates / name).is_file() for name in _bundled().list_templates(["j2"])):
        raise InputError(
            f"{templates} overrides no template",
            hint=f"Copy one from {BUNDLED}, keeping its subfolder and its name.",
        )
    return _create([templates, BUNDLED])


@cache
def _bundled() -> jinja2.Environment:
    return _create([BUNDLED])


def _create(folders: list[Path]) -> jinja2.Environment:
    created = _Environment(
        loader=jinja2.FileSystemLoader(folders, encoding="utf-8-sig"),
        bytecode_cache=_bytecode_cache(),
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
        comment_start_string="{# ",
        finalize=_printed,
        extensions=["jinja2.ext.do", "jinja2.ext.loopcontrols"],
    )
    created.globals.update(GLOBALS)
    created.filters.update(FILTERS)
    return created


GLOBALS: dict[str, Any] = {
    "sym": tree.Sym,
    "tuple_of": lambda formulas: tree.Tuple(tuple(formulas)),
    **{name: getattr(tree, name) for name in ("TRUE", "FALSE", "ZERO", "ONE")},
}
FILTERS: dict[str, Any] = {
    "text": authors.text,
    "paragraphs": authors.paragraphs,
    "code": authors.code,
    "math": _math,
    "string": lambda value: str(_printed(value)),
    "symbol": tree.Sym,
    "marked": tree.marked,
    "python": python,
    "join": _join,
    "series": _series,
    "decimal": _decimal,
    "cardinal": _word_for("cardinal"),
    "ordinal": _word_for("ordinal"),
}


@contextmanager
def blame(templates: Path | None) -> Iterator[None]:
    """Turn a fault in a user's template into a refusal that names its line."""
    try:
        yield
    except Exception as error:
        if templates is None or isinstance(error, SymepiError):
            raise
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [frame for frame in frames if Path(frame.filename).is_relative_to(templates)]
        if theirs and theirs[-1].filename.endswith(".j2"):
            place = Place(theirs[-1].filename, theirs[-1].lineno or 0, text=theirs[-1].line or "")
        elif isinstance(error, MarkupError | TexError | jinja2.TemplateError | UnicodeError):
            place = Place(str(templates))
        else:
            raise
        raise InputError(f"the template failed: {error}", place) from None
