"""Random models, held against numerical experiment."""

from derivation.experiment import Experiment, derived, words
from hypothesis import given, settings
from hypothesis import strategies as st

CHAINS = [["I"], ["I", "R"], ["E", "I"], ["E", "I", "R"], ["I", "Q", "R"]]


@st.composite
def compartments(draw):
    classes = ["S", *draw(st.sampled_from(CHAINS))]
    incidence = draw(st.sampled_from(["b*S*I", "b*S*I/(1 + h*I)", f"b*S*I/({'+'.join(classes)})"]))
    flows = [("S", classes[1], incidence)]
    for k, name in enumerate(classes[1:], 1):
        onward = classes[k + 1 : k + 2] or draw(st.sampled_from([["S"], []]))
        flows += [(name, target, f"g{k}*{name}") for target in onward]
    if draw(st.booleans()):
        flows += [(None, "S", "A"), *((name, None, f"m*{name}") for name in classes)]
        flows += [("I", None, "d*I")] * draw(st.booleans())
    return "\n".join(
        f"{name}' = 0"
        + "".join(f" - {rate}" for source, _, rate in flows if source == name)
        + "".join(f" + {rate}" for _, target, rate in flows if target == name)
        for name in classes
    )


def polynomials(coefficients):
    monomial = st.sampled_from(["1", "x", "y", "x*y", "x^2", "y^2", "x^3"])
    terms = st.dictionaries(monomial, st.sampled_from(coefficients), min_size=2, max_size=3)
    return terms.map(lambda terms: " + ".join(f"({c})*{m}" for m, c in terms.items()))


def check(analysis):
    assert words(analysis)
    for seed in range(3):
        Experiment(analysis, seed).check()


@settings(max_examples=30)
@given(compartments())
def test_compartment_models(equations):
    analysis = derived(equations)
    assert "equilibria" not in analysis.unresolved
    check(analysis)


@settings(max_examples=40)
@given(polynomials([1, -1, 2, -3]), polynomials([1, -1, -2, 3, "a", "-a"]))
def test_planar_systems(f, g):
    check(derived(f"x' = {f}\ny' = {g}", real=["x", "y"]))


@settings(max_examples=25)
@given(
    polynomials([1, -1, "a", "-b"]),
    st.sampled_from(["c*x - 1", "x - y", "1 - c*x - y"]),
    st.booleans(),
)
def test_interacting_populations(f, g, discrete):
    left = "{}[t+1]" if discrete else "{}'"
    check(derived(f"{left.format('x')} = x*({f})\n{left.format('y')} = y*({g})"))
