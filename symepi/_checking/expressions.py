"""Judge an equality between two expressions: an identity, a step in solving, or a condition."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

from .._formula.tree import ZERO, Call, Formula, Pow, Rel, Sym, names, size, substitute
from .calculus import Unknown, derivative, either_sign
from .comparing import compare
from .conditions import Holding, fit, place_for
from .context import EVERY, LOST, Context, Term
from .dynamics import draw
from .eigenvalues import (
    has_eigenvalue,
    judge_characteristic,
    judge_of_eigenvalue,
    learn_coefficients,
)
from .link import Link, has_matrix, is_quantity, new_name, strangers
from .places import view_at
from .results import FOLLOWS, GIVEN, RIGHT, UNDECIDED, UNREAD, Finding
from .solving import judge_equation
from .terms import plain_states
from .values import is_constant, is_true, uses_jacobian
from .views import CHARACTERISTIC


def judge_expressions(link: Link) -> Finding:
    context, head, before, term = link.context, link.head, link.before, link.term
    left, labels = plain_states(context, head.formula)
    right, more = plain_states(context, term.formula)
    if letters := strangers(context, left - right):
        return _with_strangers(link, letters)
    states = context.states_in(context.written_out(left - right))
    is_alone = isinstance(left, Sym) and bool(states)
    if _is_identity(link, replace(head, formula=left), replace(term, formula=right)):
        if labels and (place := context.labels.get(min(labels))):
            context.turn_to(place)
        return GIVEN if link.relation.mood in ("let", "assume") and is_alone else RIGHT
    if before and not is_alone and left != ZERO and size(right) > 1:
        if _is_identity(link, before, term):
            return FOLLOWS if link.thread.false else RIGHT
        return link.as_step_from(before)
    if len(labels | more) > 1 or (
        not states and (is_constant(left) or is_quantity(context, right))
    ):
        return link.as_value()
    is_shorter = size(left) > 2 and size(right) > 1 and set(names(right)) <= set(names(left))
    is_rewriting = is_shorter and link.is_asserted
    if states:
        finding = _between_states(link, is_alone, labels)
        if finding.verdict != "unchecked" or not is_rewriting or context.solving:
            return finding
    if not is_rewriting or context.cues & {"critical", "if", "iff"} or link.approximate:
        context.boundaries.append(left - right)
        return UNDECIDED if link.is_asserted else GIVEN
    if not states and any(
        _turn_together(context, left - right, b) for b in context.boundaries[-6:]
    ):
        return UNDECIDED
    return link.as_step_from(head)


def _between_states(link: Link, is_alone: bool, labels: set[str]) -> Finding:
    context, head, term = link.context, link.head, link.term
    if link.continues_a_slip():
        return FOLLOWS
    if (
        link.before
        and is_alone
        and not link.thread.false
        and not context.states_in(plain_states(context, link.before.formula - term.formula)[0])
        and len(either_sign(term.formula)) == 1
        and len(either_sign(link.before.formula)) == 1
    ):
        step = link.as_step_from(link.before)  # x = (1 + 3)/2 = 2
        if step.verdict == "wrong":
            judge_equation(context, head, term, link.relation, link.approximate, True)
            return step
    if not is_alone and ZERO not in (head.formula, term.formula) and _both_vanish(link):
        return link.as_step_from(head)
    if labels == {"0"} and is_alone and is_constant(term.formula) and "start" in context.cues:
        context.define(names(head.formula)[0], term.formula)
        return GIVEN
    if link.before and not is_alone and term.formula == ZERO:
        head = link.before
    repeated = bool(link.before) and is_alone
    return judge_equation(context, head, term, link.relation, link.approximate, repeated)


def _both_vanish(link: Link) -> bool:
    """Two forms of a rate agree at the equilibria whatever slip there is between them."""
    view = view_at(link.context, link.context.world({}), EVERY)
    with suppress(Unknown):
        return all(compare(view, side.formula, ZERO).holds for side in (link.head, link.term))
    return False


def _is_identity(link: Link, left: Term, right: Term) -> bool:
    context = link.context
    for world, a, b in product(context.worlds()[:2], left.readings, right.readings):
        with suppress(Unknown):
            if compare(view_at(context, world, None), a, b, link.approximate).holds:
                return True
    return False


def _turn_together(context: Context, first: Formula, second: Formula) -> bool:
    """Whether two expressions change sign at the same places."""
    with suppress(Unknown):
        place, positive = place_for(context, first, second), Holding(Rel(second, ">", ZERO))
        return any(all(fit(context, place, positive, Rel(first, s, ZERO))[:2]) for s in "<>")
    return False


def _with_strangers(link: Link, letters: list[str]) -> Finding:
    """An identity holds whatever its new letters are. Another equation may define one."""
    context, left, right = link.context, link.head.formula, link.term.formula
    if isinstance(left, Pow) and [new_name(context, left.base)] == letters:
        context.define(letters[0], Pow(right, 1 / left.exponent))
        return GIVEN
    view = view_at(context, context.world({}), None)
    for letter in letters:
        view = view.given(Sym(letter), draw(letter))
    if compare(view, left, right).holds:
        return RIGHT
    name, gap = letters[0], left - right
    slope = derivative(gap, name)
    if len(letters) > 1 or name in names(slope) or context.states_in(gap):
        return UNREAD
    context.implied[name] = -substitute(gap, {name: ZERO}) / slope
    return GIVEN


def judge_polynomials(link: Link) -> Finding:
    """An equality with λ in it."""
    context, head, term = link.context, link.head, link.term
    if has_eigenvalue(head.formula) != has_eigenvalue(term.formula):
        side, other = (link.before or head, term) if has_eigenvalue(head.formula) else (term, head)
        is_measure = isinstance(side.formula, Call) and side.formula.function in ("Abs", "Re", "Im")
        if is_measure and not uses_jacobian(side.formula) and not has_matrix(side.formula):
            return judge_of_eigenvalue(context, side, other, link.approximate)
        if other.formula != ZERO and not isinstance(side.formula, Pow):
            raise Unknown
        finding = judge_characteristic(context, side, other)
        return FOLLOWS if finding.verdict == "wrong" and link.thread.false else finding
    if learn_coefficients(context, term.formula):
        return GIVEN
    if uses_jacobian(head.formula) and is_true(context, head, replace(term, formula=-term.formula)):
        return RIGHT  # det(J - λI) and det(λI - J) are used alike
    if not link.before and not is_quantity(context, head.formula) and not link.holds():
        finding = judge_characteristic(context, head, term)
        if finding.verdict != "wrong":
            return finding
    finding = link.as_value()
    if finding.verdict == "wrong" and context.place not in (EVERY, LOST):
        context.place.beliefs[CHARACTERISTIC] = term.formula
    return finding
