"""Equalities that bring in a name: for a point, a function, a critical value or anything else."""

from dataclasses import replace

from .._formula.tree import Call, Matrix, Sym, Tuple, names, walk
from .calculus import Unknown, either_sign
from .context import EVERY, Context, Term, Thread
from .link import Link, plain_name, strangers
from .naming import adopt_function, customary
from .notation import JACOBIAN
from .parameters import assign, critical_parameter, judge_threshold
from .points import judge_point
from .reproduction import R0
from .results import GIVEN, Finding
from .terms import as_written, plain_states
from .values import uses_jacobian
from .views import EIGENVALUE


def introduce(link: Link, name: str) -> Finding | None:
    """Give a new name its meaning. None says that its value is still to be judged."""
    context, thread, value = link.context, link.thread, link.term.formula
    if parameter := critical_parameter(context, name):
        finding = judge_threshold(context, parameter, context.written_out(value))
        is_meant = "critical" in context.cues or name.endswith(("c", "crit"))
        finding = finding if is_meant or finding.verdict != "wrong" else GIVEN
        context.define(name, value)
        thread.false = finding.is_false
        return finding
    letter = name.partition("_")[0]
    if link.relation.quantity == "eigenvalues" and len(letter) < 7 and letter != "R":
        context.eigenvalue_names[letter] = None
        thread.head = replace(thread.head, formula=EIGENVALUE)
        return None
    if name in context.implied and link.is_asserted:
        context.define(name, context.implied.pop(name))
        return None
    if meaning := customary(context, name, link.term, link.relation):
        context.alias(name, meaning)
        thread.head = replace(thread.head, formula=meaning)
        return None
    if value in (JACOBIAN, R0) or (isinstance(value, Call) and uses_jacobian(value)):
        context.alias(name, value)
        thread.head, thread.links = link.term, thread.links - 1
        return GIVEN
    if strangers(context, value):
        raise Unknown
    context.define(name, value)
    if context.supposed and not names(value):
        context.case_values.add(name)
    parts = (
        isinstance(n, Matrix) or getattr(n, "function", "") == "next generation"
        for n in walk(value)
    )
    if any(parts) and name not in ("F", "V"):
        context.matrix = Sym(name)
    return GIVEN


def name_function(context: Context, thread: Thread, function: Term) -> Finding:
    """dS/dt = f(S)"""
    call, state = function.formula, names(thread.head.formula)[0]
    assert isinstance(call, Call)
    variables = tuple(names(*call.arguments))
    frames = [frame for frame in context.dynamics.frames if set(frame.kept) == set(variables)]
    if not frames or state not in variables:
        raise Unknown
    body = context.dynamics.in_frame(frames[0])[state]
    is_change = getattr(thread.head.formula, "mark", "") == "Δ"
    context.functions[call.function] = variables, body - Sym(state) if is_change else body
    context.reader.vocabulary.functions.add(call.function)
    if not is_change:
        adopt_function(context, call.function, frames[0])
    thread.links -= thread.last is thread.head
    return GIVEN


def judge_named_point(link: Link) -> Finding | None:
    """(S, I) = (N, 0) or E_1 = (K, 0), but also (a, b) = (1, 2)."""
    context, head, value = link.context, link.head.formula, link.term.formula
    plain, labels = plain_states(context, head)
    states = context.states_in(plain) if isinstance(plain, Tuple) else []
    if isinstance(head, Tuple) and len(states) != len(head.items):
        if not (
            isinstance(value, Tuple)
            and set(map(plain_name, head.items)) <= {*context.dynamics.parameters}
        ):
            raise Unknown
        for name, item in zip(names(head), value.items, strict=False):
            assign(context, name, item, link.relation)
        return GIVEN
    name = plain_name(head)
    if not (name or states) or ("start" in context.cues and "equilibrium" not in context.cues):
        raise Unknown
    is_claimed = context.solving or labels - {"0"} or name[:1] in ("E", "P")
    lenient = not is_claimed or link.relation.mood in ("if", "let")
    inner = sorted(plain_states(context, value)[1])
    for sign, choice in zip(("plus", "minus"), either_sign(value), strict=False):
        place = judge_point(context, link.term.text, choice, states, link.approximate, lenient)
        for label in filter(None, [*(sorted(labels) or [name]), *inner]):
            if place is not EVERY:
                context.labels[label.replace("pm", sign)] = place
            elif name and inner and label not in inner:
                context.pending_labels[label] = inner[0]
    if name:
        written = names(as_written(context, link.head.text)[0])[0]
        context.reader.vocabulary.learn(written)
        if place is EVERY:
            context.turn_to(EVERY, certain=False)
        else:
            context.labels[written] = place
    return None
