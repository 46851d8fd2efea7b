"""Judge that points are equilibria and that a list of them is complete."""

from collections.abc import Sequence

import numpy as np

from .._formula.tree import Formula, Matrix, Sym, Tuple, names, substitute, walk
from .._reading.source import Text
from .calculus import Unknown
from .comparing import compare
from .context import EVERY, LOST, Context, Place
from .evidence import at_sample, number, point_evidence
from .places import by_formula, coincide, remembered, view_at
from .results import DOUBTED, FOLLOWS, RIGHT, UNDECIDED, Evidence, Finding
from .terms import frames_of_size, plain_states
from .worlds import World


def _orders(context: Context, count: int, states: Sequence[str]) -> list[tuple[str, ...]]:
    if states:
        return [tuple(states)]
    frames = frames_of_size(context, count)
    if len(context.reduced_to) == count > 1:
        frames = [f for f in frames if set(f.kept) == context.reduced_to or f == context.frame]
    return [f.kept for f in frames if f in context.dynamics.frames or f == context.frame]


def _is_equilibrium(
    context: Context,
    world: World,
    point: dict[str, Formula],
    approximate: bool,
    believed: bool = False,
) -> bool:
    direct = by_formula(context, world, point, believed)
    if direct:
        is_family = any(state in names(formula) for state, formula in point.items())
        resting = world.at_rest(direct, totals=not is_family)
        if resting.sum() >= max(3, 0.9 * np.isfinite(sum(direct.values())).sum()):
            return True
    view = view_at(context, world, EVERY, believed)
    agreements = [
        compare(view, Sym(state), formula, approximate) for state, formula in point.items()
    ]
    return agreements[0].somewhere(mask=np.all([a.same for a in agreements], axis=0))


def locate(
    context: Context,
    items: Sequence[Formula],
    states: Sequence[str] = (),
    approximate: bool = False,
) -> tuple[Place, Finding]:
    """The place with these coordinates, and whether it is an equilibrium."""
    orders = _orders(context, len(items), states)
    plain = [plain_states(context, item) for item in items]
    labels = set().union(*(found for _, found in plain))
    if not orders or len(labels) > 1:
        raise Unknown
    own = [formula for formula, _ in plain]
    if labels and any(list(map(Sym, order)) == own for order in orders):  # (S*, I*)
        label = labels.pop()
        return context.labels.get(label) or (
            context.place if context.place_age == 0 and context.place.role else EVERY
        ), UNDECIDED
    if labels:  # (S*, 0), of a known S* or of any
        known = context.labels.get(labels.pop())
        own = [substitute(item, known.stated) if known else item for item in own]
    points = [dict(zip(order, own, strict=True)) for order in orders]
    if any(point == {state: Sym(state) for state in point} for point in points):
        return EVERY, UNDECIDED
    for world in context.worlds():
        for point in points:
            if _is_equilibrium(context, world, point, approximate):
                is_general = (
                    world is context.world({})
                    and not approximate
                    and by_formula(context, world, point)
                )
                exact = {s: f for s, f in point.items() if Sym(s) != f or is_general}
                place = (
                    Place(exact)
                    if world is context.world({}) and not _is_rounded(own)
                    else Place(rough=exact)
                )
                return remembered(context, place), RIGHT
    return _false_point(context, points, approximate)


def _is_rounded(formulas: Sequence[Formula]) -> bool:
    return any(len(getattr(node, "text", "")) > 3 for formula in formulas for node in walk(formula))


