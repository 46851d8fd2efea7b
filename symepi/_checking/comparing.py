"""Whether two values agree, and whether a condition holds, allowing for rounded decimals."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .._formula.tree import Add, And, Formula, Num, Or, Rel, rebuild, walk
from .arrays import Array, Grid
from .calculus import Unknown
from .views import View


@dataclass(frozen=True)
class Agreement:
    """Masks over the rows and samples of a view, with the two values."""

    view: View
    valid: Array
    same: Array
    near: Array  # within what earlier rounding could explain
    actual: Array
    claimed: Array

    def share(self, mask: Array, within: Array = True) -> float:
        valid = self.valid & within
        return float(mask[valid].mean()) if valid.any() else 0.0

    @property
    def holds(self) -> bool:
        """Everywhere, or wherever it is feasible. A few samples may be ill-conditioned."""
        return max(self.share(self.same), self.share(self.same, self.view.feasible)) >= 0.96

    def somewhere(self, within: Array = True, mask: Array | None = None) -> bool:
        """At one of the rows, for more samples than chance could give."""
        valid = np.atleast_2d(self.valid & within)
        found = (valid & (self.same if mask is None else mask)).any(axis=0)
        return bool(found.sum() >= max(3, 0.25 * valid.any(axis=0).sum()))

    @property
    def varies(self) -> bool:
        """Whether the true value is not one number."""
        values = (
            self.actual[self.valid & self.view.feasible]
            if self.view.feasible.any()
            else self.actual[self.valid]
        )
        return bool(len(values)) and not np.allclose(values, values[0], rtol=1e-6, atol=1e-12)


def compare(view: View, actual: Formula, claimed: Formula, approximate: bool = False) -> Agreement:
    a, b = view.value(actual), view.value(claimed)
    is_grid = isinstance(a, Grid)
    if is_grid != isinstance(b, Grid) or (is_grid and a.size != b.size):
        raise Unknown
    slack = _slack(view, actual, False) + _slack(view, claimed, approximate)
    count = claimed.value if isinstance(claimed, Num) and claimed.value.denominator == 1 else 0
    slack = np.maximum(slack, 0.5) if count >= 100 else slack  # people are counted whole
    scale = view.magnitude(actual) + view.magnitude(claimed)
    present = view.present
    if is_grid:
        a, b, scale, present = (
            a.entries,
            b.entries,
            scale[..., None, None],
            present[..., None, None],
        )
    a, b, present = np.broadcast_arrays(a, b, present)
    gap = np.abs(a - b)
    same = gap <= 1e-9 * scale + 1e-7 * np.abs(a) + slack
    near = (
        same
        | (gap <= 3 * slack)
        | (gap <= 0.5) & (count >= 10)
        | (gap <= (0.02 if approximate else 0.006) * np.abs(a)) & (approximate or np.any(slack))
    )
    valid = present & np.isfinite(gap)
    if is_grid:
        valid, same, near = (mask.all(axis=(-2, -1)) for mask in (valid, same, near))
    return Agreement(view, valid, same, near, a, b)


def _unit(view: View, number: Num, approximate: bool) -> float:
    """The last place of a number that may have been rounded, or 0."""
    digits, _, power = (number.text or str(number.value)).lower().partition("e")
    figures = digits.replace(".", "").lstrip("0")
    if not figures or "/" in digits:
        return 0
    if "." not in digits and not power:
        zeros = len(digits) - len(digits.rstrip("0"))
        return min(10.0**zeros, max(0.5, 0.03 * float(number.value))) if approximate else 0
    given = (*view.world.fixed.values(), *view.world.dynamics.equations.values())
    if not approximate and (len(figures) < 2 or any(number in walk(f) for f in given)):
        return 0
    unit = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
    return unit if len(figures) > 2 else 0.7 * unit


def _slack(view: View, formula: Formula, approximate: bool) -> Array:
    """How far the value could move if each decimal in it was rounded."""
    numbers = [node for node in walk(formula) if isinstance(node, Num)]
    alone = len(numbers) <= 2 or any(number.text for number in numbers)
    total: Array = 0.0
    for number in numbers[:12]:
        if unit := _unit(
            view, number, approximate and alone and (bool(number.text) or len(numbers) == 1)
        ):

            def nudged(node: Formula, number: Num = number, unit: float = unit) -> Formula:
                return (
                    Num(number.value + Fraction(unit)) if node is number else rebuild(node, nudged)
                )

            before, after = view.value(formula), view.value(nudged(formula))
            is_grid = isinstance(before, Grid)
            total = total + np.abs(after.entries - before.entries if is_grid else after - before)
    return total


@dataclass(frozen=True)
class Truth:
    """Where something holds and where it fails. Elsewhere it is too close to call."""

    holds: Array
    fails: Array

    def __invert__(self) -> Truth:
        return Truth(self.fails, self.holds)

    def __and__(self, other: Truth) -> Truth:
        return Truth(self.holds & other.holds, self.fails | other.fails)

    def __or__(self, other: Truth) -> Truth:
        return ~(~self & ~other)


def truth(view: View, condition: Formula) -> Truth:
    if isinstance(condition, And | Or):
        result = Truth(view.present, ~view.present)
        result = result if isinstance(condition, And) else ~result
        for part in condition.parts:
            found = truth(view, part)
            result = result & found if isinstance(condition, And) else result | found
        return Truth(result.holds & view.present, result.fails & view.present)
    assert isinstance(condition, Rel)
    difference = Add((condition.left, -condition.right))
    gap = view.scalar(difference) + 0j * view.present
    tiny = 1e-9 * view.magnitude(difference)
    level = np.abs(gap) <= tiny
    if condition.relation in ("=", "!="):
        equal = Truth(level, np.abs(gap) > tiny)
        return equal if condition.relation == "=" else ~equal
    signed = np.real(gap) * (1 if condition.relation[0] == ">" else -1)
    clear = (np.abs(signed) > tiny + _slack(view, difference, False)) & (
        np.abs(np.imag(gap)) <= tiny
    )
    always_level = level[view.present].all() if np.shape(level) == np.shape(view.present) else False
    edge = level & always_level
    weak = condition.relation.endswith("=")
    return Truth(clear & (signed > 0) | edge & weak, clear & (signed < 0) | edge & (not weak))


def often(mask: Array, among: Array) -> bool:
    """Whether something happens at more samples than ill-conditioning would explain."""
    count, total = int((mask & among).sum()), int(np.sum(among & np.ones_like(mask)))
    return count > min(1, total // 20)
