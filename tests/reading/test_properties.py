"""No input gives a traceback, and what the printers write is read back."""

import contextlib
import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symepi import InputError
from symepi._formula.floats import evaluate
from symepi._formula.latex import latex
from symepi._formula.plain import plain
from symepi._formula.tree import Add, Call, Div, Mul, Neg, Num, Pow, Sym
from symepi._reading import decode, read_model

PIECES = [
    *"xySIabtend0129 \n+-*/^_=()[]{}'.,;:|$&%#@<>\\\"β²₁ẋΔ√∂‹›⌊⌋⅟⟪⟫⟦⟧⇡Ð→",
    *(r"\frac", r"\dot", r"\left", r"\right", r"\sqrt", r"\text{", r"\begin{", r"\end{", r"\\"),
    *("align}", "pmatrix}", "cases}", r"\newcommand{\a}", r"\a", "#1", r"\quad", r"\xrightarrow"),
    *("x' = ", "dS/dt = ", "x[t+1] = ", "_{t+1}", "(t)", " -> ", " <-> ", "sin", "exp(", "max("),
    *(" where ", "N = ", "f(x) = ", "1e-3", "beta", "x(0) = ", "''"),
]
TOML_PIECES = [
    *"\n=[]{},.\"'\\1-x ",
    *("\ntotal = ", "\nassume = ", "\nreal = ", "\n[define]\n", "\n[[scenario]]\n", "\nvalues = "),
    *("\nstart = ", "\n[ranges]\n", "\nfigures = ", "\n[meanings]\n", "\nparameters = ", "r = "),
    *('"r"', '"x"', '"r < 1"', '""', "true", "inf", "{ r = 1 }", "[1, 2]", "1979-05-27", "0x1F"),
]


def jumbles(pieces):
    return st.lists(st.sampled_from(pieces), max_size=14).map("".join)


@settings(max_examples=600)
@given(st.sampled_from(["", "x' = ", "x' = ax\n", "x_{t+1} = "]), jumbles(PIECES) | st.text())
def test_text_is_read_or_refused(start, rest):
    try:
        assert read_model(start + rest).states
    except InputError as error:
        assert error.cause in str(error)


@settings(max_examples=300)
@given(jumbles(TOML_PIECES))
def test_model_files_are_read_or_refused(rest):
    try:
        assert read_model('equations = "x\' = rx"\n' + rest).states == ("x",)
    except InputError as error:
        assert error.cause in str(error)


@given(st.binary())
def test_bytes_are_decoded_or_refused(data):
    with contextlib.suppress(InputError):
        assert "\r" not in decode(data)


VALUES = {"x": 0.7, "a": 1.3, "K": 2.1, "beta": 0.4, "k_1": 1.9, "mu_h": 0.6, "d": 1.1, "rate": 0.8}
LEAVES = st.sampled_from(
    [*map(Sym, VALUES), Num(Fraction(2)), Num(Fraction(3, 4)), Num(Fraction(1, 4), "0.25")]
)
FORMULAS = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds(Add, st.tuples(inner, inner)),
        st.builds(Mul, st.tuples(inner, inner) | st.tuples(inner, inner, inner)),
        st.builds(Neg, inner),
        st.builds(Div, inner, inner),
        st.builds(Pow, inner, LEAVES | st.builds(Neg, LEAVES)),
        st.builds(Call, st.sampled_from(["exp", "sqrt", "log", "sin", "Abs"]), st.tuples(inner)),
    ),
    max_leaves=10,
)


@pytest.mark.parametrize(
    "printer", [plain, lambda f: f"${latex(f)}$", lambda f: f"${latex(f, inline=True)}$"]
)
@settings(max_examples=200)
@given(formula=FORMULAS)
def test_what_is_printed_is_read_back(printer, formula):
    expected = evaluate(formula, VALUES)
    if math.isfinite(expected):
        text = printer(formula)
        text = f"$x' = {text[1:]}" if text[0] == "$" else f"x' = {text}"
        assert evaluate(read_model(text).equations["x"], VALUES) == pytest.approx(expected)
