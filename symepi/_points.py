"""The points that an equilibrium stands for, in floating point, at given parameter values."""

import math
from collections.abc import Callable, Iterable, Mapping

from ._formula.floats import Scope, Values, evaluate, holds
from ._formula.tree import Formula
from ._results import Equilibrium

_TAIL = [10 ** (k / 24) * 1.0137 for k in range(-192, 169)]  # off the round numbers
GRID = [-x for x in reversed(_TAIL)] + _TAIL


def roots(height: Callable[[float], float], grid: Iterable[float] = GRID) -> list[float]:
    """Where a function changes sign. Two roots within one cell of the grid are missed."""
    found = []
    left, before = math.nan, math.nan
    for right in grid:
        after = height(right)
        if before * after < 0:
            low, high = left, right
            while low < (middle := (low + high) / 2) < high and high - low > 1e-24:
                low, high = (middle, high) if height(middle) * before > 0 else (low, middle)
            if abs(height(low)) <= 1e-6 * max(abs(before), abs(after)):  # not a pole
                found.append(0.0 if abs(low) < 1e-20 else low)
        left, before = right, after
    return found


def locate(
    equilibrium: Equilibrium,
    values: Values,
    abbreviations: Mapping[str, Formula],
    indices: Iterable[int] = (-1, 0, 1),
) -> list[Scope]:
    """A scope for each point that exists. For a continuum, `values` gives the free states too."""

    def scope(choice: Values) -> Scope:
        return Scope({**values, **choice}, equilibrium.point, abbreviations)

    choices: list[Values] = [{equilibrium.index: n} for n in indices] if equilibrium.index else [{}]
    for unknown, vanishing in equilibrium.implicit.items():

        def height(z: float, unknown: str = unknown, vanishing: Formula = vanishing) -> float:
            return evaluate(vanishing, scope({unknown: z}))

        choices = [{unknown: root} for root in roots(height)]
    return [
        at
        for at in map(scope, choices)
        if holds(equilibrium.exists, at) and all(math.isfinite(at[s]) for s in equilibrium.point)
    ]
