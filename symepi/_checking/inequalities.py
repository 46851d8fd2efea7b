"""Judge an inequality that stands alone: a case, a fact, or a step from the one before."""

from contextlib import suppress
from dataclasses import replace

from .._formula.tree import (
    ZERO,
    And,
    Formula,
    Rel,
    Sym,
    all_of,
    children,
    names,
    rebuild,
    walk,
)
from .calculus import Unknown
from .comparing import often
from .conditions import (
    Being,
    Holding,
    condition_slip,
    domains,
    fit,
    judge_conditional,
    note_boundary,
    place_for,
)
from .context import EVERY, LOST, Context, Place, Step
from .evidence import at_sample, first
from .places import narrowed, remembered, view_at
from .results import DOUBTED, FOLLOWS, GIVEN, RIGHT, UNDECIDED, Evidence, Finding
from .statements import Relation
from .terms import plain_states
from .values import is_rate, uses_jacobian

SIGNS = {"<": "<", ">": ">", "≤": "<=", "≥": ">=", "≠": "!="}


def suppose(context: Context, condition: Formula, kind: str) -> None:
    """Open a case, or narrow the one that this sentence opened."""
    plain, labels = plain_states(context, condition)
    if context.states_in(plain) and not is_rate(plain) and not uses_jacobian(plain):
        if all(
            isinstance(part, Sym) or part == ZERO
            for r in walk(plain)
            if isinstance(r, Rel)
            for part in children(r)
        ):
            start = context.place if context.place_age == 0 else EVERY
            if context.solving or "equilibrium" in context.cues:
                nonzero = (
                    rebuild(plain, lambda x: x)
                    if not isinstance(plain, Rel)
                    else replace(plain, relation="!=" if plain.relation == ">" else plain.relation)
                )
                context.turn_to(
                    remembered(context, narrowed(start, constraints=(*start.constraints, nonzero)))
                )
        return
    if all(
        relation.right == ZERO
        and isinstance(relation.left, Sym)
        and relation.relation[0] == ">"
        and relation.left.name in context.dynamics.parameters
        and relation.left.name not in context.dynamics.real
        for relation in walk(condition)
        if isinstance(relation, Rel)
    ):
        return
    if not context.case_is_new:
        context.case = []
    context.case = [part for part in context.case if _can_both_hold(context, part, condition)]
    context.case.append(condition)
    context.case_is_near = True
    context.case_kind, context.case_is_new = (
        kind if not context.case[1:] else context.case_kind,
        True,
    )
    context.numbers_current = bool(context.dynamics.numbers)


def _can_both_hold(context: Context, first: Formula, second: Formula) -> bool:
    try:
        view = view_at(context, context.world({}), place_for(context, first, second))
        return bool(Holding(all_of([first, second]))(view).holds.any())
    except Unknown:
        return True


def _as_fact(context: Context, condition: Formula, believed: bool) -> str:
    """ "true", "false" or "depends"."""
    place = place_for(context, condition)
    verdicts = []
    worlds = (
        context.worlds(believed)[:2]
        if context.numbers_current or not names(condition)
        else context.worlds(believed)[:1]
    )
    for world in worlds:
        view = view_at(context, world, place, believed)
        found = Holding(condition)(view)
        for domain in domains(view)[:1]:
            holds, fails = often(found.holds, domain), often(found.fails, domain)
            verdicts.append(
                "true" if holds and not fails else "false" if fails and not holds else "depends"
            )
    if not verdicts:
        raise Unknown
    return "true" if "true" in verdicts else verdicts[-1]


def judge_inequality(
    context: Context, condition: Formula, relation: Relation, chained: bool
) -> Finding:
    """`chained` says that it ends a chain of equalities, as in tr J = -a < 0."""
    step, place = context.step, place_for(context, condition)
    note_boundary(context, condition)
    goes_on = context.case_is_new and context.step_is_last and relation.link in ("next", "and")
    if goes_on and not chained and _as_fact(context, condition, False) == "depends":
        suppose(context, condition, context.case_kind)  # if a < 1, b < 1
        return GIVEN
    if relation.mood in ("if", "at", "let", "assume") or (
        relation.link == "next" and not chained and _opens_case(context, relation)
    ):
        suppose(context, condition, "if" if relation.mood in ("if", "at") else "assume")
        context.step = Step(condition, condition)
        return GIVEN
    linked = step is not None and relation.link in ("iff", "so") and context.step_is_last
    if step and (finding := _as_step(context, step, condition, relation, linked)):
        return finding
    context.step = Step(condition, condition)
    if context.goal and (finding := _towards_goal(context, condition, relation)):
        return finding
    fact = _as_fact(context, condition, False)
    if fact == "true":
        return RIGHT
    if context.has_slipped and _as_fact(context, condition, True) == "true":
        context.step.false = True
        return FOLLOWS
    is_evaluated = (
        chained or not names(condition) or uses_jacobian(condition) or relation.mood == "since"
    )
    if fact == "false" and is_evaluated and relation.mood != "need" and not context.goal:
        if place in (EVERY, LOST) or (place and uses_jacobian(condition) and not context.certain):
            return DOUBTED
        view = view_at(context, context.present_world(), place)
        index = first(Holding(condition)(view).fails & domains(view)[0], view)
        context.step.false = True
        return Finding(
            "wrong",
            "inequality",
            evidence=Evidence(
                at_sample(view, index, () if place else context.states_in(condition))
            ),
        )
    if relation.mood == "since" and fact == "depends":
        suppose(context, condition, "if")
    return UNDECIDED if fact == "depends" else DOUBTED


