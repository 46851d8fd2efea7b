"""Learn the writer's names for things, by what they are set equal to and by custom."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._formula.tree import (
    ONE,
    ZERO,
    Call,
    Formula,
    Matrix,
    Pow,
    Rel,
    Sym,
    names,
    number,
    substitute,
)
from .calculus import Unknown
from .comparing import compare
from .conditions import Being, fit
from .context import Context, Place, Term
from .disease import disease_free
from .dynamics import Frame
from .notation import DETERMINANT, DISCRIMINANT, JACOBIAN, SLOPE, TRACE
from .places import view_at
from .reproduction import LINEARISED, NEW, R0, TRANSFERS
from .results import FOLLOWS, GIVEN, RIGHT, UNDECIDED, Finding
from .statements import Relation
from .terms import frames_of_size
from .values import believe, is_true, judge_value

_CONTROLS = "(?i)vaccin|immuni[sz]|treatment|quarantin|isolation|culling|control"
QUANTITIES: dict[str, Formula] = {
    "trace": TRACE,
    "determinant": DETERMINANT,
    "jacobian": JACOBIAN,
    "slope": SLOPE,
    "r0": R0,
    "discriminant": DISCRIMINANT,
}


def customary(context: Context, name: str, value: Term, relation: Relation) -> Formula | None:
    """What a new name is meant to be, if the words before it or its value show that."""
    is_matrix = isinstance(value.formula, Matrix) and len(value.formula.rows) == len(
        value.formula.rows[0]
    )
    if is_matrix and name in ("F", "V"):
        return _next_generation_part(context, name, value)
    quantity = QUANTITIES.get(relation.quantity)
    if is_matrix and (
        quantity == JACOBIAN
        or (name in "AMLB" and is_true(context, Term(value.text, JACOBIAN), value))
    ):
        return JACOBIAN
    if is_matrix and name == "A" and "F" not in context.aliases:
        return JACOBIAN
    if quantity == DISCRIMINANT and (not context.frame_known or len(context.frame.kept) != 2):
        return None  # of some other quadratic
    if quantity and quantity != JACOBIAN and not is_matrix and (quantity != R0 or name[0] == "R"):
        return quantity
    if name in ("tau", "Delta", "T", "D") and not is_matrix and relation.mood == "assert":
        guesses = [TRACE] if name in ("tau", "T") else [DETERMINANT, DISCRIMINANT]
        for guess in guesses:
            if is_true(context, Term(value.text, guess), value):
                return guess
        is_planar = context.frame_known and len(context.frame.kept) == 2
        if is_planar and len(name) > 1 and not context.cues & {"word", "cycle"}:
            return guesses[0]
    return None


def _next_generation_part(context: Context, name: str, value: Term) -> Formula | None:
    assert isinstance(value.formula, Matrix)
    world = context.world({})
    if len(value.formula.rows) != len(disease_free(world)[1]) or context.dynamics.discrete:
        return None
    context.turn_to(Place(role="free"))
    if name == "V":
        return Sym("F") - LINEARISED if "F" in context.names else TRANSFERS
    # Any gain of an infected class may be counted as a new infection.
    view = view_at(context, world, context.place)
    claimed, usual, whole = (view.value(f).entries for f in (value.formula, NEW, LINEARISED))
    present = view.present[0]
    other = np.isclose(claimed, usual) | (np.isclose(claimed, whole) & (whole > 0))
    differs = not np.broadcast_to(np.isclose(claimed, usual), other.shape)[..., present, :, :].all()
    return None if differs and other[..., present, :, :].all() else NEW


def judge_r0(
    context: Context, head: Term, value: Term, relation: Relation, approximate: bool
) -> Finding:
    """The first formula for R_0. Any that passes 1 where the disease can invade will do."""
    try:
        if is_true(context, head, value, approximate):
            return RIGHT
        if "F" in context.names and "V" in context.aliases:
            own = Call("rho", (Sym("F") * Pow(context.aliases["V"], number(-1)),))
            if is_true(context, replace(head, formula=own), value, approximate):
                _redefine_r0(context, value.formula)
                return RIGHT
        free = Place(role="free")
        threshold = all(fit(context, free, Being(("unstable",)), Rel(value.formula, ">", ONE))[:2])
    except Unknown:
        threshold = None
    has_rival = re.search(r"R_?\{?‹?(v|c|e|eff|p|V)\b", context.script)
    is_initial = any(
        name.endswith(("0", "_initial")) for name in names(value.formula) if name in context.names
    )
    is_defined = is_initial or relation.mood in ("let", "assume") and relation.quantity != "r0"
    is_defined = is_defined or (not threshold and _is_without_control(context, value.formula))
    if threshold is None or threshold or has_rival or is_defined or context.dynamics.guessed_total:
        if not names(value.formula):
            return UNDECIDED
        _redefine_r0(context, value.formula)
        is_root = threshold and is_true(
            context, replace(head, formula=Pow(R0, number(1) / 2)), value
        )
        return (
            RIGHT
            if is_root
            or threshold
            and relation.mood == "assert"
            and len(disease_free(context.world({}))[1]) > 1
            and is_true(context, replace(head, formula=R0**2), value)
            else GIVEN
        )
    finding = judge_value(context, head, value, None, False, approximate)
    believe(context, R0, value.formula, not finding.is_false)
    return finding


def restores_r0(context: Context, value: Term) -> bool:
    """After a formula of their own for R_0, the writer may give the usual one."""
    if not names(value.formula) or not is_true(context, Term(value.text, R0), value):
        return False
    _redefine_r0(context, context.written_out(value.formula))
    return True


def _is_without_control(context: Context, formula: Formula) -> bool:
    """In a model with vaccination or treatment, R_0 is often kept for the model without it."""
    if "approximate" in context.cues and "without" in context.script.lower():
        return True
    if not re.search(_CONTROLS, context.script):
        return False
    absent = {*context.dynamics.parameters} - {*names(context.written_out(formula)), "mu", "gamma"}
    for name in sorted(absent):
        with suppress(Unknown):
            free = view_at(context, context.world({name: ZERO}), Place(role="free"))
            if compare(free, R0, formula).holds:
                return True
    return False


def _redefine_r0(context: Context, formula: Formula) -> None:
    context.define("R_0", formula)
    context.aliases["R0"] = Sym("R_0")


def define_function(context: Context, call: Call, value: Term) -> Finding:
    """f(x) = ..., which is right if it is the model's own right-hand side."""
    variables = tuple(names(*call.arguments))
    body = context.written_out(value.formula)
    context.functions[call.function] = variables, body
    context.reader.vocabulary.functions.add(call.function)
    for believed in (False, True)[: 1 + bool(context.mistaken)]:
        world = context.world({}, believed)
        for frame in frames_of_size(context, len(variables)):
            kept = (
                frame.kept
                if set(variables) - set(frame.kept) and not context.states_in(call)
                else variables
            )
            if set(kept) == set(frame.kept) and frame in world.dynamics.frames:
                own = substitute(
                    body, {old: Sym(new) for old, new in zip(variables, kept, strict=True)}
                )
                for side in world.dynamics.in_frame(frame).values():
                    if any(
                        compare(view_at(context, w, None), side, own).holds
                        for w in context.worlds(believed)
                    ):
                        adopt_function(context, call.function, frame)
                        return FOLLOWS if believed else RIGHT
    return GIVEN


def name_right_side(context: Context, name: str, variable: str) -> None:
    """Call the right-hand side h(x)."""
    frames = [frame for frame in context.dynamics.frames if frame.kept == (variable,)]
    is_free = not context.is_known(name) and name not in context.functions
    if (
        frames
        and is_free
        and name not in "fF"
        and not re.search(rf"{name}\({variable}\)[\s$]*:?=", context.script)
    ):
        context.functions[name] = (variable,), context.dynamics.in_frame(frames[0])[variable]
        context.reader.vocabulary.functions.add(name)
        adopt_function(context, name, frames[0])


def adopt_function(context: Context, name: str, frame: Frame) -> None:
    context.frame = frame
    if len(frame.kept) == 1:
        context.model_functions.add(name)
