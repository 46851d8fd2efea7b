"""Judge an equality whose left side has a value of its own: a rate, J, tr J, a defined name."""

import re
from dataclasses import replace

from .._formula.tree import ZERO, Call, Formula, Matrix, Sym, names, substitute
from .comparing import compare
from .context import Context
from .dynamics import Frame
from .evidence import value_slip
from .link import Link, plain_name
from .places import view_at
from .results import DOUBTED, FOLLOWS, GIVEN, RIGHT, UNDECIDED, Finding
from .values import believe, is_constant, is_rate, uses_jacobian


def judge_quantity(link: Link) -> Finding:
    context, left, right = link.context, link.head.formula, link.term.formula
    stays_put = context.dynamics.discrete and plain_name(right) in names(left)
    if is_rate(left) and (right == ZERO or stays_put):
        return _at_rest(link)
    if _is_redefinition(link):
        context.define(plain_name(left), right)
        return GIVEN
    if is_constant(right) and link.relation.mood not in ("assert", "since") and not link.before:
        context.boundaries.append(left - right)
        is_determined = context.numbers_are_new and link.as_value().verdict != "unchecked"
        if (
            not is_determined and not link.holds()
        ):  # "take R_0 = 2" leaves the numbers that were in force behind
            context.numbers_current &= not names(context.written_out(left))
            return GIVEN
    finding = link.as_value()
    if finding is GIVEN:
        context.boundaries.append(left - right)
    if uses_jacobian(left):
        context.solving, context.thread_place = False, context.place
    if finding.verdict == "wrong" and _uses_false_elimination(link):
        finding = FOLLOWS
    if finding.verdict == "wrong":
        if is_rate(left) and ("approximate" in context.cues or link.relation.mood == "if"):
            return DOUBTED
        is_compound = not link.before and not isinstance(left, Sym | Call)
        if is_compound and uses_jacobian(right) and not isinstance(right, Matrix):
            return UNDECIDED  # τ² = 4Δ is a condition
    if finding is RIGHT or finding.is_false:
        if isinstance(left, Sym) and left.mark and left.name in context.dynamics.states:
            _restate(context, left, right, finding is RIGHT)
        else:
            believe(context, left, right, finding is RIGHT)
    return finding


def _uses_false_elimination(link: Link) -> bool:
    context, head = link.context, link.head.formula
    if not (context.false_eliminations and isinstance(head, Sym) and is_rate(head)):
        return False
    view = view_at(context, context.world({}), None)
    meant = substitute(view.meaning(head), context.false_eliminations)
    return compare(view, meant, link.term.formula).holds


def _at_rest(link: Link) -> Finding:
    """A rate is set to zero to find an equilibrium, or a total is claimed to be constant."""
    context, left = link.context, link.head.formula
    is_of_state = isinstance(left, Sym) and left.name in context.dynamics.states
    if not is_of_state and link.holds():
        return RIGHT
    if (
        is_of_state
        or context.solving
        or link.relation.mood not in ("assert", "since")
        or "equilibrium" in context.cues
    ):
        context.solving = True
        return GIVEN
    if link.thread.false:
        return FOLLOWS
    if context.cues & {"start", "if", "iff", "approximate"}:
        return UNDECIDED
    agreement = compare(view_at(context, context.world({}), None), left, link.term.formula)
    slip = value_slip(context, agreement, left, link.term.formula)
    return replace(slip, reason="not-conserved", part="")


def _is_redefinition(link: Link) -> bool:
    context, right = link.context, link.term.formula
    name = plain_name(link.head.formula)
    if name not in context.names or name in names(right) or link.before:
        return False
    if re.fullmatch(r"[^R]\w*(0|_initial)", name) and is_constant(context.names[name]):
        return is_constant(right)  # another start
    if name in context.case_values and is_constant(context.names[name]) and context.supposed:
        return is_constant(right)  # another case
    is_fresh = link.relation.link != "so" and context.states_in(right) and not link.holds()
    return link.relation.mood == "let" or bool(is_fresh)


def _restate(context: Context, head: Sym, formula: Formula, true: bool) -> None:
    """A reduced equation shows which states are kept. A wrong one changes the writer's model."""
    dynamics, state = context.dynamics, head.name
    formula = context.written_out(formula)
    if is_rate(formula) or context.supposed:
        return
    context.restated = list(dict.fromkeys([*context.restated, state]))
    used = {*context.restated, *context.states_in(formula)}
    fitting = [frame for frame in dynamics.frames if frame.reduced and used <= set(frame.kept)]
    if fitting and set(context.restated) == set(fitting[0].kept):
        context.frame = Frame(tuple(context.restated), True)
        context.reduced_to = frozenset(context.restated)
    elif fitting and context.frame not in fitting:
        context.frame = fitting[0]
    equations = (context.mistaken or dynamics).equations
    claimed = Sym(state) + formula if head.mark == "Δ" else formula
    believed = dynamics.equations[state] if true else claimed
    if believed is not equations[state]:
        dropped = (
            s for s in dynamics.states if context.frame.reduced and s not in context.frame.kept
        )
        changed = {**equations, state: believed}
        context.mistaken = replace(dynamics, equations=changed, dropped=tuple(dropped))
