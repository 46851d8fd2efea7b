"""Variants are checked against rates written out here, by Newton's method and NumPy."""

import json
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy
from scipy.optimize import approx_fprime, fsolve

import symepi
from symepi._cli import main

SIRS = "S' = aR - bSI; I' = bSI - cI; R' = cI - aR"
SIS = "S' = -bSI + pI; I' = bSI - pI"
# The model, the states that its rates here take, and the rates.
MODELS = {
    "sirs": (SIRS, "SI", lambda S, I, a, b, c, N: [a * (N - S - I) - b * S * I, b * S * I - c * I]),
    "sis map": (
        "ΔS = -bSI + pI; ΔI = bSI - pI",
        "S",
        lambda S, b, p, N: [S + (N - S) * (p - b * S)],
    ),
    "predator and prey": (
        "x' = rx(1 - x/K) - axy; y' = bxy - my",
        "xy",
        lambda x, y, r, K, a, b, m: [r * x * (1 - x / K) - a * x * y, b * x * y - m * y],
    ),
    "ricker": ("x[t+1] = x*exp(r(1 - x/K))", "x", lambda x, r, K: [x * np.exp(r * (1 - x / K))]),
    "harvest": ("P' = kP(1 - P/M) - H", "P", lambda P, k, M, H: [k * P * (1 - P / M) - H]),
    "seir": (
        "S' = L - bSI - mS; E' = bSI - (k + m)E; I' = kE - gI",
        "SEI",
        lambda S, E, I, L, b, m, k, g: [
            L - b * S * I - m * S,
            b * S * I - (k + m) * E,
            k * E - g * I,
        ],
    ),
}


@cache
def variants(text, count=20, **options):
    return symepi.exercises(symepi.parse(text), count, seed=1, time_limit=None, **options)


def values(variant):
    return {str(name): Fraction(str(value)) for name, value in variant.values.items()}


@pytest.mark.parametrize("name", MODELS)
def test_twenty_variants_are_distinct_tidy_and_true(name):
    text, states, rates = MODELS[name]
    discrete, found = "'" not in text, variants(text)
    assert len({tuple(values(variant).values()) for variant in found}) == 20
    for variant in found:
        for value in values(variant).values():
            digits = f"{float(value):.12g}".replace(".", "").strip("0")
            assert len(digits) <= 3 or value.denominator < 10
        numbers = {key: float(value) for key, value in values(variant).items()}

        def field(x, numbers=numbers):
            return np.array(rates(*x, **numbers))

        claimed = []
        for point in (p for p in variant.solution.equilibria if p.exists == sympy.true):
            assert all(x.is_Rational and x.q <= 20 for x in point.point.values())
            x = np.array([float(point.point[sympy.Symbol(state)]) for state in states])
            claimed.append(x)
            assert field(x) == pytest.approx(x * discrete, abs=1e-9)
            eigenvalues = np.linalg.eigvals(approx_fprime(x, field).reshape(len(x), -1))
            growth = (np.abs(eigenvalues) - 1 if discrete else eigenvalues.real).max()
            assert abs(growth) > 1e-4
            assert (bool(point.stable), bool(point.unstable)) == (growth < 0, growth > 0)
            for kind in (kind for kind, true in point.types.items() if true and len(x) == 2):
                assert ("focus" in kind) == (abs(eigenvalues[0].imag) > 1e-4)
                assert (kind == "saddle") == (eigenvalues.real.prod() < 0)
        scale = numbers.get("N") or max(numbers.values())
        for guess in np.random.default_rng(0).uniform(0, 2 * scale, (12, len(states))):
            x, _, status, _ = fsolve(lambda x: field(x) - x * discrete, guess, full_output=True)
            if status == 1 and x.min() > 1e-6 and x.sum() < numbers.get("N", np.inf):
                assert any(np.allclose(x, known, rtol=1e-4) for known in claimed)


