"""Judge the equations that are written on the way to an equilibrium."""

from dataclasses import replace

import numpy as np

from .._formula.tree import ZERO, Formula, Rel, Sym, names, size
from .calculus import Unknown, either_sign
from .comparing import compare, truth
from .context import EVERY, LOST, Context, Place, Term
from .equilibria import project
from .evidence import difference, repaired, value_slip
from .places import by_formula, is_single, narrowed, remembered, view_at
from .points import plain_states
from .results import DOUBTED, FOLLOWS, GIVEN, RIGHT, UNDECIDED, Finding
from .statements import Relation
from .views import View
from .worlds import World

_SUPPOSING = ("if", "at", "let", "assume")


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

        def residuals(x):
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


def judge_equation(
    context: Context,
    left: Term,
    right: Term,
    relation: Relation,
    approximate: bool,
    repeated: bool = False,
) -> Finding:
    """`repeated` says that this only restates the last value, further along a chain."""
    findings = []
    for position, choice in enumerate(either_sign(Rel(left.formula, "=", right.formula))):
        assert isinstance(choice, Rel)
        equation = Equation(context, choice.left, choice.right, approximate)
        if equation.label == "pm":
            equation.label = ("plus", "minus")[position]
        for other in right.others:
            if not equation.world_at(EVERY):
                rival = Equation(context, left.formula, other, approximate)
                equation = (
                    rival if len(either_sign(other)) == 1 and rival.world_at(EVERY) else equation
                )
        findings.append(
            _judge(equation, relation, bool(position) or relation.link == "or", repeated)
        )
    order = ("wrong", "follows", "unchecked", "right", "given")
    return min(findings, key=lambda finding: order.index(finding.verdict))


def _starting_place(
    equation: Equation, relation: Relation, alternative: bool, repeated: bool
) -> Place:
    """The place that the equation adds to."""
    context = equation.context
    place = context.place
    if repeated:
        return place
    if equation.label in context.labels and not (context.place_age == 0 and context.certain):
        place = context.labels[equation.label]
    if (
        relation.mood in _SUPPOSING
        and not equation.label
        and not (context.place_age == 0 and context.place is not LOST)
    ):
        return EVERY
    if alternative:
        return (
            context.case_place
            if context.case_place and equation.state not in context.case_place.stated
            else EVERY
        )
    return EVERY if place is LOST else place


def _judge(equation: Equation, relation: Relation, alternative: bool, repeated: bool) -> Finding:
    context = equation.context
    start = _starting_place(equation, relation, alternative, repeated)
    supposing = (
        relation.mood in _SUPPOSING
        and not repeated
        and (not equation.label or relation.mood == "if")
    )
    was_supposed = context.supposed and context.place_age == 0 and start is context.place
    for place in dict.fromkeys([start, EVERY]):
        if world := equation.world_at(place):
            clashes = place is not start and equation.state not in start.stated and not supposing
            if clashes and (was_supposed or repeated) and equation.state and not start.slips:
                break
            if (
                place is not start
                and start.slips
                and equation.state in start.slips
                and equation.world_at(start, True)
            ):
                break
            in_doubt = (
                clashes
                and context.place_age == 0
                and context.certain
                and bool(equation.state)
                and relation.link != "and"
            )
            _move(equation, place, world, supposing or (was_supposed and place is start))
            context.equations.append((equation.left - equation.right, True))
            context.solving |= not supposing
            return GIVEN if supposing else DOUBTED if in_doubt and start.role else RIGHT
    if any(equation.is_nullcline(world) for world in context.worlds()[:2]) and not equation.label:
        _move(equation, EVERY, context.world({}), supposing)
        return GIVEN if supposing else RIGHT
    if context.has_slipped:
        for place in dict.fromkeys([start, *(p for p in context.places if p.slips)]):
            if equation.follows(place):
                _move_after_slip(equation, place)
                return GIVEN if supposing else FOLLOWS
    if supposing:
        context.turn_to(Place({equation.state: equation.right}) if equation.state else LOST)
        context.supposed = True
        if not _is_elimination(equation):
            return GIVEN
    if doubt := _doubt(equation, start):
        return doubt
    finding = _slip(equation, start)
    if finding.verdict == "wrong":
        _move_after_slip(equation, start)
    return finding


def _move(equation: Equation, start: Place, world: World, supposed: bool) -> None:
    context = equation.context
    place = narrowed(start)
    if equation.state:
        exact = (
            world is context.world({})
            and not equation.approximate
            and len(getattr(equation.right, "text", "")) < 4
        )
        (place.coordinates if exact else place.rough)[equation.state] = equation.right
        place.slips.pop(equation.state, None)
    elif supposed:
        place.constraints += (Rel(equation.left, "=", equation.right),)
    elif start is EVERY or not is_single(view_at(context, world, start)):
        if start is not context.place:
            context.turn_to(start, certain=False)
        return
    _settle(equation, remembered(context, place), supposed)


