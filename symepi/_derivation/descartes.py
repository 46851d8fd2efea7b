"""Descartes' rule of signs, where the signs depend on the parameters."""

from itertools import pairwise, product

from .._algebra import conditions
from .._algebra.calculus import derivative, polynomial_in
from .._algebra.conditions import Alternative
from .._algebra.ratio import Ratio
from .work import Work

_MOST_TERMS, _HIGHEST_DEGREE = 400, 7

Row = tuple[Alternative, tuple[int | None, ...], tuple[int, ...]]


def descartes(work: Work, coefficients: list[Ratio]) -> list[Row]:
    """On each side of the threshold where the constant term changes sign: the signs from the
    highest power down, and the numbers of positive roots that they allow."""
    if max(map(len, coefficients)) > _MOST_TERMS or len(coefficients) > _HIGHEST_DEGREE + 1:
        return []
    last = conditions.positive(work.region, coefficients[0], deep=False)
    sides: list[Alternative] = [()]
    if len(last) == 1 and len(last[0]) == 1:
        sides = [last[0], (last[0][0].opposite,)]
    rows = []
    for facts in sides:
        signs = tuple(work.region.given(*facts).sign(c) for c in reversed(coefficients))
        changes = {
            sum(a != b for a, b in pairwise(filter(None, pattern)))
            for pattern in product(*([1, -1] if sign is None else [sign] for sign in signs))
        }
        counts = sorted({k for most in changes for k in range(most % 2, most + 1, 2)})
        rows.append((facts, signs, tuple(counts)))
    return rows


def exactly_one_root(work: Work, name: str, equation: Ratio) -> tuple[Ratio, ...] | None:
    """What is positive where there is one feasible root, if there is none elsewhere."""
    coefficients = polynomial_in(equation, name)
    if not coefficients:
        return None
    if work.is_real(name):
        odd = len(coefficients) % 2 == 0 and work.region.sign(coefficients[-1])
        return () if odd and work.region.sign(derivative(equation, name)) else None
    rows = descartes(work, coefficients)
    ones = [facts for facts, _, counts in rows if counts == (1,)]
    if not ones or any(counts not in ((0,), (1,)) for _, _, counts in rows):
        return None
    return tuple(fact.value for fact in ones[0]) if len(ones) < len(rows) else ()


def may_have_two_roots(work: Work, coefficients: list[Ratio]) -> bool:
    """Of a quadratic whose leading coefficient is positive: whether its signs can alternate."""
    constant, middle, _ = coefficients
    wanted = (conditions.positive(work.region, c, deep=False) for c in (constant, -middle))
    return bool(conditions.both(work.region, *wanted, deep=False))