def _opens_case(context: Context, relation: Relation) -> bool:
    """(a) p/b < N"""
    return context.opening and not context.goal_is_near


def _as_step(
    context: Context, step: Step, condition: Formula, relation: Relation, linked: bool
) -> Finding | None:
    sound = (
        Being(step.sound)
        if isinstance(step.sound, tuple)
        else Holding(step.sound or step.condition)
    )
    formulas = [
        step.condition,
        condition,
        *([step.sound] if isinstance(step.sound, Formula) else []),
    ]
    place = context.place if isinstance(step.sound, tuple) else place_for(context, *formulas)
    try:
        sufficient, necessary, evidence = fit(context, place, sound, condition)
    except Unknown:
        return None
    trivial = not linked and _as_fact(context, condition, False) != "depends"
    if sufficient and necessary and not trivial:
        context.step = Step(condition, step.sound)
        return RIGHT
    may_follow = context.has_slipped and not trivial
    if may_follow and all(fit(context, place, Holding(step.condition), condition, True)[:2]):
        _go_astray(context, step, condition, place)
        return FOLLOWS
    if not linked or relation.condition:
        return None
    if relation.link == "so" and necessary:
        return (
            None
            if _as_fact(context, condition, False) == "true"
            else Finding("unchecked", "one-way")
        )
    if context.goal and _towards_goal(context, condition, relation) is RIGHT:
        return RIGHT
    if relation.link == "so" and (
        context.states_in(plain_states(context, condition)[0])
        and not context.states_in(step.condition)
        or uses_jacobian(condition)
    ):
        return None
    if sufficient and _joins_earlier(context, place, step, condition):
        return RIGHT
    if relation.link == "so" and _follows_from_earlier(context, place, condition):
        return Finding("unchecked", "one-way")
    has_states = {bool(context.states_in(context.written_out(f))) for f in formulas[:2]}
    if len(has_states) > 1 and place in (None, EVERY):
        context.step = Step(condition, condition)
        return DOUBTED  # it is about a point that was not identified
    _go_astray(context, step, condition, place)
    return condition_slip(context, place, sound, condition, evidence, "step")


def _go_astray(context: Context, step: Step, condition: Formula, place: Place | None) -> None:
    context.step = Step(condition, step.sound, True)
    if isinstance(step.sound, tuple) and place not in (None, EVERY, LOST):
        context.place.criteria[step.sound[-1]] = condition


def _follows_from_earlier(context: Context, place: Place | None, condition: Formula) -> bool:
    """The two halves of a double inequality are taken one after the other."""
    for earlier in context.recent[-4:]:
        with suppress(Unknown):
            if isinstance(earlier, And) and fit(context, place, Holding(earlier), condition)[1]:
                return True
    return False


def _joins_earlier(context: Context, place: Place | None, step: Step, condition: Formula) -> bool:
    """Whether a narrower condition is this step together with those just before it."""
    for count in range(2, min(6, len(context.recent)) + 1):
        try:
            if all(fit(context, place, Holding(all_of(context.recent[-count:])), condition)[:2]):
                return True
        except Unknown:
            break
    return False


def _towards_goal(context: Context, condition: Formula, relation: Relation) -> Finding | None:
    assert context.goal
    try:
        sufficient, necessary, evidence = fit(
            context, context.place, Being(context.goal), condition
        )
    except Unknown:
        return None
    if necessary and (sufficient or uses_jacobian(condition)):
        context.step = Step(condition, condition)
        return RIGHT
    if necessary or not context.goal_is_near or not context.certain or context.states_in(condition):
        return None
    finding = judge_conditional(
        context, context.place, Being(context.goal), condition, "need", False, "condition"
    )
    context.place.criteria[context.goal[-1]] = condition
    context.step = Step(condition, context.goal, True)
    return finding
