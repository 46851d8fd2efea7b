"""A model with a number for each parameter: its rates, its fixed points and where it lives."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from .._formula.floats import Scope, Values, evaluate, holds
from .._formula.tree import TRUE, Formula, names
from .._points import GRID, locate
from .._results import Analysis, Equilibrium
from .arrays import Array, ArrayScope, margin, over

_GRID: Array = np.array(GRID)


@dataclass(frozen=True, eq=False)
class Point:
    """One fixed point. `verdict` is a planar type, stable, unstable, neutral or undecided."""

    label: Formula | None  # None where it was found numerically
    position: int  # in Analysis.equilibria
    x: Array  # the reduced states
    verdict: str
    exponents: Array  # the eigenvalues; for a map, their logarithms

    @property
    def stable(self) -> bool:
        return self.verdict.startswith("stable")

    @property
    def unstable(self) -> bool:
        return self.verdict.startswith("unstable") or self.verdict == "saddle"


class Dynamics:
    """The reduced system. A position `x` holds the reduced states, as floats or as arrays."""

    def __init__(self, analysis: Analysis, values: Values) -> None:
        self.analysis, self.values = analysis, values
        self.states = tuple(analysis.reduced)
        self.discrete = analysis.system.discrete
        self.named = {**analysis.system.definitions, **analysis.abbreviations}
        self.signed = np.array([state in analysis.system.real for state in self.states])

    def changed(self, **values: Array) -> Dynamics:
        return Dynamics(self.analysis, {**self.values, **values})

    def scope(self, x: Array) -> ArrayScope:
        given = {**self.values, **dict(zip(self.states, x, strict=True))}
        return ArrayScope(given, self.analysis.eliminated, self.named)

    def field(self, x: Array) -> Array:
        """The rates or, for a map, the next values."""
        scope = self.scope(x)
        rates = [over(formula, scope) for formula in self.analysis.reduced.values()]
        return np.array(np.broadcast_arrays(*rates, *x)[: len(rates)], dtype=float)

    def change(self, x: Array) -> Array:
        """What vanishes at a fixed point."""
        return self.field(x) - x if self.discrete else self.field(x)

    def jacobian(self, x: Array) -> Array:
        steps = 1e-6 * np.where(x != 0, np.abs(x), min(np.abs(x).max(), 1) or 1)
        moves = np.hstack([np.diag(steps), -np.diag(steps), np.zeros((len(x), 1))])
        above, below, centre = np.split(self.field(x[:, None] + moves), [len(x), 2 * len(x)], 1)
        return np.where(np.isfinite(below), (above - below) / 2, above - centre) / steps

    def exponents(self, x: Array) -> Array:
        jacobian = self.jacobian(x)
        if not np.isfinite(jacobian).all():
            return np.array([], dtype=complex)
        eigenvalues = np.linalg.eigvals(jacobian).astype(complex)
        return np.log(eigenvalues + 1e-12) if self.discrete else eigenvalues

    def room(self, x: Array, axes: bool = True) -> Array:
        """Not negative in the feasible region. Without `axes`, `x` itself may be negative."""
        scope, system = self.scope(x), self.analysis.system
        states = [*self.states, *self.analysis.eliminated]
        room = np.full(np.shape(x[0]), 1e30)
        for state in states if axes else self.analysis.eliminated:
            if state not in system.real:
                room = np.minimum(room, scope[state])
        for assumption in system.assumptions:
            used = set(names(assumption)) & set(system.states)
            if used and used <= set(states):
                room = np.minimum(room, margin(assumption, scope))
        return room

    @cached_property
    def ceilings(self) -> Array:
        """The most that a conserved total lets each state be."""
        system = self.analysis.system
        ceilings = np.full(len(self.states), math.inf)
        for weights, total in self.laws:
            if weights.min() >= 0 < total and not any(
                weight and state in system.real
                for weight, state in zip(weights, system.states, strict=True)
            ):
                shares = weights[[system.states.index(state) for state in self.states]]
                ceilings = np.minimum(ceilings, total / np.abs(shares))
        return ceilings

    @cached_property
    def laws(self) -> list[tuple[Array, float]]:
        """Each conserved sum, as a weight for every state and its total."""
        states = self.analysis.system.states
        units = ArrayScope(
            {**self.values, **dict(zip(states, np.eye(len(states)), strict=True))}, self.named
        )
        numbers = Scope(self.values, self.named)
        return [
            (over(law.expression, units), evaluate(law.total, numbers))
            for law in self.analysis.conserved
        ]

    @cached_property
    def points(self) -> list[Point]:
        """The isolated fixed points that the derivation found."""
        return list(self._points(self.analysis.equilibria))

    def infeasible_points(self) -> list[Point]:
        everywhere = [replace(e, exists=TRUE) for e in self.analysis.equilibria]
        return [
            replace(point, verdict=self.judge(point.exponents))
            for point in self._points(everywhere)
            if self.room(point.x) < -1e-9 * np.abs(point.x).max()
            and np.abs(self.change(point.x)).max() < 1e-9
        ]

    def is_continuum(self, equilibrium: Equilibrium) -> bool:
        coordinates = [f for state, f in equilibrium.point.items() if state in self.states]
        return bool(set(equilibrium.free) & {*self.states, *names(*coordinates)})

    @property
    def continua(self) -> list[Equilibrium]:
        return [e for e in self.analysis.equilibria if self.is_continuum(e)]

    def place(self, equilibrium: Equilibrium, free: Values) -> list[Scope]:
        """As `locate`, but bracketing the roots of an implicit point in one sweep."""
        values = {**self.values, **dict.fromkeys(equilibrium.free, 0.0), **free}
        choices: list[Values] = [{}]
        for unknown, vanishing in equilibrium.implicit.items():
            if equilibrium.index:
                return locate(equilibrium, values, self.named)
            # The coefficients, which may be long, are worked out once.
            probe = Scope({**values, unknown: math.nan}, equilibrium.point, self.named)
            evaluate(vanishing, probe)
            values |= {
                name: probe[name] for name in self.named if probe.get(name, math.nan) < math.inf
            }
            zeros = _zeros(vanishing, _GRID, unknown, values, equilibrium.point, self.named)
            choices = [{unknown: zero} for zero in zeros]
            equilibrium = replace(equilibrium, implicit={})
        return [at for c in choices for at in locate(equilibrium, {**values, **c}, self.named)]

    def judge(self, exponents: Array) -> str:
        """The verdict of the eigenvalues, where they give one."""
        growth, small = exponents.real, 1e-6 * np.abs(exponents).max(initial=1e-3)
        if growth.max(initial=0) > small:
            verdict = "unstable"
        elif len(growth) and growth.max() < -small:
            verdict = "stable"
        else:
            return "undecided"
        if len(growth) != 2 or self.discrete or np.abs(growth).min() <= small:
            return verdict
        if growth.prod() < 0:
            return "saddle"
        return verdict + (" focus" if abs(exponents[0].imag) > 1e3 * small else " node")

    def _points(self, equilibria: Sequence[Equilibrium]) -> Iterator[Point]:
        seen: list[Array] = []
        for position, equilibrium in enumerate(equilibria):
            for at in [] if self.is_continuum(equilibrium) else self.place(equilibrium, {}):
                x = np.array([at[state] for state in self.states], dtype=float)
                if not any((np.abs(x - other) <= 1e-10 * np.abs(x)).all() for other in seen):
                    seen.append(x)
                    exponents = self.exponents(x)
                    verdict = _verdict(equilibrium, at, self.judge(exponents))
                    yield Point(equilibrium.label, position, x, verdict, exponents)


def _verdict(equilibrium: Equilibrium, at: Scope, numerical: str) -> str:
    for kind, condition in equilibrium.types.items():
        if holds(condition, at):
            return kind
    stable, unstable = equilibrium.stable, equilibrium.unstable
    if stable is not None and holds(stable, at):
        return numerical if numerical.startswith("stable") else "stable"
    if unstable is not None and holds(unstable, at):
        return numerical if numerical.startswith(("unstable", "saddle")) else "unstable"
    return numerical


def _zeros(
    vanishing: Formula, grid: Array, unknown: str, values: Values, *named: Mapping[str, Formula]
) -> list[float]:
    """Where a formula changes sign. Dips are looked at closely, for two roots within a cell."""

    def height(z: float) -> float:
        return evaluate(vanishing, Scope({**values, unknown: z}, *named))

    heights = over(vanishing, ArrayScope({**values, unknown: grid}, *named)) + 0 * grid
    sizes, products = np.abs(heights), heights[:-1] * heights[1:]
    zeros = []
    for k in np.flatnonzero(products < 0):
        try:
            zero = brentq(height, grid[k], grid[k + 1], xtol=1e-24, disp=False)
        except ValueError:  # undefined in between, or no more than rounding error
            continue
        if abs(height(zero)) <= 1e-4 * sizes[k : k + 2].max():  # not a pole
            zeros.append(zero if abs(zero) > 1e-20 else 0.0)
    lowest = (sizes[1:-1] < sizes[2:]) & (sizes[1:-1] < sizes[:-2])
    deep = sizes[1:-1] < 0.5 * np.maximum(sizes[2:], sizes[:-2])
    for k in np.flatnonzero(lowest & deep & (products[1:] > 0) & (products[:-1] > 0))[:3]:
        if grid[k + 2] - grid[k] > 1e-6 * abs(grid[k]) + 1e-12:
            zeros += _zeros(
                vanishing, np.linspace(grid[k], grid[k + 2], 200), unknown, values, *named
            )
    return sorted(zeros)
