"""Follow the writer from one point to another, by labels, roles, tuples and J(E_1)."""

from dataclasses import replace

import numpy as np

from .._formula.tree import Call, Formula, Sym, Tuple, names, rebuild, walk
from .._reading.source import Text
from .calculus import Unknown, either_sign
from .context import EVERY, LOST, Context, Place
from .notation import JACOBIAN, SLOPE
from .places import is_single, remembered, view_at
from .points import judge_point, locate
from .results import DOUBTED, UNDECIDED, Finding
from .statements import Mention
from .terms import as_written, frames_of_size, jacobian_label, read_term, resolved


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
            is_tuple = isinstance(formula, Tuple)
            finding = turn_to_formula(context, formula, mention.subject or is_tuple)
            if (
                finding
                and finding.verdict == "wrong"
                and is_tuple
                and mention.subject
                and any(cue.startswith("property") for cue in context.cues)
            ):
                context.say(mention.text, DOUBTED if "at" in context.cues else finding)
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
    elif not context.is_known(name):
        if context.place_age == 0 and context.certain and context.listed[-1:] == [context.place]:
            rivals = [
                n for n, p in context.labels.items() if p is context.place and n[0] == name[0]
            ]
            context.labels |= dict.fromkeys([name, *rivals], LOST if rivals else context.place)
        context.unexplained = name  # its coordinates may follow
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


def focused(context: Context, text: Text) -> Formula | None:
    """For J(E_1) or f'(K): turn to that point, and give the formula with plain J or the slope."""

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
        turn_to_formula(context, either_sign(resolved(context, target))[0])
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
