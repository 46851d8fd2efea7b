"""Judge that a quantity has the value that is claimed for it."""

from collections.abc import Iterator

import numpy as np

from .._formula.tree import Call, Formula, Matrix, Neg, Num, Rel, Sym, names, walk
from .arrays import Array
from .calculus import Unknown
from .comparing import Agreement, compare, truth
from .context import EVERY, LOST, Context, Place, Term
from .dynamics import Frame, draw
from .evidence import value_slip
from .notation import JACOBIAN, SLOPE
from .places import is_single, remembered, view_at
from .results import DOUBTED, FOLLOWS, GIVEN, RIGHT, UNDECIDED, Finding
from .terms import frames_of_size
from .views import EIGENVALUE, View


def uses_jacobian(*formulas: Formula) -> bool:
    return any(
        node == JACOBIAN or getattr(node, "function", "").startswith("J at")
        for f in formulas
        for node in walk(f)
    )


def is_rate(formula: Formula) -> bool:
    return any(
        getattr(n, "mark", "") in ("'", "+1", "Δ") or getattr(n, "function", "") == "rate"
        for n in walk(formula)
    )


def frames_for(context: Context, *formulas: Formula) -> list[Frame]:
    if not uses_jacobian(*formulas):
        return [context.frame]
    if SLOPE in (node for formula in formulas for node in walk(formula)):
        return frames_of_size(context, 1)[: 1 if context.frame_known else 3]
    for formula in formulas:
        for node in walk(formula):
            if isinstance(node, Matrix):
                return frames_of_size(context, len(node.rows))
    return (
        [context.frame]
        if context.frame_known
        else list(dict.fromkeys([context.frame, *context.dynamics.frames]))
    )


def _may_be_at_place(context: Context, head: Formula, claimed: Formula) -> bool:
    """A formula in S and I is meant in general, unless the writer has just turned to a point."""
    if context.place in (EVERY, LOST) or context.place_age < 0:
        return False
    if not context.states_in(claimed):
        return True
    if is_rate(head) or context.states_in(head):
        return False
    view = view_at(context, context.world({}), context.place)
    vanishes = any(not np.any(view.point[s][view.present]) for s in context.states_in(claimed))
    return context.place_age == 0 or (not vanishes and context.frame_known)


def views(
    context: Context, head: Formula, claimed: Formula, believed: bool = False
) -> Iterator[View]:
    """Each way in which a claim may be meant, the most general first."""
    at_place = _may_be_at_place(context, head, claimed)
    for world in context.worlds(believed):
        for frame in frames_for(context, head, claimed):
            anywhere = view_at(context, world, None, believed, frame).given(EIGENVALUE, draw("λ"))
            yield anywhere
            stated = context.place.stated if believed else context.place.coordinates
            stated = stated if context.place_age in (0, 1) else {}
            if (
                stated
                and (context.supposed or context.place_age == 0)
                and (
                    len(stated) < len(frame.kept)
                    or not is_rate(head)
                    or not view_at(context, world, context.place).present.any()
                )
            ):
                yield anywhere.moved({s: anywhere.scalar(f) for s, f in stated.items()})
            if at_place:
                yield view_at(context, world, context.place, believed, frame).given(
                    EIGENVALUE, draw("λ")
                )


def _holds(agreement: Agreement) -> bool:
    if agreement.holds:
        return True
    try:
        case = [truth(agreement.view, part).holds for part in agreement.view.context.case]
    except Unknown:
        return False
    return bool(case) and agreement.share(agreement.same, np.all(case, axis=0)) > 0.96


def agreements(
    context: Context, head: Term, term: Term, approximate: bool, believed: bool = False
) -> Iterator[Agreement]:
    for view in views(context, head.formula, term.formula, believed):
        for actual in head.readings:
            for claimed in term.readings:
                try:
                    yield compare(view, actual, claimed, approximate)
                except Unknown:
                    continue


