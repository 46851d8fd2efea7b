import ast
import math
import re
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import assume, given
from rendering.formulas import NAMES, expressions

from symepi._formula.floats import evaluate
from symepi._formula.latex import Printer, latex
from symepi._formula.plain import plain
from symepi._formula.tree import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Add,
    And,
    Call,
    Const,
    Matrix,
    Mul,
    Neg,
    Num,
    Or,
    Rel,
    Sym,
    Tuple,
    number,
)

a, b, c, p, x, N, S, I, beta = map(Sym, ["a", "b", "c", "p", "x", "N", "S", "I", "beta"])


def written(text):
    return Num(Fraction(text), text)


def call(function, *arguments):
    return Call(function, arguments)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (p * I - b * S * I, "pI - bSI"),
        (b * N - c, "bN - c"),
        (-a - b * I, "-a - bI"),
        (a - (b + c), "a - (b + c)"),
        (Add((a - b, Add((b, -c)))), "(a - b) + (b - c)"),
        (Neg(Neg(a)), "-(-a)"),
        (Mul((a, -b)), "a(-b)"),
        (beta * S * I, r"\beta SI"),
        (a * (b * N - c) / (b * (a + c)), r"\frac{a(bN - c)}{b(a + c)}"),
        (a * (N - c / b), r"a\left(N - \frac{c}{b}\right)"),
        (((a + b) / c) ** 2, r"\left(\frac{a + b}{c}\right)^2"),
        ((-a) ** 2, "(-a)^2"),
        ((a**2) ** 3, "(a^2)^3"),
        (x ** (ONE / 3), "x^{1/3}"),
        (2 * a, "2a"),
        (Mul((ONE, a, b)), "ab"),
        (a * 2, r"a \cdot 2"),
        (written("0.01") * 100, r"0.01 \times 100"),
        (number(2) * Fraction(1, 2), r"2 \times \frac{1}{2}"),
        (written("1e-6") * x, "10^{-6}x"),
        (written("2.5e-3") ** 2, r"(2.5 \times 10^{-3})^2"),
        (Sym("birth") * Sym("prey"), r"\mathrm{birth} \cdot \mathrm{prey}"),
        (Sym("S", "*") ** 2, r"(S^\ast)^2"),
        (Sym("I1", "*"), r"I_1^\ast"),
        (Sym("I1", "t+1"), "I_{1,t+1}"),
        (call("exp", a * (1 - x / N)), "e^{a(1 - x/N)}"),
        (call("exp", x) ** 2, "(e^x)^2"),
        (call("sin", x) ** 2, r"\sin^2 x"),
        (call("sin", x) * a, r"\sin(x)a"),
        (a * call("log", x), r"a\ln x"),
        (call("sqrt", a) * b, r"\sqrt{a}\,b"),
        (call("Abs", a - b), r"\lvert a - b\rvert"),
        (And((Rel(ZERO, "<", x), Rel(x, "<=", N))), r"0 < x \leq N"),
        (And((Rel(a, "<", x), Rel(x, ">", N))), r"a < x \text{ and } x > N"),
        (
            And((Or((Rel(a, "<", b), Rel(a, "=", c))), Rel(x, "!=", N))),
            r"(a < b \text{ or } a = c) \text{ and } x \neq N",
        ),
        (
            And((Rel(x, "<", N), Rel(x, ">=", a), Rel(x, ">", b))),
            r"a \leq x < N \text{ and } x > b",
        ),
        (And((Rel(a, "<", x), Rel(x, "<", N), Rel(x, ">", b))), r"a < x < N \text{ and } x > b"),
        (Tuple((N, ZERO)), "(N, 0)"),
        (
            Matrix(((a / b, c), (ZERO, -a))),
            r"\begin{pmatrix} \dfrac{a}{b} & c \\ 0 & -a \end{pmatrix}",
        ),
    ],
)
def test_latex_keeps_the_order_and_brackets_only_where_it_must(formula, expected):
    assert latex(formula) == expected


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (c / b, "c/b"),
        (a / (b * c), "a/(bc)"),
        (b * call("log", Sym("R_0")) / a, r"b\ln(R_0)/a"),
        (a * (b - c) / (a + c), "a(b - c)/(a + c)"),
        ((a / b) * c, "(a/b)c"),
        ((a / b) / c, "(a/b)/c"),
        (number(Fraction(25, 3)), "25/3"),
        (x * 1 - Fraction(1, 2) * x, r"x - \frac{1}{2}x"),
    ],
)
def test_inline_fractions_take_a_slash(formula, expected):
    assert latex(formula, inline=True) == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "k1": "k_1",
        "k_1": "k_1",
        "beta11": r"\beta_{11}",
        "betaA": r"\beta_A",
        "muh": r"\mu_h",
        "Is": "I_s",
        "IH": "I_H",
        "ES": r"\mathrm{ES}",
        "muStar": r"\mu^\ast",
        "lam": r"\lambda",
        "Lam": r"\Lambda",
        "Vmax": r"V_{\mathrm{max}}",
        "xbar": r"\bar{x}",
        "r_beta": r"r_{\beta}",
        "prey": r"\mathrm{prey}",
        "pigs": r"\mathrm{pigs}",
        "lamb": r"\mathrm{lamb}",
        "birth_rate": r"\mathrm{birth\_rate}",
    }.items(),
)
def test_names(name, expected):
    assert latex(Sym(name)) == expected


def test_two_names_never_print_alike():
    stems, joints = ["k", "S", "mu", "lam", "lambda", "prey"], ["", "_"]
    parts = product(stems, joints, ["", "1", "s", "A", "Star", "star", "max"], joints, ["", "2"])
    names = sorted(set(map("".join, parts)))
    printer = Printer(names)
    assert len({printer.show(Sym(name)) for name in names}) == len(names)


def test_marks_and_constants_give_way_to_the_models_names():
    printer = Printer(["S", "S0", "mu", "muStar", "e", "i"])
    assert printer.show(Sym("S", "0")) == "S(0)"
    assert printer.show(Sym("mu", "*")) == r"\bar{\mu}"
    assert printer.show(call("exp", x)) == r"\exp(x)"
    assert printer.show(Const("i")) == r"\mathrm{i}"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (a * (b * N - c) / (b * (a + c)), "a*(b*N - c)/(b*(a + c))"),
        (written("0.01") * Sym("S", "*"), "(1/100)*S"),
        (And((Rel(a, "<", x), Rel(x, "<", b))), "And(a < x, x < b)"),
        (Or((Rel(a, "=", x), Rel(x, "!=", b))), "Or(Eq(a, x), Ne(x, b))"),
        (TRUE, "True"),
        (FALSE, "False"),
    ],
)
def test_plain(formula, expected):
    assert plain(formula) == expected


@given(expressions)
def test_python_reads_plain_text_as_the_same_number(formula):
    values = {name: 0.3 + 0.17 * i for i, name in enumerate(NAMES)}
    expected = evaluate(formula, values)
    assume(math.isfinite(expected))
    text = re.sub(r"\blambda\b", "lam", plain(formula))
    scope = {**vars(math), **values, "lam": values["lambda"], "Abs": abs}
    assert eval(compile(ast.parse(text, mode="eval"), "", "eval"), scope) == pytest.approx(expected)


@pytest.mark.parametrize("inline", [False, True])
def test_deep_nesting_is_printed_in_one_pass(inline):
    formula = x
    for _ in range(40):
        formula = a / (1 + call("sin", call("exp", formula)) * b)
    assert latex(formula, inline).count(r"\sin") == 40
