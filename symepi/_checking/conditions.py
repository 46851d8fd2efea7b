"""Whether a condition is sufficient for a claim, and whether it is necessary."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._formula.tree import (
    ONE,
    Formula,
    Num,
    Rel,
    Sym,
    names,
    rebuild,
    walk,
)
from .arrays import Array
from .behaviour import has_property
from .calculus import Unknown
from .comparing import Truth, often, truth
from .context import EVERY, LOST, Context, Place
from .corrections import shown
from .evidence import at_sample, first, repaired
from .notation import JACOBIAN
from .places import view_at
from .results import DOUBTED, FOLLOWS, RIGHT, Evidence, Finding
from .terms import plain_states
from .values import frames_for, is_rate, uses_jacobian
from .views import EIGENVALUE, View

Claimed = Callable[[View], Truth]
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
    """Whether a condition is sufficient, and necessary, at its kindest; and a counterexample."""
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


def _with_side(relation: Rel, left: bool, side: Formula) -> Rel:
    return replace(relation, left=side) if left else replace(relation, right=side)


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

    def works_as(swap: Callable[[Formula], Formula], side: Formula) -> bool:
        return works(swap(side))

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
        for flipped in (False, True) if isinstance(condition, Rel) else ():
            assert isinstance(condition, Rel)
            side = condition.left if flipped else condition.right
            swap = partial(_with_side, condition, flipped)
            if repair := repaired(context, side, partial(works_as, swap), most=40):
                return replace(
                    repair, expected=shown(swap(Sym(repair.expected))), evidence=evidence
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
    incomplete: bool,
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
    if incomplete or (strength == "if" and place is None and context.states_in(condition)):
        return DOUBTED
    return condition_slip(context, place, claim, condition, evidence, reason)


def note_boundary(context: Context, condition: Formula) -> None:
    context.boundaries += [
        node.left - node.right for node in walk(condition) if isinstance(node, Rel)
    ]
