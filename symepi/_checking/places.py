"""Find the equilibria that a description fits, in any world."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .._formula.tree import ZERO, Formula, names
from .arrays import Array
from .calculus import Unknown
from .comparing import truth
from .context import EVERY, LOST, Context, Place
from .disease import disease_free
from .dynamics import SAMPLES, Frame
from .views import View
from .worlds import World

Rows = dict[str, Array]


def view_at(
    context: Context,
    world: World,
    place: Place | None,
    believed: bool = False,
    frame: Frame | None = None,
) -> View:
    """With no place, the states are anywhere."""
    if place is None:
        return View(context, world, world.anywhere, None, believed, frame)
    if place is LOST:
        raise Unknown
    described = (*place.coordinates.items(), 0, *place.rough.items(), 0, *place.slips.items())
    key = (world, believed, place.role, place.constraints, described)
    if key not in context.rows:
        context.rows[key] = (
            _believed_rows(context, world, place) if believed else _rows(context, world, place)
        )
    return View(context, world, context.rows[key], place, believed, frame)


def _rows(context: Context, world: World, place: Place) -> Rows:
    point = by_formula(context, world, place.coordinates)
    if point and not place.constraints:
        resting = world.at_rest(point, totals=not _is_family(context, place.coordinates))
        if resting.sum() >= max(3, 0.5 * np.isfinite(sum(point.values())).sum()):
            return {state: np.where(resting, x, np.nan)[None] for state, x in point.items()}
    if place.role == "free":
        return {state: x[None] for state, x in disease_free(world)[0].items()}
    view = View(context, world, world.equilibria)
    fits = view.present & _has_role(view, place.role)
    for state, formula in place.coordinates.items():
        fits &= np.abs(view.scalar(formula) - view.point[state]) <= 1e-7 * np.abs(view.point[state])
    for constraint in place.constraints:
        fits &= truth(view, constraint).holds
    if place.role:
        fits &= view.feasible | ~(fits & view.feasible).any(axis=0)
    guesses = {**place.rough, **place.slips}
    if guesses:
        fits &= _nearest(view, guesses, fits, bool(place.slips))
    order = np.argsort(~fits, axis=0, kind="stable")[: max(1, fits.sum(axis=0).max())]
    return {
        s: np.take_along_axis(np.where(fits, x, np.nan), order, 0) for s, x in view.point.items()
    }


def _is_family(context: Context, coordinates: Mapping[str, Formula]) -> bool:
    return any(state in names(formula) for state, formula in coordinates.items())


def by_formula(
    context: Context, world: World, coordinates: Mapping[str, Formula], believed: bool = False
) -> Rows:
    """The point that these formulas and the totals give, if they give one."""
    dynamics = world.dynamics
    others = (
        dynamics.eliminated(tuple(coordinates)) if len(coordinates) < len(dynamics.states) else {}
    )
    formulas = {**coordinates, **others}
    if len(formulas) < len(dynamics.states):
        return {}
    view = View(context, world, world.anywhere, believed=believed)
    point = dict(world.anywhere)
    for _ in range(1 + 2 * bool(context.states_in(*coordinates.values()))):
        for state, formula in formulas.items():
            x = view.moved(point).exact(formula) + np.zeros(SAMPLES)
            point[state] = np.where(np.abs(np.imag(x)) <= 1e-12 * np.abs(x), np.real(x), np.nan)
    return point


def _has_role(view: View, role: str) -> Array:
    if role == "origin":
        kept = view.frame.kept if view.world.dynamics.totals else view.point
        return sum(view.point[state] != 0 for state in kept) == 0
    if role == "nonzero":
        return sum(view.point[state] != 0 for state in view.frame.kept) > 0
    if role == "inner":
        try:
            infected = disease_free(view.world)[1]
        except Unknown:
            infected = ()
        return sum(view.point[s] == 0 for s in infected or view.point) == 0
    return True


def _nearest(view: View, guesses: Mapping[str, Formula], fits: Array, slipped: bool) -> Array:
    distance: Array = np.where(view.feasible, 0, 0.5) * slipped
    for state, formula in guesses.items():
        x, guess = view.point[state], view.scalar(formula)
        distance = distance + np.nan_to_num(np.abs(x - guess) / (np.abs(x) + np.abs(guess)))
        distance = distance + 100 * ((x == 0) != (formula == ZERO))
    if (
        slipped and guesses.keys() != view.point.keys()
    ):  # a slip is likelier at the more intricate point
        distance = distance + 2 * sum(x == 0 for s, x in view.point.items() if s not in guesses)
    distance = np.where(fits, distance, np.inf)
    best = distance.min(axis=0)
    chosen = (distance == best) & (best < min(best.min(), 1e4) // 100 * 100 + 100)
    return chosen & _usual(view, chosen, fits)


def _usual(view: View, chosen: Array, fits: Array) -> Array:
    """Where the point was not found, another must not stand in for it."""
    pattern: Array = sum((x == 0) * 2**k for k, x in enumerate(view.point.values()))
    found = pattern[chosen & fits]
    return pattern == np.bincount(found).argmax() if len(found) and len(view.point) < 20 else chosen


def _believed_rows(context: Context, world: World, place: Place) -> Rows:
    if not place.slips:
        return _rows(context, world, place)
    point = by_formula(context, world, place.stated, believed=True)
    if not point:
        view = View(context, world, _rows(context, world, place), believed=True)
        point = dict(view.point)
        for state, formula in place.slips.items():
            point[state] = np.real(view.moved(point).scalar(formula)) + np.zeros(SAMPLES)
        point = {state: np.atleast_2d(x)[0] for state, x in point.items()}
    return {state: x[None] for state, x in point.items()}


def is_single(view: View) -> bool:
    """Whether the view is of one point, rather than several or none."""
    rows = view.feasible if view.feasible.any() else view.present
    count = rows.sum(axis=0)
    return bool(count.any()) and (count > 1).sum() <= 0.05 * (count > 0).sum()


def coincide(first: View, second: View) -> bool:
    both = first.present[0] & second.present[0]
    same = both.copy()
    for state, x in first.point.items():
        same &= np.abs(x[0] - second.point[state][0]) <= 1e-5 * np.abs(x[0])
    return bool(both.any()) and same.sum() >= 0.9 * both.sum()


def remembered(context: Context, place: Place) -> Place:
    """The place that the script spoke of before, if this is the same, with anything new added."""
    world = context.world(context.numbers if place.rough or _is_numeric(place) else {})
    view = view_at(context, world, place)
    if not is_single(view):
        return place
    for known in context.places:
        if coincide(view, view_at(context, world, known)):
            known.rough |= place.rough
            known.coordinates |= place.coordinates
            if not _is_numeric(place) or not known.slips:
                known.slips |= place.slips
            if len(known.coordinates) >= len(context.frame.kept):
                known.constraints = (
                    () if by_formula(context, world, known.coordinates) else known.constraints
                )
            return known
    context.places.append(place)
    return place


def _is_numeric(place: Place) -> bool:
    return bool(place.slips) and not names(*place.slips.values())


def narrowed(place: Place, **changes: object) -> Place:
    """A copy to add to, so that what is known of the old place stays as it was."""
    base = Place() if place in (EVERY, LOST) else place
    copied = replace(
        base, coordinates=dict(base.coordinates), rough=dict(base.rough), slips=dict(base.slips)
    )
    return replace(copied, beliefs={}, criteria={}, eigenvalues=[], **changes)  # type: ignore[arg-type]