def _false_point(
    context: Context, points: list[dict[str, Formula]], approximate: bool
) -> tuple[Place, Finding]:
    for world in context.worlds(believed=True):
        for known in (place for place in context.places if place.slips):
            view = view_at(context, world, known, believed=True)
            for point in points:
                if all(compare(view, Sym(s), f, approximate).holds for s, f in point.items()):
                    return known, FOLLOWS
    point = points[0]
    is_numeric = not names(*point.values())
    world = context.world(context.numbers if is_numeric else {})
    view = view_at(context, world, Place(slips=point))
    agreements = {state: compare(view, Sym(state), f, approximate) for state, f in point.items()}
    right = {s: point[s] for s, a in agreements.items() if a.holds}
    slips = {s: f for s, f in point.items() if s not in right}
    place = remembered(
        context, Place(rough=right, slips=slips) if is_numeric else Place(right, slips=slips)
    )
    if _meets_slips(context, point, approximate):
        return place, FOLLOWS
    if not slips or all(a.share(a.near) > 0.9 for a in agreements.values()):
        return place, UNDECIDED
    if not any(a.valid.any() for a in agreements.values()) and not by_formula(
        context, world, point
    ):
        return LOST, UNDECIDED
    if (
        is_numeric
        and any(a.varies for a in agreements.values())
        and any(
            f != Sym("") and names(f) == [] and getattr(f, "value", 9) > 1 for f in slips.values()
        )
    ):
        return place, DOUBTED  # for numbers that were not all understood
    return place, point_evidence(context, view, point, slips)


def _meets_slips(context: Context, point: dict[str, Formula], approximate: bool) -> bool:
    """Whether the point solves the writer's wrong equations."""
    false = [equation for equation, true in context.equations if not true]
    for world in context.worlds(believed=True):
        if (context.mistaken or context.beliefs) and _is_equilibrium(
            context, world, point, approximate, True
        ):
            return True
        if false:
            view = view_at(context, world, None, believed=True)
            at = substitute(false[-1], point)
            if not context.states_in(at) and compare(view, at, Sym("e") * 0, approximate).holds:
                return True
    return False


def judge_point(
    context: Context,
    text: Text,
    formula: Formula,
    states: Sequence[str] = (),
    approximate: bool = False,
    lenient: bool = False,
) -> Place:
    if isinstance(formula, Matrix):
        formula = Tuple(tuple(entry for row in formula.rows for entry in row))
    if not isinstance(formula, Tuple) and any(isinstance(node, Tuple) for node in walk(formula)):
        raise Unknown
    items = formula.items if isinstance(formula, Tuple) else (formula,)
    if len(items) > 1 and not _orders(context, len(items), states) and len(context.frame.kept) == 1:
        for item in items:  # the set {0, K}
            judge_point(context, text, item)
        return EVERY
    place, finding = locate(context, items, states, approximate)
    if place is not EVERY:
        role = (
            context.place.role
            if context.place_age == 0 and context.listed == [context.place]
            else ""
        )
        if role in ("free", "inner") and finding is RIGHT:
            both = (view_at(context, context.present_world(), p) for p in (place, context.place))
            finding = RIGHT if coincide(*both) else DOUBTED
        context.turn_to(place)
        context.listed.append(place)
    if finding is not UNDECIDED or place is LOST:
        context.say(text, DOUBTED if lenient and finding.verdict == "wrong" else finding)
    return place


def missing_point(context: Context, world: World, places: list[Place]) -> Evidence | None:
    """A feasible equilibrium that is none of these, at enough samples to be sure of it."""
    every = view_at(context, world, EVERY)
    missing = every.feasible
    if missing.sum(axis=0).max() > 9:  # a continuum, or a periodic family
        raise Unknown
    for place in places:
        listed = view_at(context, world, place)
        for row in range(listed.present.shape[0]):
            close = [
                np.abs(x - listed.point[s][row]) <= 1e-4 * np.abs(x) + 1e-7
                for s, x in every.point.items()
            ]
            missing = missing & ~np.all(close, axis=0)
    if missing.any(axis=0).sum() < 12:
        return None
    sample = int(np.argmax(missing.any(axis=0)))
    row = int(np.argmax(missing[:, sample]))
    shown = ", ".join(number(x[row, sample]) for x in every.point.values())
    return Evidence(
        at_sample(every, (row, sample), ()), actual=f"({shown})" if "," in shown else shown
    )
