"""Read one side of a relation, and work out what the writer's symbols stand for."""

import re
from itertools import combinations

from .._formula.tree import Call, Formula, Sym, Tuple, names, rebuild, size, substitute
from .._reading.source import Text
from .calculus import Unknown, derivative
from .context import Context, Function, Term
from .dynamics import Frame
from .notation import DETERMINANT, DISCRIMINANT, JACOBIAN, SLOPE, TRACE
from .reproduction import R0
from .views import EIGENVALUE

_LONGEST = 1500
_JACOBIAN = re.compile(r"(?:Jac|J|D[fFG])(?:_?(\w+))?")
_SPOKEN = {"slope": SLOPE, "discriminant": DISCRIMINANT, "disc": DISCRIMINANT}
_CUSTOMARY = {
    "tau": TRACE,
    "Delta": DETERMINANT,
    "T": TRACE,
    "D": DETERMINANT,
    "delta": DETERMINANT,
}


def as_written(context: Context, text: Text) -> list[Formula]:
    """One formula, or two if it has a slash that can be read either way."""
    if len(text) > _LONGEST:
        raise Unknown
    reader = context.reader
    reader.greedy = False
    found = [reader.read(text)]
    if reader.slashed:
        reader.greedy = True
        found.append(reader.read(text))
    return found


def read_term(context: Context, text: Text) -> Term:
    first, *others = (resolved(context, formula) for formula in as_written(context, text))
    return Term(text, first, tuple(others))


def jacobian_label(context: Context, name: str) -> str | None:
    """ "" for J itself, "star" for J*, and None if the name is not a Jacobian's."""
    base, _, label = name.partition("_")
    if context.aliases.get(base) == JACOBIAN:
        return label
    match = None if context.is_known(name) else _JACOBIAN.fullmatch(name)
    return (match[1] or "") if match else None


def is_eigenvalue(context: Context, name: str) -> bool:
    base = re.sub(r"_?(\d+|plus|minus|pm|i|k)$", "", name)
    return (
        not context.is_known(name)
        and not context.is_known(base)
        and base in ("lambda", "lam", *context.eigenvalue_names)
    )


def resolved(context: Context, node: Formula) -> Formula:
    def inner(child: Formula) -> Formula:
        return resolved(context, child)

    if isinstance(node, Sym):
        return _name(context, node)
    if not isinstance(node, Call):
        return rebuild(node, inner)
    name = node.function.rstrip("'")
    if name == "partial":
        function, variable = names(node.arguments[0])[0], names(node.arguments[1])[0]
        if function in context.dynamics.states and not getattr(node.arguments[0], "mark", ""):
            return Sym(function, "'") / Sym(variable, "'")
        if function in context.names:
            return derivative(_in_parameters(context, context.written_out(Sym(function))), variable)
        if isinstance(node.arguments[0], Sym) and node.arguments[0].mark == "'":
            return derivative(
                context.dynamics.in_frame(context.frame).get(function, node), variable
            )
        return derivative(function_called(context, function)[1], variable)
    arguments = tuple(map(inner, node.arguments))
    if jacobian_label(context, name) is not None:
        if len(arguments) == 1 and isinstance(arguments[0], Tuple):
            arguments = arguments[0].items
        is_label = len(arguments) == 1 and getattr(arguments[0], "name", "") in context.labels
        return Call("J at label" if is_label else "J at", arguments)
    if node.function == f"{name}'" and name in context.model_functions and len(arguments) == 1:
        return Call("slope at", arguments)
    if name in context.functions or re.fullmatch(r"[fgFG](_?\w)?", name):
        variables, body = function_called(context, name)
        if len(variables) != len(arguments) or (node.function != name and len(variables) > 1):
            raise Unknown
        for _ in node.function[len(name) :]:
            body = derivative(context.written_out(body), variables[0])
        result = substitute(context.written_out(body), dict(zip(variables, arguments, strict=True)))
        if size(body) * max(map(size, arguments)) > 5000:
            raise Unknown
        return result
    return Call(node.function, arguments)


def _in_parameters(context: Context, formula: Formula) -> Formula:
    """With the formula for each coordinate such as B*, so that it can be differentiated."""
    for name in names(formula):
        if found := context.decorated(name):
            place = context.labels.get(found[1])
            if not place or found[0] not in place.coordinates:
                raise Unknown
            formula = substitute(formula, {name: place.coordinates[found[0]]})
    return formula


def _name(context: Context, node: Sym) -> Formula:
    name = node.name
    if node.mark == "'" and (
        name in context.functions or name == "f" and not context.is_known("f")
    ):
        return SLOPE
    if node.mark:
        return node
    if name in context.aliases:
        return context.aliases[name]
    if context.is_known(name) or context.decorated(name):
        return node
    if jacobian_label(context, name) is not None:
        return JACOBIAN
    if is_eigenvalue(context, name):
        return context.eigenvalue_names.get(name) or EIGENVALUE
    if name in _CUSTOMARY and context.frame_known and name not in context.own_letters:
        return _CUSTOMARY[name]
    if name.lower() in _SPOKEN:
        return _SPOKEN[name.lower()]
    if name in ("R_0", "R0"):
        return R0
    if name in context.functions or re.fullmatch(r"[fg](_\w+)?", name):
        return function_called(context, name)[1]
    return node


def function_called(context: Context, name: str) -> Function:
    """The writer's own function. Unless defined, f and g are the right-hand sides."""
    if name in context.functions:
        return context.functions[name]
    base, _, below = name.partition("_")
    if below in context.dynamics.states:
        variables, body = function_called(context, base)
        return variables, derivative(body, below)
    sides = list(context.dynamics.in_frame(context.frame).values())
    position = {"f": 0, "g": 1, "f1": 0, "f2": 1, "f3": 2}.get(name.lower().replace("_", ""), 9)
    if position >= len(sides) or (len(sides) > 2 and len(name) == 1):
        raise Unknown
    return context.frame.kept, sides[position]


def frames_of_size(context: Context, count: int) -> list[Frame]:
    """The present frame first; then the other reductions, the blocks, and a pair the other way."""
    dynamics = context.dynamics
    blocks = (
        [Frame(kept) for kept in combinations(dynamics.states, count)]
        if len(dynamics.states) < 7
        else []
    )
    frames = [f for f in (context.frame, *dynamics.frames, *blocks) if len(f.kept) == count]
    return list(dict.fromkeys(frames))


def plain_states(context: Context, formula: Formula) -> tuple[Formula, set[str]]:
    """The formula with S for S*, and the labels that were taken off."""
    found = {name: context.decorated(name) for name in names(formula)}
    marked = {name: parts for name, parts in found.items() if parts}
    plain = substitute(formula, {name: Sym(state) for name, (state, _) in marked.items()})
    return plain, {label for _, label in marked.values()}
