"""An equation in the states, and the ways in which it may be true."""

import numpy as np

from .._formula.tree import ZERO, Formula, Rel, Sym, names
from .arrays import Array
from .calculus import Unknown
from .comparing import compare, truth
from .context import EVERY, LOST, Context, Place
from .equilibria import project
from .places import by_formula, view_at
from .terms import plain_states
from .views import View
from .worlds import World


class Equation:
    """An equation in the states, read as holding at an equilibrium."""

    def __init__(self, context: Context, left: Formula, right: Formula, approximate: bool) -> None:
        self.context, self.approximate = context, approximate
        (left, first), (right, second) = plain_states(context, left), plain_states(context, right)
        if (
            isinstance(right, Sym)
            and right.name in context.dynamics.states
            and not context.states_in(left)
        ):
            left, right = right, left
        if len(first | second) > 1:
            raise Unknown
        self.left, self.right, self.label = left, right, "".join(first | second)
        is_coordinate = isinstance(left, Sym) and not context.states_in(context.written_out(right))
        self.state = (
            left.name
            if is_coordinate
            and isinstance(left, Sym)
            and not left.mark
            and left.name in context.dynamics.states
            else ""
        )
        self.states = context.states_in(context.written_out(left - right))

    def holds_at(self, world: World, place: Place, believed: bool = False) -> bool:
        """At one of the place's points, and not just because everything in it is zero there."""
        if self.state and not believed and self._completes(world, place):
            return True
        view = view_at(self.context, world, place, believed)
        agreement = compare(view, self.left, self.right, self.approximate)
        telling = view.present & np.all([view.point[state] != 0 for state in self.states], axis=0)
        if self.state or (telling & view.feasible).sum() < 3:
            return agreement.somewhere()
        return agreement.somewhere(telling) or agreement.holds

    def _completes(self, world: World, place: Place) -> bool:
        if self.state in place.stated or place.role or place.constraints:
            return False
        point = by_formula(self.context, world, {**place.coordinates, self.state: self.right})
        return bool(point) and world.at_rest(point).sum() >= max(
            3, 0.9 * np.isfinite(sum(point.values())).sum()
        )

    def world_at(self, place: Place, believed: bool = False) -> World | None:
        worlds = self.context.worlds(believed) if place is not LOST else []
        return next((world for world in worlds if self.holds_at(world, place, believed)), None)

    def on_curve(self, view: View, fixed: dict[str, Formula], extra: Formula | None = None) -> View:
        """A view of points that meet the equation, and `extra`, but are otherwise anywhere."""
        view = view.moved(
            {state: np.real(view.scalar(f)) + 0 * view.point[state] for state, f in fixed.items()}
        )
        equations = [self.left - self.right, *([extra] if extra else [])]
        free = [
            s
            for s in self.context.states_in(*map(self.context.written_out, equations))
            if s not in fixed
        ]
        if not free:
            raise Unknown

        def residuals(x: Array) -> Array:
            at = view.moved(dict(zip(free, x, strict=True)))
            return np.array([np.real(at.scalar(equation)) + 0 * x[0] for equation in equations])

        solved = view.moved(
            dict(
                zip(free, project(residuals, np.array([view.point[s] for s in free])), strict=True)
            )
        )
        met = np.all(
            [truth(solved, Rel(equation, "=", ZERO)).holds for equation in equations], axis=0
        )
        if not self.state:
            met &= np.all([np.abs(solved.point[state]) > 1e-6 for state in free], axis=0)
        return solved.moved({state: np.where(met, solved.point[state], np.nan) for state in free})

    def is_nullcline(self, world: World) -> bool:
        context = self.context
        for fixed in ({}, context.place.coordinates)[: 1 + bool(context.place.coordinates)]:
            try:
                view = self.on_curve(view_at(context, world, None), fixed)
            except Unknown:
                continue
            dynamics = world.dynamics
            reduced = [
                f - Sym(s) if dynamics.discrete else f
                for s, f in dynamics.in_frame(context.frame).items()
            ]
            for rate in [*dynamics.rates.values(), *reduced]:
                already = (
                    fixed
                    and compare(
                        view_at(context, world, None).moved({s: view.point[s] for s in fixed}),
                        rate,
                        ZERO,
                    ).holds
                )
                if not already and view.present.sum() > 20 and compare(view, rate, ZERO).holds:
                    return True
        return False

    def follows(self, place: Place) -> bool:
        context = self.context
        if (place.slips or context.beliefs or context.mistaken) and self.world_at(
            place, believed=True
        ):
            return True
        if (context.mistaken or context.beliefs) and self.world_at(EVERY, believed=True):
            return True
        false = [equation for equation, true in context.equations[-8:] if not true]
        sound = [equation for equation, true in context.equations[-6:] if true]
        sound += [*context.dynamics.rates.values(), *context.dynamics.totals]
        touched = [
            f
            for f in sound
            if set(names(f)) & place.slips.keys() and set(names(f)) & set(self.states)
        ]
        fixed = {state: f for state, f in place.stated.items() if state != self.state}
        attempts = [
            (None, [*false, *touched]),
            *((f, false) for f in sound if false and len(context.dynamics.states) > 1),
        ]
        for world in context.worlds(believed=True)[: 1 + (not names(self.right))]:
            for extra, premises in attempts if false or touched else ():
                try:
                    view = self.on_curve(view_at(context, world, None, True), fixed, extra)
                    if view.present.sum() > 20 and any(
                        _nearly_vanishes(view, f, self) for f in premises
                    ):
                        return True
                except Unknown:
                    continue
        return False


def _nearly_vanishes(view: View, formula: Formula, equation: Equation) -> bool:
    rounded = equation.approximate or bool(getattr(equation.right, "text", ""))
    small = np.abs(view.scalar(formula)) <= (3e-3 if rounded else 1e-7) * view.magnitude(formula)
    return bool(
        (small & view.present).sum() > 0.9 * view.present.sum() and np.any(view.magnitude(formula))
    )
