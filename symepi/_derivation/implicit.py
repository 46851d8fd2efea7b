"""Work with a root that is known only by its equation."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from flint import ctx

from .._algebra.branches import Root
from .._algebra.calculus import derivative, polynomial_in
from .._algebra.numbers import real_roots
from .._algebra.ratio import Ratio
from .._algebra.shifts import Fact
from .._formula.balls import PRECISION
from .descartes import may_have_two_roots
from .work import Work

_LONGEST_EQUATION = 8  # terms, for looking for a coordinate that equals the unknown


def slope_at_roots(work: Work, name: str, equation: Ratio) -> Ratio:
    """The equation's derivative; or what equals it at the roots, if that has a plain sign."""
    slope = derivative(equation, name)
    if not work.is_real(name) and len(equation) < 400:
        region = work.region.given(Fact(work.field[name]))
        for k in range(equation.degree(name) + 1):
            other = slope - k * equation / work.field[name]
            if all(region.never_negative(c) for c in other.coefficients(name)) or all(
                region.never_negative(-c) for c in other.coefficients(name)
            ):
                return other
    return slope


def sides(work: Work, root: Root) -> list[tuple[Fact, ...]]:
    """The two roots of a quadratic are told apart by its slope, and often differ in stability."""
    if root.implicit and len(root.implicit[1]) < 150:
        name, equation = root.implicit
        coefficients = polynomial_in(equation, name) or []
        up = work.region.sign(coefficients[2]) if len(coefficients) == 3 else None
        if up and (work.is_real(name) or may_have_two_roots(work, [up * c for c in coefficients])):
            slope = up * equation.partial(name)
            return [(Fact(-slope),), (Fact(slope),)]
    return [()]


def isolated(unknown: str, equation: Ratio) -> Iterator[tuple[tuple[Fact, ...], Any]]:
    """Each real root as a ball, with short bounds that hold no other."""
    x = equation.field[unknown]
    with ctx.workprec(PRECISION):
        balls = real_roots([int(c.constant or 0) for c in equation.coefficients(unknown)])
    for ball in balls:
        width = Fraction(1)
        while sum(abs(float(other - ball)) <= width for other in balls) > 1:
            width /= 10
        low = math.floor(Fraction(float(ball)) / width) * width
        yield (Fact((x - low).numerator), Fact((low + width - x).numerator)), ball


def symmetric(work: Work, value: Ratio, unknown: str, equation: Ratio) -> Ratio:
    """The unknown, if the value equals it at every root, as a/(1 + v²) does where v + v³ = a."""
    x = work.field[unknown]
    if len(equation) > _LONGEST_EQUATION or not 1 < len(value) <= _LONGEST_EQUATION:
        return value
    factors = [factor for factor, _ in (value - x).numerator.factors[1]]
    return x if equation in factors or -equation in factors else value