def _settle(equation: Equation, place: Place, supposed: bool) -> None:
    context = equation.context
    if (
        context.listed
        and context.listed[-1] is context.place
        and not is_single(view_at(context, context.world({}), context.place))
        and set(context.place.stated) <= set(place.stated)
        and equation.state not in context.place.stated
    ):
        context.listed.pop()
    context.turn_to(place)
    context.supposed = supposed
    context.case_place = place if supposed and not context.case_place else context.case_place
    context.listed.append(place)
    if equation.label:
        context.labels[equation.label] = place


def _move_after_slip(equation: Equation, start: Place) -> None:
    context = equation.context
    context.equations.append((equation.left - equation.right, False))
    if equation.state:
        if equation.state in start.slips and not names(equation.right):
            return _settle(equation, start, False)
        is_another = equation.state in start.coordinates and not equation.label
        place = narrowed(EVERY if is_another else start)
        place.slips[equation.state] = equation.right
        _settle(equation, remembered(context, place), False)
    return None


def _is_elimination(equation: Equation) -> bool:
    """R = N - S + I has all the letters of a conserved total."""
    letters = set(names(equation.left - equation.right))
    return any(set(names(total)) == letters for total in equation.context.dynamics.totals)


def _doubt(equation: Equation, start: Place) -> Finding | None:
    context = equation.context
    if _is_elimination(equation):
        return None
    if context.cues & {"start", "approximate", "cycle", "hedge"} or (
        equation.approximate and not equation.label and not context.cues & {"equilibrium"}
    ):
        return UNDECIDED
    maybe_initial = equation.label == "0" or (
        equation.label.isdigit() and context.dynamics.discrete
    )
    if maybe_initial and not (
        context.cues & {"equilibrium", "role:free"} and names(equation.right)
    ):
        return UNDECIDED
    if not (context.solving or equation.label):
        return DOUBTED
    return None


def _slip(equation: Equation, start: Place) -> Finding:
    context = equation.context
    is_numeric = not set(names(equation.left, equation.right)) - set(equation.states)
    fixed = {
        **(
            context.numbers
            if is_numeric
            or context.numbers_current
            and not set(names(equation.right, equation.left)) & context.numbers.keys()
            else {}
        )
    }
    if equation.label in ("c", "crit") or (context.critical and "critical" in context.cues):
        fixed |= context.critical
    world = context.world(fixed)
    if _is_elimination(equation):
        agreement = compare(view_at(context, world, None), equation.left, equation.right)
        return value_slip(context, agreement, equation.left, equation.right)
    if equation.state:
        nearest = narrowed(
            EVERY if equation.state in start.coordinates and not equation.label else start
        )
        nearest.slips[equation.state] = equation.right
        agreement = compare(
            view_at(context, world, nearest), equation.left, equation.right, equation.approximate
        )
        if not agreement.valid.any() and (fixed.keys() & context.critical.keys()):
            view = view_at(context, world, None)
            return Finding("wrong", "no-equilibrium")
        is_real = np.any(np.isreal(agreement.claimed) & agreement.valid)
        if not is_real or agreement.share(agreement.near) > 0.9:
            return UNDECIDED
        if is_numeric and agreement.varies and getattr(equation.right, "value", 0) not in (0, 1):
            return DOUBTED
        if context.dynamics.guessed_total and "N" not in context.numbers:
            return DOUBTED
        return value_slip(
            context, agreement, equation.left, equation.right, reason="coordinate-value"
        )
    view = view_at(context, world, start)
    view = view if view.present.any() else view_at(context, world, EVERY)
    telling = np.all([view.point[state] != 0 for state in equation.states], axis=0)
    agreement = compare(view, equation.left, equation.right, equation.approximate)
    agreement = replace(agreement, valid=agreement.valid & telling)
    if not agreement.valid.any() or agreement.somewhere(mask=agreement.near):
        return DOUBTED
    if (
        not equation.on_curve(view_at(context, world, None), {}).present.any()
        and not context.equations
    ):
        return DOUBTED

    def works(candidate: Formula) -> bool:
        assert isinstance(candidate, Rel)
        return compare(view, candidate.left, candidate.right).somewhere(telling)

    evidence = difference(agreement, equation.states)
    for side, other, flip in (
        (equation.left, equation.right, False),
        (equation.right, equation.left, True),
    ):
        if size(side) > 1 or other == ZERO:
            repair = repaired(context, side, lambda f, other=other: works(Rel(f, "=", other)))
            if repair:
                from .corrections import shown

                sides = (shown(other), repair.expected) if flip else (repair.expected, shown(other))
                return replace(repair, expected=" = ".join(sides), evidence=replace(evidence))
    return Finding("wrong", "equation", evidence=evidence)
