import pytest
import sympy as sp

import symepi


@pytest.mark.parametrize("assumptions", [{}, {"positive": True}])
def test_results_are_in_the_callers_symbols(assumptions):
    S, I, R, a, b, c, N = sp.symbols("S I R a b c N", **assumptions)
    rates = {S: a * R - b * S * I, I: b * S * I - c * I, R: c * I - a * R}
    solution = symepi.derive(symepi.Model(rates, total=N))
    free, endemic = solution.equilibria
    assert free.point == {S: N, I: 0, R: 0}
    assert sp.simplify(endemic.point[R] - c * (b * N - c) / (b * (a + c))) == 0
    assert (solution.r0, solution.conserved) == (b * N / c, {S + I + R: N})
    assert endemic.stable == sp.true
    assert [bool(endemic.exists.subs({a: 1, b: 1, c: 2, N: n})) for n in (1, 3)] == [False, True]
    assert solution.unresolved == []


def test_values_give_the_results_for_those_values():
    x, r, K = sp.symbols("x r K")
    solution = symepi.derive(symepi.Model({x: r * x * (1 - x / K)}), values={r: 0.5, "K": 40})
    assert [(e.point[x], e.stable) for e in solution.equilibria] == [(0, False), (40, True)]
    assert r"\frac{x}{K}" in solution.render()


def test_a_solution_shows_and_saves_itself(tmp_path):
    solution = symepi.derive(symepi.load("sirs"))
    assert solution._repr_markdown_().startswith("# SIRS epidemic")
    assert "dS/dt = aR − bSI" in str(solution)
    solution.save(tmp_path / "sirs.tex")
    assert (tmp_path / "sirs.tex").read_text("utf-8") == solution.render("latex")
    with pytest.raises(symepi.InputError, match="Did you mean handout"):
        solution.render(style="handouts")


def test_derive_says_what_it_takes():
    with pytest.raises(TypeError, match="parse"):
        symepi.derive("x' = -x")
