"""Try a set of parameter values on the general solution, without deriving anything."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from flint import fmpq, fmpq_mat

from .._formula.floats import Scope, Values, evaluate, holds
from .._formula.tree import TRUE, Formula, names
from .._points import GRID, locate, roots
from .._results import Analysis, Equilibrium
from .tidy import is_short, is_tidy, rational

# How hard the linearisations are to work by hand.
EXACT, SURDS, AWKWARD = range(3)
_CLEARANCE = 0.0437  # not round, so that no tidy number lands exactly on a threshold
_COARSE_GRID = [x for x in GRID[::3] if 1e-3 < abs(x) < 1e5]

Jacobian = list[list[float]]


class Trial:
    """Everything is in floating point, and exact numbers are recognised afterwards."""

    def __init__(self, general: Analysis, values: Values) -> None:
        self.general, self.values = general, values
        self.named = {**general.system.definitions, **general.abbreviations}
        self.scope = Scope(values, self.named)

    def meets(self, condition: Formula) -> bool:
        """Whether the values meet a condition and the assumptions on the parameters."""
        for demand in (condition, *self.general.system.assumptions):
            try:
                if not holds(demand, self.scope):
                    return False
            except KeyError:  # it is about the states
                continue
        return True

    @cached_property
    def points(self) -> list[tuple[Equilibrium, Scope]]:
        """Every isolated real point, feasible or not: a student has to find them all."""
        return [
            (equilibrium, at)
            for equilibrium in self.general.equilibria
            if not set(equilibrium.free)
            & {*self.general.reduced, *names(*equilibrium.point.values())}
            for at in self._located(replace(equilibrium, exists=TRUE))
        ]

    @cached_property
    def feasible(self) -> list[tuple[Equilibrium, Scope]]:
        return [(e, at) for e, at in self.points if holds(e.exists, at)]

    def _located(self, equilibrium: Equilibrium) -> Iterator[Scope]:
        values = {**self.values, **dict.fromkeys(equilibrium.free, 0.0)}
        if not equilibrium.implicit or equilibrium.index:
            yield from locate(equilibrium, values, self.named, indices=(0, 1))
            return
        ((unknown, vanishing),) = equilibrium.implicit.items()

        def at(z: float) -> Scope:
            return Scope({**values, unknown: z}, equilibrium.point, self.named)

        signed = unknown in self.general.system.real or unknown not in self.general.reduced
        grid = _COARSE_GRID if signed else _COARSE_GRID[len(_COARSE_GRID) // 2 :]
        yield from map(at, roots(lambda z: evaluate(vanishing, at(z)), grid))

    @cached_property
    def verdicts(self) -> list[tuple[Formula, tuple[str, ...]]]:
        """The label of each feasible point, and the words that are true of it."""
        found = []
        for equilibrium, at in self.feasible:
            claims = {"stable": equilibrium.stable, "unstable": equilibrium.unstable}
            true = [
                word for word, c in {**claims, **equilibrium.types}.items() if c and holds(c, at)
            ]
            found.append((equilibrium.label, tuple(true)))
        return found

    def is_clear(self, condition: Formula) -> bool:
        """Whether a small change in any one value would leave every answer as it is."""
        for name, value in self.values.items():
            for factor in (1 - _CLEARANCE, 1 + _CLEARANCE):
                moved = Trial(self.general, {**self.values, name: value * factor})
                if moved.meets(TRUE) and not (
                    moved.meets(condition) and moved.verdicts == self.verdicts
                ):
                    return False
        return True

    @cached_property
    def has_tidy_points(self) -> bool:
        states = self.general.system.states
        return all(
            is_tidy(at[state]) or (equilibrium.index and is_tidy(at[state] / math.pi))
            for equilibrium, at in self.points
            for state in states
            if state in equilibrium.point or state in equilibrium.implicit
        )

    def rates(self, x: Values) -> list[float]:
        scope = Scope({**self.values, **x}, self.general.eliminated, self.named)
        return [evaluate(formula, scope) for formula in self.general.reduced.values()]

    @cached_property
    def jacobians(self) -> list[Jacobian]:
        return [self._jacobian({s: at[s] for s in self.general.reduced}) for _, at in self.feasible]

    def _jacobian(self, x: Values) -> Jacobian:
        """Transposed, by differences of the fourth order: exact for most models, up to rounding."""
        smallest = min((abs(value) for value in x.values() if abs(value) > 1e-9), default=1.0)
        columns = []
        for state, value in x.items():
            h = 1e-3 * (abs(value) if abs(value) > 1e-9 else smallest)
            samples = (self.rates({**x, state: value + k * h}) for k in (-2, -1, 1, 2))
            columns.append(
                [(a - d + 8 * (c - b)) / (12 * h) for a, b, c, d in zip(*samples, strict=True)]
            )
        return columns

    @cached_property
    def r0(self) -> float | None:
        return evaluate(self.general.r0, self.scope) if self.general.r0 else None

    @cached_property
    def labour(self) -> int:
        if self.r0 and not (is_short(rational(self.r0)) or is_short(rational(self.r0**2))):
            return AWKWARD
        return max(map(_labour, self.jacobians), default=EXACT)

    def strain(self, tight: bool = False) -> float:
        """0 where the numbers are of a believable size. `tight` asks for a margin as well."""
        room = 2.0 if tight else 1.0
        strain = _beyond(self.r0 * room, 6.01) + _beyond(room / self.r0, 5.01) if self.r0 else 0.0
        for _, at in self.feasible:
            sizes = [abs(at[s]) for s in self.general.reduced if abs(at[s]) > 1e-9]
            strain += _beyond(room * max(sizes) / min(sizes), 40.01) if sizes else 0.0
        if tight or self.general.system.discrete:
            diagonals = [abs(j[k][k]) for j in self.jacobians for k in range(len(j))]
            strain += _beyond(max(diagonals, default=0), 2.5 if tight else 4.001)
        return strain

    @cached_property
    def identity(self) -> str:
        """The same for two sets of values that give the same equations."""
        states = self.general.reduced
        probes = [{s: (k + 1.37) * size for k, s in enumerate(states)} for size in (0.0731, 1.913)]
        rates = [rate for probe in probes for rate in self.rates(probe)]
        totals = [evaluate(law.total, self.scope) for law in self.general.conserved]
        numbers = (
            rates + totals if rates and all(map(math.isfinite, rates)) else self.values.values()
        )
        return " ".join(f"{number:.7g}" for number in numbers)


def _beyond(size: float, limit: float) -> float:
    return math.log(size / limit) if size > limit else 0.0


def _labour(jacobian: Jacobian) -> int:
    entries = []
    for entry in (entry for column in jacobian for entry in column):
        exact = rational(entry)
        if exact is None or not is_short(exact):
            return AWKWARD
        entries.append(fmpq(exact.numerator, exact.denominator))
    labour = EXACT
    for factor, times in fmpq_mat(len(jacobian), len(jacobian), entries).charpoly().factor()[1]:
        *lower, leading = (Fraction(int(c.p), int(c.q)) for c in factor.coeffs())
        if len(jacobian) == 2 and times == 2:  # on the border between node and focus
            return AWKWARD
        if len(lower) == 1 and not is_short(lower[0] / leading):
            return AWKWARD
        if len(lower) == 2:
            constant, linear = (c / leading for c in lower)
            if not (is_short(linear) and is_short(constant)):
                return AWKWARD
            square = abs(linear**2 - 4 * constant)
            if any(math.isqrt(part) ** 2 != part for part in square.as_integer_ratio()):
                labour = SURDS
    return labour
