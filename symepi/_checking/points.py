"""Judge that points are equilibria and that a list of them is complete, and turn to a point."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._formula.tree import Call, Formula, Matrix, Sym, Tuple, names, rebuild, substitute, walk
from .._reading.source import Text
from .calculus import Unknown, either_sign
from .comparing import compare
from .context import EVERY, LOST, Context, Place
from .evidence import at_sample, number, point_evidence
from .notation import JACOBIAN, SLOPE
from .places import by_formula, coincide, is_single, remembered, view_at
from .results import DOUBTED, FOLLOWS, RIGHT, UNDECIDED, Evidence, Finding
from .statements import Mention
from .terms import as_written, frames_of_size, jacobian_label, read_term
from .worlds import World


def plain_states(context: Context, formula: Formula) -> tuple[Formula, set[str]]:
    """The formula with S for S*, and the labels that were taken off."""
    found = {name: context.decorated(name) for name in names(formula)}
    marked = {name: parts for name, parts in found.items() if parts}
    plain = substitute(formula, {name: Sym(state) for name, (state, _) in marked.items()})
    return plain, {label for _, label in marked.values()}


def _orders(context: Context, count: int, states: Sequence[str]) -> list[tuple[str, ...]]:
    if states:
        return [tuple(states)]
    frames = frames_of_size(context, count)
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


def _by_name(context: Context, name: str) -> Place | None:
    found = context.decorated(name)
    label = context.pending_labels.get(name) or (found[1] if found else "")
    return context.labels.get(name) or context.labels.get(label)


def turn_to_formula(context: Context, formula: Formula, sure: bool = True) -> Finding | None:
    """Turn to the point that a label, a tuple or a value stands for."""
    if isinstance(formula, Sym) and not formula.mark:
        if place := _by_name(context, formula.name):
            context.turn_to(place)
            return None
        if found := context.decorated(formula.name):
            _bind(context, found[1])
            return None
        if formula.name in context.dynamics.states or not context.is_known(formula.name):
            if (
                formula.name not in (*context.dynamics.states, *context.functions, "J", "f")
                and sure
            ):
                context.turn_to(LOST)
            return None
    items = formula.items if isinstance(formula, Tuple) else (formula,)
    place, finding = locate(context, items)
    if finding.verdict in ("right", "follows") or (finding is UNDECIDED and place is not EVERY):
        context.turn_to(place)
    elif place is not EVERY and sure:
        context.turn_to(place if place in context.listed else LOST)
    return finding


def _bind(context: Context, label: str) -> None:
    """A label that was never explained is the point in hand, or else the one with no zero."""
    world = context.world({})
    if (
        context.place_age > 0
        or context.place is LOST
        or not is_single(view_at(context, world, context.place))
    ):
        inner = remembered(context, Place(role="inner"))
        context.turn_to(inner if is_single(view_at(context, world, inner)) else EVERY, False)
    if context.place is not EVERY:
        context.labels[label] = context.place


def judge_mention(context: Context, mention: Mention) -> None:
    if mention.role == "label":
        return _learn_label(context, mention.text)
    if mention.role:
        return _turn_to_role(context, mention.role, mention.text.chars.lower())
    known = list(context.places)
    try:
        formula = read_term(context, mention.text).formula
        if (
            mention.listed
            and not isinstance(formula, Sym)
            or (
                mention.listed
                and context.is_known(names(formula)[0])
                and names(formula)[0] not in context.dynamics.states
            )
        ):
            return _judge_listed(context, mention, formula)
        if (
            isinstance(formula, Tuple)
            or mention.subject
            or isinstance(formula, Sym)
            and (
                _by_name(context, formula.name)
                or context.place_age == 0
                and context.decorated(formula.name)
            )
        ):
            if "start" in context.cues and not mention.subject:
                return None
            turn_to_formula(context, formula, mention.subject or isinstance(formula, Tuple))
            context.places[len(known) :] = [p for p in context.places[len(known) :] if not p.slips]
            context.listed.append(context.place)
        elif (
            isinstance(formula, Sym)
            and formula.name[0] in "EP"
            and not context.is_known(formula.name)
        ):
            context.unexplained = formula.name
    except Unknown:
        if mention.subject:
            context.turn_to(LOST)
    return None


def _learn_label(context: Context, text: Text) -> None:
    """The endemic state E_1."""
    name = names(as_written(context, text)[0])[0]
    if place := _by_name(context, name):
        context.turn_to(place)
    elif (
        context.place_age == 0
        and context.place is not LOST
        and context.place.role
        or context.place_age == 0
        and context.certain
        and context.listed[-1:] == [context.place]
    ):
        context.labels[name] = context.place
    elif not context.is_known(name):
        context.unexplained = name
    context.reader.vocabulary.learn(name)


def _judge_listed(context: Context, mention: Mention, formula: Formula) -> None:
    if (
        not isinstance(formula, Tuple)
        and len(context.frame.kept) > 1
        and "±" not in mention.text.chars
    ):
        return
    for choice in either_sign(formula) if JACOBIAN not in walk(formula) else ():
        judge_point(context, mention.text, choice)


def judge_point(
    context: Context,
    text,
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


def _by_height(context: Context, upper: bool) -> Place:
    """One of the last two points that were named."""
    if len(context.last_list) < 2:
        return EVERY
    pair, state = context.last_list[-2:], context.frame.kept[0]
    world = context.present_world(believed=True)
    first, second = (view_at(context, world, place, True).point[state][0] for place in pair)
    return pair[upper == bool(np.sum(second > first) > np.sum(second < first))]


def _turn_to_role(context: Context, role: str, word: str = "") -> None:
    if role == "named":  # by a word such as washout, which the script itself must explain
        if context.place_age == 0 and context.certain:
            context.labels.setdefault(word, context.place)
        elif word in context.labels:
            context.turn_to(context.labels[word])
        else:
            is_origin = word in ("trivial", "extinction") and len(context.dynamics.states) == 1
            context.turn_to(
                remembered(context, Place(role="origin")) if is_origin else EVERY, is_origin
            )
            context.unexplained = word
        return None
    if role == "plural":
        context.certain &= context.thread_place is context.place
        return None
    if role in ("upper", "lower"):
        return context.turn_to(_by_height(context, role == "upper"), certain=False)
    if role in ("first", "last"):
        choices = context.last_list
        place = choices[role == "last"] if len(choices) > 1 else LOST
        return context.turn_to(place, certain=False)
    if context.place_age == 0 and context.listed and context.certain and role == "other":
        return None  # "(K, 0), the prey-only state"
    if role == "other":
        return context.turn_to(EVERY, certain=False)
    try:
        place = remembered(context, Place(role=role))
        if not view_at(context, context.world({}), place).present.any():
            place = LOST
    except Unknown:
        place = LOST
    context.turn_to(place)
    context.listed.append(place)
    return None


def focused(context: Context, text) -> Formula | None:
    """For J(E_1) or f'(K): turn to that point, and give the formula with plain J or the slope."""
    from .terms import resolved

    targets: list[Formula] = []

    def stripped(node: Formula) -> Formula:
        if (
            isinstance(node, Sym)
            and not node.mark
            and (label := jacobian_label(context, node.name))
        ):
            targets.append(Sym(label, "label"))
            return JACOBIAN
        if isinstance(node, Call):
            is_slope = (
                node.function.endswith("'")
                and node.function.count("'") == 1
                and _is_model_function(context, node.function[:-1])
            )
            if is_slope or jacobian_label(context, node.function) is not None:
                targets.append(
                    node.arguments[0] if len(node.arguments) == 1 else Tuple(node.arguments)
                )
                return SLOPE if is_slope else JACOBIAN
        return rebuild(node, stripped)

    formula = stripped(as_written(context, text)[0])
    if len(set(targets)) != 1:
        return None
    target = targets[0]
    if isinstance(target, Sym) and target.mark == "label":
        _turn_to_label(context, target.name)
    elif order := _state_order(context, target):
        frames = [f for f in frames_of_size(context, len(order)) if set(f.kept) == set(order)]
        context.frame = replace(frames[0], kept=order)
        context.turn_to(EVERY, certain=False)
        context.place_age = -1  # the general Jacobian is meant
    elif isinstance(target, Sym) and target.name in ("DFE", "EE"):
        _turn_to_label(context, target.name)
    else:
        turn_to_formula(context, resolved(context, target))
    return resolved(context, formula)


def _is_model_function(context: Context, name: str) -> bool:
    return name in context.model_functions or (
        name not in context.functions and name in "fF" and len(context.frame.kept) == 1
    )


def _state_order(context: Context, target: Formula) -> tuple[str, ...]:
    items = target.items if isinstance(target, Tuple) else (target,)
    order = tuple(
        item.name
        for item in items
        if isinstance(item, Sym) and item.name in context.dynamics.states
    )
    return order if len(set(order)) == len(items) else ()


def _turn_to_label(context: Context, label: str) -> None:
    role = {"dfe": "free", "df": "free", "ee": "inner", "end": "inner"}.get(label.lower())
    named = [
        p
        for name, p in context.labels.items()
        if name.replace("_", "")[1:] == label or name.replace("_", "") == label.replace("_", "")
    ]
    if role:
        _turn_to_role(context, role)
    elif named and not (context.certain and context.place_age == 0):
        context.turn_to(named[-1])
    elif context.place_age > 1:
        context.certain = False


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