def sirs_regime(variant):
    a, b, c, n = (values(variant)[name] for name in "abcN")
    if b * n <= c:
        return "extinct" if b * n < c else "threshold"
    return "node" if a * ((a + b * n) / (a + c)) ** 2 > 4 * (b * n - c) else "focus"


@pytest.mark.parametrize(
    ("regime", "expected"),
    [
        ("stable focus", {"focus": 6}),
        ("R0 < 1", {"extinct": 6}),
        ("disease-free", {"extinct": 6}),
        ("R_0 = 1", {"threshold": 6}),
        (("bN < c", "Stable Node"), {"extinct": 3, "node": 3}),
    ],
)
def test_the_regime_is_the_teachers_choice(regime, expected):
    assert Counter(map(sirs_regime, variants(SIRS, 6, regime=regime))) == expected


def test_by_default_the_mix_is_even_and_clear_of_the_threshold():
    assert sorted(Counter(map(sirs_regime, variants(SIRS))).values()) == [6, 7, 7]
    for variant in variants(SIRS):
        numbers = values(variant)
        assert abs(numbers["b"] * numbers["N"] / numbers["c"] - 1) > 0.04


def test_a_focus_has_a_rational_frequency():
    for variant in variants(SIRS, 6, regime="stable focus"):
        a, b, c, n = (values(variant)[name] for name in "abcN")
        square = 4 * a * (b * n - c) - (a * (a + b * n) / (a + c)) ** 2
        assert sympy.sqrt(sympy.Rational(square)).is_Rational


def test_values_keep_to_assumptions_and_ranges():
    text = """equations = "S' = -bSI + pI; I' = bSI - pI"
    assume = ["p < 0.5"]
    ranges = { N = [1000, 1000], b = [0.0001, 0.002] }"""
    for numbers in map(values, variants(text, 12)):
        assert numbers["N"] == 1000 and numbers["p"] < 0.5 and 1e-4 <= float(numbers["b"]) <= 2e-3


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (SIRS, {"regime": "unstable focus"}, "is ever 'unstable focus'"),
        (SIRS, {"regime": "wobbly"}, "no regime called"),
        (SIS, {"regime": "R0 < 0"}, "no values were found"),
        (SIRS, {"regime": "q > 1"}, "q"),
        (SIRS, {"count": 0}, "from 1"),
        ("x[t+1] = rx(1 - x)", {"regime": "saddle"}, "no types"),
        ("x' = x(1 - x)", {}, "no parameters"),
        ('equations = "x\' = x(K - x)"\nranges = { K = [5, 5] }', {}, "only 1 of the 20"),
    ],
)
def test_an_impossible_request_is_refused_with_the_reason(text, options, cause):
    with pytest.raises(symepi.InputError, match=cause):
        variants(text, **options)


def test_a_variant_depends_on_the_seed_and_not_on_the_count():
    assert values(variants(SIS, 7)[6]) == values(variants(SIS)[6])
    other = symepi.exercises(symepi.parse(SIS), 7, seed=2, time_limit=None)
    assert list(map(values, other)) != list(map(values, variants(SIS, 7)))


def test_a_student_keeps_a_sheet_when_another_joins():
    names = ["Ada Ek", "Bo Li", "Cy Oh", "Di Wu"]
    before, after = (
        {variant.name: values(variant) for variant in variants(SIS, None, roster=tuple(roster))}
        for roster in (names, ["Al Ng", *reversed(names)])
    )
    assert before == {name: after[name] for name in names}


def test_json_holds_the_values_and_their_solutions(capsys):
    assert main(["exercises", SIS, "--count", "2", "--seed", "1", "--format", "json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["schema"] == 1 and [variant["id"] for variant in data["variants"]] == [1, 2]
    for variant, expected in zip(data["variants"], variants(SIS), strict=False):
        numbers = {name: Fraction(text) for name, text in variant["values"].items()}
        assert numbers == values(expected)
        solution = variant["solution"]
        r0 = sympy.sympify(solution["r0"])
        assert r0 == numbers["b"] * numbers["N"] / numbers["p"]