def is_true(
    context: Context, head: Term, term: Term, approximate: bool = False, believed: bool = False
) -> bool:
    for agreement in agreements(context, head, term, approximate, believed):
        if _holds(agreement):
            if uses_jacobian(head.formula, term.formula):
                context.frame, context.frame_known = agreement.view.frame, True
            return True
    return False


def is_constant(formula: Formula) -> bool:
    return not names(formula)


def judge_value(
    context: Context,
    head: Term,
    term: Term,
    before: Term | None,
    false_before: bool,
    approximate: bool,
) -> Finding:
    """`before` is the term between the head and this one, in a chain."""
    if is_true(context, head, term, approximate):
        return RIGHT
    if (
        before
        and (
            false_before
            or (context.has_slipped and not is_true(context, before, term, approximate))
        )
        and is_true(context, before, term, approximate, believed=True)
    ):
        return FOLLOWS
    if context.has_slipped and is_true(context, head, term, approximate, believed=True):
        return FOLLOWS
    found = [a for a in agreements(context, head, term, approximate) if a.valid.any()]
    if before and not false_before and is_true(context, before, term, approximate):
        return RIGHT if not found else DOUBTED if is_constant(term.formula) else UNDECIDED
    needs_point = (
        not is_rate(head.formula) and not context.states_in(term.formula) and context.place_age >= 0
    )
    is_evaluated = uses_jacobian(head.formula) and context.frame_known and context.place_age >= 0
    is_named = context.certain and context.place_age == 0 and bool(head.others)  # as in f'(K)
    if (
        (needs_point or is_evaluated)
        and not is_named
        and (other := _at_another_point(context, head, term, approximate))
    ):
        return other
    if not found and needs_point and context.place is EVERY:
        found = [
            compare(
                view_at(context, context.present_world(), EVERY),
                head.formula,
                term.formula,
                approximate,
            )
        ]
    if not found:
        raise Unknown
    best = _likeliest(context, found, term.formula)
    if needs_point and context.place is EVERY and best.view.place is None:
        everywhere = view_at(context, best.view.world, EVERY, frame=best.view.frame)
        if is_single(everywhere) and (uses_jacobian(head.formula) or context.solving):
            best = compare(
                everywhere.given(EIGENVALUE, draw("λ")), head.formula, term.formula, approximate
            )
    if doubt := _doubt(context, found, best, head, term, approximate):
        return doubt
    if isinstance(term.formula, Matrix) and uses_jacobian(head.formula):
        context.frame, context.frame_known = best.view.frame, True
    in_general = head.formula in (JACOBIAN, SLOPE) and not best.view.place
    earlier = before.formula if before and not false_before else None
    return value_slip(
        context,
        best,
        head.formula,
        term.formula,
        earlier,
        "derivative" if in_general and not before else "value",
    )


def _likeliest(context: Context, found: list[Agreement], claimed: Formula) -> Agreement:
    wanted = context.world(
        context.numbers
        if is_constant(claimed)
        or context.numbers_current
        and not set(names(claimed)) & set(context.numbers)
        else {}
    )

    def score(agreement: Agreement) -> tuple[float, ...]:
        valid = agreement.valid
        matching = np.mean(np.isclose(agreement.actual[valid], agreement.claimed[valid]))
        placed = bool(agreement.view.place) != bool(context.states_in(claimed))
        return agreement.view.world is wanted, placed, round(float(matching), 1)

    return max(found, key=score)


