import pytest
from hypothesis import given
from hypothesis import strategies as st

from symepi._figures.flows import arrows
from symepi._formula.floats import evaluate
from symepi._formula.plain import plain
from symepi._formula.tree import names
from symepi._reading import read_model


def flows(text):
    return {(a.source, a.target): plain(a.rate) for a in arrows(read_model(text))}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "S' = aR - bSI; I' = (bS - c)I; R' = cI - aR",
            {("S", "I"): "b*S*I", ("I", "R"): "c*I", ("R", "S"): "a*R"},
        ),
        (
            "S' = m - mS - bSI; I' = bSI - (g + m)I; R' = gI - mR",
            {(None, "S"): "m", ("S", "I"): "b*S*I", ("I", "R"): "g*I"}
            | {("S", None): "m*S", ("I", None): "m*I", ("R", None): "m*R"},
        ),
        (
            "E' = -kE; A' = pkE; I' = (1 - p)*kE",
            {("E", "A"): "p*k*E", ("E", "I"): "(1 - p)*k*E"},
        ),
        (
            "S[t+1] = S - bSI + pI; I[t+1] = I + bSI - pI",
            {("S", "I"): "b*S*I", ("I", "S"): "p*I"},
        ),
        ("S[t+1] = S*exp(-bI); I[t+1] = I + S*(1 - exp(-bI))", {("S", "I"): "S*(1 - exp(-b*I))"}),
        ("E' = -3E; I' = E", {("E", "I"): "E", ("E", None): "2*E"}),
    ],
)
def test_flows_are_those_that_a_lecturer_draws(text, expected):
    assert flows(text) == expected


TERMS = ["a*x", "2*a*x", "b*x*y", "(a + b)*y", "(1 - c)*b*x*y", "c*b*x*y", "a*z/(b + z)", "c"]
SIDES = st.lists(st.tuples(st.sampled_from("+-"), st.sampled_from(TERMS)), min_size=1, max_size=4)


@given(st.tuples(SIDES, SIDES, SIDES))
def test_what_enters_less_what_leaves_is_the_rate(sides):
    rates = [" ".join(f"{sign} {term}" for sign, term in side) for side in sides]
    system = read_model("\n".join(f"d{s}/dt = {r}" for s, r in zip("xyz", rates, strict=True)))
    values = {n: 0.3 + 0.17 * k for k, n in enumerate(names(*system.equations.values()))}
    for state, rate in system.equations.items():
        net = sum(
            ((arrow.target == state) - (arrow.source == state)) * evaluate(arrow.rate, values)
            for arrow in arrows(system)
        )
        assert net == pytest.approx(evaluate(rate, values), abs=1e-12)
