"""Judge inequalities: as facts, as steps from one to the next, and as conditions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._formula.tree import (
    ONE,
    ZERO,
    Formula,
    Num,
    Rel,
    Sym,
    all_of,
    children,
    names,
    rebuild,
    walk,
)
from .arrays import Array
from .behaviour import has_property
from .calculus import Unknown
from .comparing import Truth, often, truth
from .context import EVERY, LOST, Context, Place, Step
from .corrections import shown
from .evidence import at_sample, first, repaired
from .notation import JACOBIAN
from .places import narrowed, remembered, view_at
from .points import plain_states
from .results import DOUBTED, FOLLOWS, GIVEN, RIGHT, UNDECIDED, Evidence, Finding
from .statements import Relation
from .values import frames_for, is_rate, uses_jacobian
from .views import EIGENVALUE, View

Claimed = Callable[[View], Truth]
SIGNS = {"<": "<", ">": ">", "≤": "<=", "≥": ">=", "≠": "!="}
_REVERSED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "!=": "!=", "=": "="}


@dataclass(frozen=True)
class Holding:
    """With λ in it, a condition is meant of the leading eigenvalue."""

    condition: Formula

    def __call__(self, view: View) -> Truth:
        if EIGENVALUE in walk(self.condition):
            spectrum = view.spectrum(view.context.matrix)
            growth = np.abs(spectrum) if view.world.dynamics.discrete else np.real(spectrum)
            leading = np.argmax(np.nan_to_num(growth), axis=-1)[..., None]
            view = view.given(EIGENVALUE, np.take_along_axis(spectrum, leading, -1)[..., 0])
        return truth(view, self.condition)


@dataclass(frozen=True)
class Being:
    words: tuple[str, ...]
    negated: bool = False

    def __call__(self, view: View) -> Truth:
        found = has_property(view, self.words)
        return ~found if self.negated else found


def place_for(context: Context, *formulas: Formula) -> Place | None:
    """Where the states in an inequality are meant to be. None is anywhere."""
    labels = set().union(*(plain_states(context, formula)[1] for formula in formulas))
    for label in sorted(labels):
        if label in context.labels and not (
            label == "star" and context.certain and context.place_age == 0
        ):
            return context.labels[label]
    if any(map(is_rate, formulas)):
        return None
    is_local = labels or uses_jacobian(*formulas) or any(EIGENVALUE in walk(f) for f in formulas)
    if is_local:
        return None if context.place_age < 0 else context.place
    if context.states_in(*map(context.written_out, formulas)):
        return context.place if context.certain and context.place_age <= 1 else None
    return context.place if context.place not in (EVERY, LOST) else None


def domains(view: View, within: Array = True) -> list[Array]:
    """The samples that a claim may be about, the narrowest first."""
    case: Array = True
    for part in view.context.case:
        try:
            case = case & Holding(part)(view).holds
        except Unknown:
            continue
    choices = [view.feasible & case, view.present & case, view.feasible, view.present]
    return [choice for choice in choices if (choice & within).any()]


def relate(view: View, claim: Truth, condition: Truth, domain: Array) -> tuple[bool, bool]:
    """Whether the condition is sufficient for the claim, and whether it is necessary."""
    return not often(claim.fails, condition.holds & domain), not often(
        condition.fails, claim.holds & domain
    )


def views_for(
    context: Context, place: Place | None, condition: Formula, believed: bool, jacobian: bool
) -> Iterator[View]:
    """In general; then with the numbers in force, apart from those that the condition is about."""
    free = {
        name: value
        for name, value in context.numbers.items()
        if name not in names(context.written_out(condition))
    }
    choices = [{}, free] if free else [{}]
    if context.dynamics.guessed_total:
        choices.append({"N": ONE})
    for fixed in choices:
        for frame in frames_for(context, JACOBIAN)[:1] if jacobian else [context.frame]:
            yield view_at(context, context.world(fixed, believed), place, believed, frame)


def fit(
    context: Context,
    place: Place | None,
    claim: Claimed,
    condition: Formula,
    believed: bool = False,
) -> tuple[bool, bool, Evidence | None]:
    """Whether a condition is sufficient and necessary under the kindest reading, or a counterexample."""
    best: tuple[bool, bool, Evidence | None] | None = None
    about_coordinates = isinstance(claim, Holding) and bool(
        plain_states(context, claim.condition)[1]
    )
    for view in views_for(context, place, condition, believed, True):
        said, given = claim(view), Holding(condition)(view)
        choices = domains(view, given.holds) or domains(view)
        for domain in choices:
            if not ((said.holds | said.fails) & (given.holds | given.fails) & domain).any():
                continue
            sufficient, necessary = relate(view, said, given, domain)
            if not (given.holds & domain).any() and not (said.holds & domain).any():
                continue
            is_empty = not ((said.fails | given.fails) & domain).any()
            if (
                is_empty
                and said.fails.any()
                and (about_coordinates or (not context.case and often(said.fails, given.holds)))
            ):
                continue  # both are true of any feasible point, so this says nothing of either
            if best is None or sufficient + necessary > best[0] + best[1]:
                wrong = domain & (
                    given.holds & said.fails if not sufficient else given.fails & said.holds
                )
                kindest, states = view, [] if place else context.states_in(condition)
                best = (
                    sufficient,
                    necessary,
                    Evidence(
                        at_sample(view, first(wrong, view), states),
                        "holds" if not sufficient else "fails",
                    ),
                )
    if best is None:
        raise Unknown
    if all(best[:2]) and (edge := _near_edge(context, kindest, condition)):
        said, given = claim(edge), Holding(condition)(edge)
        domain = (domains(edge, given.holds) or [edge.present])[0]
        # Many samples must disagree: so near an edge, a few may be ill-conditioned.
        extra, missed = domain & given.holds & said.fails, domain & given.fails & said.holds
        if max(extra.sum(), missed.sum()) > 0.1 * domain.sum():
            wrong = max(extra, missed, key=np.sum)
            evidence = Evidence(
                at_sample(edge, first(wrong, edge), ()), "holds" if wrong is extra else "fails"
            )
            return wrong is not extra, wrong is not missed, evidence
    return best


def _near_edge(context: Context, view: View, condition: Formula) -> View | None:
    """Random samples could not tell n < 16 from n < 18. These lie just either side of the 18."""
    formula = context.written_out(condition)
    relations = [node for node in walk(formula) if isinstance(node, Rel)]
    relations = [
        r
        for r in relations
        if any(
            isinstance(n, Num) and n.value not in (0, 1)
            for side in (r.left, r.right)
            for n in walk(side)
        )
    ]
    free = [name for name in names(*relations) if name not in view.world.fixed]
    if (
        not free
        or not set(names(formula)) <= set(context.dynamics.parameters)
        or uses_jacobian(formula)
    ):
        return None
    world = view.world.across([r.left - r.right for r in relations], free[0])
    return view_at(context, world, view.place, view.believed, view.frame)


def condition_slip(
    context: Context,
    place: Place | None,
    claim: Claimed,
    condition: Formula,
    evidence: Evidence | None,
    reason: str,
) -> Finding:
    def works(candidate: Formula) -> bool:
        return all(fit(context, place, claim, candidate)[:2])

    def turned(node: Formula) -> Formula:
        return (
            Rel(node.left, _REVERSED[node.relation], node.right)
            if isinstance(node, Rel)
            else rebuild(node, turned)
        )

    found = Finding("wrong", reason, evidence=evidence)
    try:
        if works(turned(condition)):
            return replace(found, reason="reversed", expected=shown(turned(condition)))
        if isinstance(condition, Rel):
            for side in ("right", "left"):
                repair = repaired(
                    context,
                    getattr(condition, side),
                    lambda f, side=side: works(replace(condition, **{side: f})),
                    most=40,
                )
                if repair:
                    return replace(
                        repair,
                        expected=shown(replace(condition, **{side: Sym(repair.expected)})),
                        evidence=evidence,
                    )
    except Unknown:
        pass
    return found


def judge_conditional(
    context: Context,
    place: Place | None,
    claim: Claimed,
    condition: Formula,
    strength: str,
    partial: bool,
    reason: str,
) -> Finding:
    """The claim holds if, only if, or exactly when the condition does."""
    sufficient, necessary, evidence = fit(context, place, claim, condition)
    if sufficient and necessary:
        return RIGHT
    enough = {"if": sufficient, "need": necessary}.get(strength, False)
    if context.has_slipped and not enough:
        believed = fit(context, place, claim, condition, believed=True)
        if {"if": believed[0], "need": believed[1]}.get(strength, all(believed[:2])):
            return FOLLOWS
        step = context.step
        if (
            step
            and step.false
            and all(fit(context, place, Holding(step.condition), condition, True)[:2])
        ):
            return FOLLOWS
    if enough:
        return (
            RIGHT
            if uses_jacobian(condition) or not names(condition)
            else Finding("unchecked", "one-way")
        )
    if partial:
        return DOUBTED
    return condition_slip(context, place, claim, condition, evidence, reason)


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
    context.case.append(condition)
    context.case_is_near = True
    context.case_kind, context.case_is_new = (
        kind if not context.case[1:] else context.case_kind,
        True,
    )
    if not _true_of_numbers(context, condition):
        context.numbers_current = False


def _true_of_numbers(context: Context, condition: Formula) -> bool:
    return bool(context.dynamics.numbers)


def note_boundary(context: Context, condition: Formula) -> None:
    context.boundaries += [
        node.left - node.right for node in walk(condition) if isinstance(node, Rel)
    ]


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
    if relation.mood in ("if", "at", "let", "assume") or (
        relation.link == "next" and _opens_case(context, relation)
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
    if (step.false or context.has_slipped) and not trivial:
        if all(fit(context, place, Holding(step.condition), condition, believed=True)[:2]):
            context.step = Step(condition, step.sound, True)
            if isinstance(step.sound, tuple) and place not in (None, EVERY, LOST):
                context.place.criteria[step.sound[-1]] = condition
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
    context.step = Step(condition, step.sound, True)
    if isinstance(step.sound, tuple) and place not in (None, EVERY, LOST):
        context.place.criteria[step.sound[-1]] = condition
    return condition_slip(context, place, sound, condition, evidence, "step")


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