def _doubt(
    context: Context,
    found: list[Agreement],
    best: Agreement,
    head: Term,
    term: Term,
    approximate: bool,
) -> Finding | None:
    """Why a claim that is false as it was read may yet not be a slip."""
    letters = names(context.written_out(head.formula), context.written_out(term.formula))
    if (
        "0" not in context.labels
        and any((context.decorated(n) or " ")[-1] == "0" for n in letters)
        and not context.solving
        and context.dynamics.totals
    ):
        return DOUBTED  # S_0 may be a starting value
    if any(a.share(a.near) > 0.9 or a.share(a.same) > 0.2 for a in found):
        return UNDECIDED
    if is_constant(term.formula) and not isinstance(term.formula, Matrix):
        size = term.formula.operand if isinstance(term.formula, Neg) else term.formula
        is_threshold = isinstance(size, Num) and size.value in (0, 1)
        if is_threshold and (best.varies or "critical" in context.cues):
            return GIVEN
    parameters = set(context.dynamics.parameters) - context.ties.keys()
    has_decimals = any(getattr(node, "text", "") for node in walk(term.formula))
    if (
        has_decimals
        and parameters - best.view.world.fixed.keys()
        and not parameters & set(names(term.formula))
    ):
        return DOUBTED  # for numbers that were not all understood
    if (
        is_constant(term.formula)
        and best.varies
        and (context.dynamics.parameters or context.place is EVERY)
    ):
        return DOUBTED if context.dynamics.parameters else None
    if (
        approximate
        and not is_constant(term.formula)
        and not any(getattr(n, "text", "") for n in walk(term.formula))
    ):
        return UNDECIDED
    if context.place is LOST and not is_rate(head.formula) and not context.states_in(term.formula):
        return DOUBTED
    return DOUBTED if "block" in context.cues else None


def _at_another_point(
    context: Context, head: Term, term: Term, approximate: bool
) -> Finding | None:
    """The writer may have moved to a point, or a block, in words that were not understood."""
    frames = frames_for(context, head.formula, term.formula)
    if uses_jacobian(head.formula) and not isinstance(term.formula, Matrix):
        frames = list(dict.fromkeys([*frames, context.whole_frame, *frames_of_size(context, 2)]))
    for world in context.worlds()[:2]:
        here = None if context.place is LOST else view_at(context, world, context.place)
        is_sure = here and context.certain and is_single(here) and not context.place.role
        for frame in frames:
            view = view_at(context, world, EVERY, frame=frame).given(EIGENVALUE, draw("λ"))
            try:
                agreement = compare(view, head.formula, term.formula, approximate)
            except Unknown:
                continue
            if not agreement.somewhere():
                continue
            is_block = frame not in frames_for(context, head.formula, term.formula)
            if is_block and names(term.formula):
                context.frame = frame
                return RIGHT
            if is_block or (is_sure and context.place_age <= 1 and is_constant(term.formula)):
                continue  # small numbers agree by chance
            is_stale = context.place_age > 1 and isinstance(term.formula, Matrix)
            context.turn_to(place_of_rows(context, view, agreement.same), certain=False)
            context.frame = frame
            return DOUBTED if is_sure and not is_stale else RIGHT
    return None


def place_of_rows(context: Context, view: View, rows: Array) -> Place:
    """The known place that is at these rows, or else one described by its zeros and values."""
    rows = rows & view.present
    sample = int(np.argmax(rows.any(axis=0)))
    if rows[:, sample].sum() > 1:
        return EVERY
    here = {
        state: float(np.real(x[np.argmax(rows[:, sample]), sample]))
        for state, x in view.point.items()
    }
    for known in context.places:
        there = view_at(context, view.world, known).point
        if all(np.isclose(there[state][0, sample], x) for state, x in here.items()):
            return known
    zero = Num(0)  # type: ignore[arg-type]
    signs = tuple(Rel(Sym(state), "!=" if x else "=", zero) for state, x in here.items())
    return remembered(context, Place(constraints=signs))


def believe(context: Context, head: Formula, claimed: Formula, true: bool) -> None:
    """Remember a wrong value, so that what is built on it is not marked wrong again."""
    if not isinstance(head, Sym | Call):
        return
    is_local = (
        uses_jacobian(head)
        and _may_be_at_place(context, head, claimed)
        and (not context.states_in(claimed) or context.place_age == 0 or head in context.beliefs)
    )
    beliefs = context.place.beliefs if is_local else context.beliefs
    if not true:
        beliefs[head] = claimed
    elif not is_local:
        beliefs.pop(head, None)
    elif context.has_slipped and head not in walk(claimed):
        beliefs[head] = claimed
