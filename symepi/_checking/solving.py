"""Judge the equations that are written on the way to an equilibrium."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._formula.tree import ZERO, Add, Formula, Neg, Num, Rel, Sym, names, size, walk
from .calculus import either_sign
from .comparing import compare
from .context import EVERY, LOST, Context, Place, Term
from .corrections import shown
from .equation import Equation
from .evidence import at_sample, difference, repaired, value_slip
from .places import is_single, narrowed, remembered, view_at
from .results import DOUBTED, FOLLOWS, GIVEN, RIGHT, UNDECIDED, Evidence, Finding
from .statements import Relation
from .worlds import World

_SUPPOSING = ("if", "at", "let", "assume")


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
    for place in (
        () if _is_elimination(equation) and not supposing else dict.fromkeys([start, EVERY])
    ):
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
    doubt = _doubt(equation, start)
    if doubt and (
        doubt is not DOUBTED or equation.state or size(equation.left - equation.right) < 5
    ):
        return doubt
    finding = _slip(equation, start)
    if doubt and finding.reason not in ("sign", "dropped-term"):
        return doubt  # but one sign away from the equation for an equilibrium, it was meant as that
    if finding.verdict == "wrong":
        _move_after_slip(equation, start)
        if _is_elimination(equation) and isinstance(equation.left, Sym):
            context.false_eliminations[equation.left.name] = equation.right
            context.turn_to(EVERY, certain=False)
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
    is_sum = all(isinstance(n, Sym | Num | Add | Neg) for n in walk(equation.left - equation.right))
    return (
        is_sum
        and not equation.label
        and any(set(names(total)) == letters for total in equation.context.dynamics.totals)
    )


def _doubt(equation: Equation, start: Place) -> Finding | None:
    context = equation.context
    if _is_elimination(equation):
        return None
    if (
        context.supposed
        and context.place is not LOST
        and not view_at(context, context.world({}), context.place).present.any()
    ):
        return UNDECIDED  # a case that leads nowhere
    if context.cues & {"start", "approximate", "cycle", "hedge"} or (
        equation.approximate and not equation.label and not context.cues & {"equilibrium"}
    ):
        return UNDECIDED
    if equation.approximate and names(equation.right):
        return UNDECIDED  # small terms were left out
    maybe_initial = equation.label == "0" or (
        equation.label.isdigit() and context.dynamics.discrete
    )
    if maybe_initial and not (context.solving and names(equation.right)):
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
            return Finding(
                "wrong", "no-equilibrium", evidence=Evidence(at_sample(agreement.view, (0,), ()))
            )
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
    telling = np.all([view.point[state] != 0 for state in equation.states], axis=0)
    if not (telling & view.present).any():
        view = view_at(context, world, EVERY)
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

    def works(other: Formula, candidate: Formula) -> bool:
        return compare(view, candidate, other).somewhere(telling)

    evidence = difference(agreement, equation.states)
    for side, other, flip in (
        (equation.left, equation.right, False),
        (equation.right, equation.left, True),
    ):
        if size(side) > 1 or other == ZERO:
            repair = repaired(context, side, partial(works, other))
            if repair:
                sides = (shown(other), repair.expected) if flip else (repair.expected, shown(other))
                return replace(repair, expected=" = ".join(sides), evidence=evidence)
    return Finding("wrong", "equation", evidence=evidence)
