"""Prove a sum positive by the inequality of the means: ax² + by² ≥ 2√(ab) |xy|."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from .field import POSITIVE, REAL
from .ratio import Ratio

_MOST_TERMS = 200
_SHARES = [Fraction(k, 8) for k in range(1, 9)]  # of a pair, that one doubtful term may use up


def by_means(polynomial: Ratio, domain: Mapping[str, str]) -> bool | None:
    """None unless each doubtful term is outweighed by two others. Then, whether it is strict."""
    if not 2 < len(polynomial) <= _MOST_TERMS:
        return None
    spare, doubtful = {}, []
    for coefficient, powers in polynomial.terms:
        if coefficient > 0 and not any(p % 2 and domain[v] == REAL for v, p in powers):
            spare[frozenset(powers)] = Fraction(coefficient)
        else:
            doubtful.append((abs(coefficient), Counter({v: 2 * p for v, p in powers})))
    strict = False
    for weight, square in doubtful:
        for first, a in spare.items():
            rest = square.copy()
            rest.subtract(dict(first))
            second = frozenset((v, p) for v, p in rest.items() if p)
            b = spare.get(second, 0) if second != first else 0
            if share := next((t for t in _SHARES if weight**2 <= 4 * t * t * a * b), None):
                slack = weight**2 < 4 * share**2 * a * b
                strict |= slack and any(
                    all(domain[v] == POSITIVE for v, _ in m) for m in (first, second)
                )
                spare[first], spare[second] = a * (1 - share), b * (1 - share)
                break
        else:
            return None
    return strict or any(
        all(domain[v] == POSITIVE for v, _ in powers) for powers in spare if spare[powers]
    )
