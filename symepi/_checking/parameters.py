"""Judge equations between parameters: numbers that are put in, and thresholds."""

import numpy as np

from .._formula.tree import ZERO, Formula, names, number
from .calculus import Unknown
from .comparing import compare
from .context import EVERY, Context
from .evidence import at_sample
from .notation import decoration
from .places import view_at
from .results import DOUBTED, FOLLOWS, GIVEN, RIGHT, UNDECIDED, Evidence, Finding
from .statements import Relation
from .worlds import World


def critical_parameter(context: Context, name: str) -> str:
    """The parameter of which H_c or r* is a special value."""
    found = None if context.is_known(name) else decoration(name, context.dynamics.parameters)
    return found[0] if found and not found[1].isdigit() else ""


def assign(context: Context, name: str, value: Formula, relation: Relation) -> Finding:
    value = context.written_out(value)
    if not set(names(value)) <= set(context.dynamics.parameters) - {name}:
        raise Unknown
    if "critical" in context.cues and relation.mood != "let":
        return judge_threshold(context, name, value)
    if names(value):
        if relation.mood in ("let", "assume") and not context.places:
            context.ties[name] = value
            return GIVEN
        found = _on_boundary(context, name, value)
        context.critical = {name: value}
        return (
            found
            if found and relation.mood == "assert"
            else GIVEN
            if relation.mood != "assert"
            else UNDECIDED
        )
    if relation.mood == "assert" and relation.link in ("so", "iff") and context.boundaries:
        if found := _on_boundary(context, name, value):
            return found
        if value == ZERO:
            return UNDECIDED  # a contradiction, which closes a case
    if not np.isfinite(view_at(context, context.world({}), None).scalar(value)):
        raise Unknown
    context.numbers = {**context.numbers, name: value}
    context.numbers_current = context.numbers_are_new = True
    context.numbers_in_doubt = False
    return GIVEN


def _on_boundary(context: Context, name: str, value: Formula) -> Finding | None:
    """Whether one of the conditions so far turns at this value."""
    others = {key: given for key, given in context.numbers.items() if key != name}
    for believed in (False, True)[: 1 + context.has_slipped]:
        for fixed in [{name: value}, {**others, name: value}][: 1 + bool(others)]:
            world = context.world(fixed, believed)
            for boundary in reversed(context.boundaries[-12:]):
                try:
                    place = context.place if context.place.coordinates else None
                    if compare(
                        view_at(context, world, place, believed), boundary, ZERO
                    ).holds and name in names(
                        context.written_out(boundary), *context.dynamics.equations.values()
                    ):
                        return (
                            FOLLOWS if believed or boundary in context.false_boundaries else RIGHT
                        )
                except Unknown:
                    continue
    return None


def _portrait(context: Context, world: World) -> np.ndarray:
    """For each sample, a code for how many equilibria have each number of unstable directions."""
    view = view_at(context, world, EVERY)
    spectrum = view.spectrum()
    growing = (np.abs(spectrum) > 1 if world.dynamics.discrete else np.real(spectrum) > 0).sum(
        axis=-1
    )
    zeros = sum(x == 0 for x in view.point.values())
    return np.where(view.feasible, 7.0**growing * 1.37**zeros, 0).sum(axis=0)


def judge_threshold(context: Context, name: str, value: Formula) -> Finding:
    """Something changes as the parameter passes this value."""
    if not set(names(value)) <= set(context.dynamics.parameters) - {name}:
        raise Unknown
    others = {} if names(value) else {key: x for key, x in context.numbers.items() if key != name}
    earlier = context.critical.get(name)
    if names(value) or not earlier:
        context.critical = {name: value}
    margin = number(1) / (100 if getattr(value, "text", "") else 2000)
    sides = [value * (1 + sign * margin) + sign * margin / 100 for sign in (-1, 1)]
    below, above = (_portrait(context, context.world({**others, name: side})) for side in sides)
    meaningful = np.real(view_at(context, context.world(others), None).scalar(value)) > 0
    changes = ~np.isclose(below, above) & (meaningful | (name in context.dynamics.real))
    if changes.mean() > 0.15:
        return RIGHT
    if found := _on_boundary(context, name, value):
        return FOLLOWS if context.has_slipped and found is not RIGHT else UNDECIDED
    view = view_at(context, context.world(others, True), None, True)
    if earlier and context.has_slipped and compare(view, earlier, value, True).holds:
        return FOLLOWS
    unknown = set(context.dynamics.parameters) - {name, *others}
    if "cycle" in context.cues or (unknown and not names(value)) or changes.mean() > 0.03:
        return DOUBTED
    if not names(value) and (context.dynamics.discrete or not context.numbers):
        return DOUBTED  # later doublings, and changes of type, are beyond this test
    at = at_sample(view_at(context, context.world({**others, name: value}), None), (0,), ())
    return Finding("wrong", "threshold", name, evidence=Evidence(at))
