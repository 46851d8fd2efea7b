"""Letters and random formulas for the tests of the printers and the layouts."""

from fractions import Fraction

from hypothesis import strategies as st

from symepi._formula.tree import Add, Call, Div, Mul, Neg, Num, Pow, Sym

NAMES = ["a", "b", "c", "N", "S", "I", "beta", "lambda", "k_1", "mu_h", "prey", "W"]

numbers = st.sampled_from(
    [Num(Fraction(n)) for n in (1, 2, 3, 12)]
    + [Num(Fraction(2, 3)), Num(Fraction(1, 4), "0.25"), Num(Fraction(3, 200), "1.5e-2")]
)
leaves = st.sampled_from(NAMES).map(Sym) | numbers


def _compounds(inner):
    several = st.lists(inner, min_size=2, max_size=4).map(tuple)
    return st.one_of(
        several.map(Add),
        several.map(Mul),
        inner.map(Neg),
        st.builds(Div, inner, inner),
        st.builds(Pow, inner, numbers | numbers.map(Neg)),
        st.builds(Call, st.sampled_from(["exp", "log", "sqrt", "sin", "Abs"]), st.tuples(inner)),
    )


expressions = st.recursive(leaves, _compounds, max_leaves=12)
