"""Judge a chain of relations link by link, and decide what kind of claim each link is."""

import re
from dataclasses import replace

from .._errors import InputError
from .._formula.tree import (
    ZERO,
    Call,
    Formula,
    Matrix,
    Pow,
    Rel,
    Sym,
    Tuple,
    all_of,
    any_of,
    names,
    size,
    substitute,
    walk,
)
from .._reading.source import Text
from .calculus import Unknown, derivative, either_sign
from .comparing import compare
from .conditions import (
    SIGNS,
    Holding,
    judge_conditional,
    judge_inequality,
    note_boundary,
    place_for,
)
from .context import EVERY, LOST, Context, Step, Term, Thread
from .dynamics import Frame, draw
from .eigenvalues import (
    has_eigenvalue,
    judge_characteristic,
    judge_eigenvalues,
    judge_of_eigenvalue,
    learn_coefficients,
    learn_eigenvalue_letter,
)
from .naming import adopt_function, customary, define_function, judge_r0
from .notation import JACOBIAN
from .parameters import assign, critical_parameter, judge_threshold
from .places import view_at
from .points import focused, judge_point, plain_states
from .reproduction import R0
from .results import DOUBTED, FOLLOWS, GIVEN, RIGHT, UNDECIDED, UNREAD, Finding
from .solving import judge_equation
from .statements import Chain, Condition, Relation
from .terms import as_written, is_eigenvalue, read_term
from .values import believe, is_constant, is_rate, is_true, judge_value, uses_jacobian
from .views import CHARACTERISTIC, EIGENVALUE

Inequality = tuple[Text, Formula, bool]  # with whether equalities led up to it


def read_head(context: Context, text: Text) -> Term:
    """The first term of a chain, which may turn attention to a point."""
    at_point = focused(context, text)
    try:
        literal = read_term(context, text)
    except Unknown:
        if at_point is None:
            raise
        return Term(text, at_point)
    return Term(text, at_point, literal.readings) if at_point else literal


def judge_relation(context: Context, relation: Relation) -> None:
    inequalities = judge_equalities(context, relation)
    for chain in relation.more:
        inequalities += judge_equalities(context, replace(relation, chain=chain))
    if not inequalities:
        context.step_is_last = False
        return
    condition = all_of(formula for _, formula, _ in inequalities)
    text = relation.chain.text
    if relation.condition:
        required = read_condition(context, relation.condition)
        note_boundary(context, required)
        place = place_for(context, condition, required)
        finding = judge_conditional(
            context,
            place,
            Holding(condition),
            required,
            relation.condition.strength,
            relation.condition.partial,
            "equivalence",
        )
        context.step = Step(required, condition, finding.verdict in ("wrong", "follows"))
        text, condition = relation.condition.chains[0].text, required
    else:
        finding = judge_inequality(context, condition, relation, inequalities[0][2])
    context.say(text, finding)
    context.recent.append(condition)
    context.step_is_last = True


def read_condition(context: Context, condition: Condition) -> Formula:
    if not condition.alternatives:
        raise Unknown
    alternatives = []
    for chains in condition.alternatives:
        found = [i for c in chains for i in judge_equalities(context, Relation(c.text, c))]
        alternatives.append(all_of(formula for _, formula, _ in found))
    return any_of(alternatives)


def judge_equalities(context: Context, relation: Relation) -> list[Inequality]:
    """Judge each equality of a chain, and give back its inequalities."""
    chain: Chain = relation.chain
    if not all(chain.terms):
        raise Unknown
    thread = context.thread if chain.continues else None
    context.thread = None
    if chain.continues and thread is None:
        raise Unknown
    texts = list(chain.terms)
    _learn_letters(context, relation)
    if thread is None:
        head = _head(context, texts.pop(0), chain.signs[0] in "=≈")
        thread = Thread(head, head)
    inequalities: list[Inequality] = []
    for sign, text in zip(chain.signs, texts, strict=True):
        if sign in SIGNS:
            term = (
                read_head(context, text)
                if not uses_jacobian(thread.head.formula)
                else read_term(context, text)
            )
            left = (
                thread.head
                if _is_quantity(context, thread.head.formula) and thread.links
                else thread.last
            )
            inequalities.append(
                (text, Rel(left.formula, SIGNS[sign], term.formula), thread.links > 0)
            )
            thread = Thread(term, term)
            continue
        start = chain.text.chars.rfind(sign, 0, _offset(chain.text, text))
        shown = (
            chain.text
            if len(chain.terms) == 2 and not chain.continues
            else chain.text[max(0, start) : _offset(chain.text, text) + len(text)]
        )
        try:
            finding = _link(context, thread, text, relation, sign == "≈")
        except (Unknown, InputError):
            finding, thread.false = UNREAD, False
            if chain.is_inequality:
                raise
        if finding:
            context.say(
                text
                if finding.verdict == "wrong"
                and "=" not in finding.expected
                and finding.reason != "equation"
                else shown,
                finding,
            )
        thread.links += 1
    context.thread = thread
    return inequalities


def _learn_letters(context: Context, relation: Relation) -> None:
    """A(x, y) = [...] is a Jacobian, and a characteristic equation is in an eigenvalue."""
    first, second = relation.chain.terms[0].chars, relation.chain.terms[-1].chars
    called = re.match(r"([A-Z])\(", first)
    if (
        called
        and not context.is_known(called[1])
        and called[1] not in "FV"
        and re.match(r"⟦|\[", second)
    ):
        context.alias(called[1], JACOBIAN)
    if "quantity:characteristic" in context.cues or re.match(r"‹?det", first):
        learn_eigenvalue_letter(context, relation.chain.terms[0])


def _offset(whole: Text, part: Text) -> int:
    position = whole.chars.find(part.chars)
    while position >= 0 and whole.starts[position] != part.starts[0]:
        position = whole.chars.find(part.chars, position + 1)
    return max(position, 0)


def _head(context: Context, text: Text, is_equality: bool) -> Term:
    """A name that is being defined is kept as it is written."""
    if is_equality and (
        call := re.fullmatch(r"([^\W\d]\w{0,3})\((\w+(?:⌊0⌋)?(?:, ?\w+)*)\)", text.chars)
    ):
        name, inside = call[1], re.split(", ?", call[2].replace("⌊0⌋", ""))
        from .._reading.alphabet import spell
        from .terms import jacobian_label

        name, inside = spell(name), [spell(x) for x in inside]
        is_new = (
            not context.is_known(name)
            and name not in context.functions
            and jacobian_label(context, name) is None
        )
        if is_new and all(
            x in context.dynamics.states or (x.isalpha() and not context.is_known(x))
            for x in inside
        ):
            if name.lower() not in (
                "tr",
                "det",
                "re",
                "im",
                "rho",
                "exp",
                "ln",
                "log",
                "sin",
                "cos",
            ):
                return Term(text, Call(name, tuple(map(Sym, inside))), (Sym("", "new function"),))
    return read_head(context, text)


def _is_quantity(context: Context, formula: Formula) -> bool:
    """Whether this has a value of its own, so that an equation with it states that value."""
    if isinstance(formula, Sym):
        return bool(formula.mark) and formula != EIGENVALUE or formula.name in context.names
    is_matrix = any(
        isinstance(node, Matrix)
        or getattr(node, "function", "") in ("next generation", "tr", "det")
        for node in walk(formula)
    )
    return (
        is_matrix
        or is_rate(formula)
        or uses_jacobian(formula)
        or getattr(formula, "function", "") == "nearest eigenvalue"
    )


def _new_name(context: Context, formula: Formula) -> str:
    is_new = isinstance(formula, Sym) and not formula.mark and not context.is_known(formula.name)
    return (
        formula.name
        if is_new and isinstance(formula, Sym) and not context.decorated(formula.name)
        else ""
    )


def _link(
    context: Context, thread: Thread, text: Text, relation: Relation, approximate: bool
) -> Finding | None:
    head, before = thread.head, thread.last if thread.links else None
    term = (
        _head(context, text, True)
        if _is_quantity(context, head.formula)
        and "(" in text.chars[:5]
        and text.chars[-1] == ")"
        and len(text) < 12
        and not uses_jacobian(head.formula)
        else None
    )
    if term and Sym("", "new function") in term.others:
        return _name_function(context, thread, term)
    term = read_term(context, text)
    thread.last = term
    if Sym("", "new function") in head.others:
        assert isinstance(head.formula, Call)
        if size(term.formula) > 1:
            thread.head = term
            return define_function(context, head.formula, term)
        thread.head = head = read_term(context, head.text)
    if isinstance(term.formula, Tuple) or any(
        isinstance(c, Tuple) for c in either_sign(term.formula)[:1]
    ):
        return _point(context, thread, term, relation, approximate)
    if name := _new_name(context, head.formula):
        found = _introduce(context, name, thread, term, relation, approximate)
        if found:
            return found
        head = thread.head
    elif name := _new_name(context, term.formula) if term.formula != Sym("i") else "":
        context.define(name, head.formula)
        return GIVEN
    finding = _by_kind(context, thread, term, before, relation, approximate)
    thread.false = finding.verdict in ("wrong", "follows")
    return finding


def _name_function(context: Context, thread: Thread, term: Term) -> Finding:
    """dS/dt = f(S)"""
    assert isinstance(term.formula, Call)
    variables = tuple(names(*term.formula.arguments))
    frames = [f for f in context.dynamics.frames if set(f.kept) == set(variables)]
    state = names(thread.head.formula)[0]
    if not frames or state not in variables:
        raise Unknown
    body = context.dynamics.in_frame(frames[0])[state]
    is_change = getattr(thread.head.formula, "mark", "") == "Δ"
    context.functions[term.formula.function] = variables, body - Sym(state) if is_change else body
    context.reader.vocabulary.functions.add(term.formula.function)
    if not is_change:
        adopt_function(context, term.formula.function, frames[0])
    thread.links -= thread.last is thread.head
    return GIVEN


def _point(
    context: Context, thread: Thread, term: Term, relation: Relation, approximate: bool
) -> Finding | None:
    head = thread.head.formula
    plain, labels = plain_states(context, head)
    states = context.states_in(plain) if isinstance(plain, Tuple) else []
    is_label = isinstance(head, Sym) and not head.mark
    if isinstance(head, Tuple) and len(states) != len(head.items):
        values = term.formula.items if isinstance(term.formula, Tuple) else ()
        if all(isinstance(n, Sym) and n.name in context.dynamics.parameters for n in head.items):
            for name, value in zip(names(head), values, strict=False):
                assign(context, name, value, relation)
            return GIVEN
        raise Unknown
    if not (is_label or states) or ("start" in context.cues and "equilibrium" not in context.cues):
        raise Unknown
    lenient = not (
        context.solving or labels - {"0"} or (is_label and names(head)[0][0] in "EP")
    ) or relation.mood in ("if", "let")
    own_labels = plain_states(context, term.formula)[1]
    for position, choice in enumerate(either_sign(term.formula)):
        place = judge_point(context, term.text, choice, states, approximate, lenient)
        for label in [
            *labels,
            *own_labels,
            *(names(thread.head.formula) if is_label and not labels else ()),
        ]:
            if place is not EVERY:
                context.labels[label.replace("pm", ("plus", "minus")[position])] = place
            elif is_label and own_labels and label not in own_labels:
                context.pending_labels[label] = next(iter(own_labels))
    if is_label:
        written = names(as_written(context, thread.head.text)[0])[0]
        context.reader.vocabulary.learn(written)
        if place is not EVERY:
            context.labels[written] = place
        else:
            context.turn_to(EVERY, certain=False)
    return None


def _introduce(
    context: Context, name: str, thread: Thread, term: Term, relation: Relation, approximate: bool
) -> Finding | None:
    """Give a new name its meaning. None says that its value is still to be judged."""
    if parameter := critical_parameter(context, name):
        finding = judge_threshold(context, parameter, context.written_out(term.formula))
        if (
            finding.verdict == "wrong"
            and "critical" not in context.cues
            and not name.endswith(("c", "crit"))
        ):
            finding = GIVEN
        context.define(name, term.formula)
        thread.false = finding.verdict in ("wrong", "follows")
        return finding
    if relation.quantity == "eigenvalues" and len(name.partition("_")[0]) < 7 and name[0] != "R":
        context.eigenvalue_names[name.partition("_")[0]] = None
        thread.head = replace(thread.head, formula=EIGENVALUE)
        return None
    if name in context.implied and relation.mood == "assert":
        context.define(name, context.implied.pop(name))
        return None
    meaning = customary(context, name, term, relation)
    if (
        meaning is None
        and term.formula in (JACOBIAN, R0)
        or (meaning is None and isinstance(term.formula, Call) and uses_jacobian(term.formula))
    ):
        context.alias(name, term.formula)
        thread.head = term
        thread.links -= 1
        return GIVEN
    if meaning is not None:
        context.alias(name, meaning)
        thread.head = replace(thread.head, formula=meaning)
        return None
    if name in names(term.formula) or not all(_has_meaning(context, n) for n in walk(term.formula)):
        raise Unknown
    context.define(name, term.formula)
    if (
        any(
            isinstance(n, Matrix) or getattr(n, "function", "") == "next generation"
            for n in walk(term.formula)
        )
        and name not in "FV"
    ):
        context.matrix = Sym(name)
    return GIVEN


def _has_meaning(context: Context, node: Formula) -> bool:
    if not isinstance(node, Sym) or node.mark:
        return True
    return (
        context.is_known(node.name)
        or bool(context.decorated(node.name))
        or node.name in ("e", "i", "pi")
    )


def _by_kind(
    context: Context,
    thread: Thread,
    term: Term,
    before: Term | None,
    relation: Relation,
    approximate: bool,
) -> Finding:
    head = thread.head
    left, right = head.formula, term.formula
    written = (
        as_written(context, head.text)[0]
        if re.fullmatch(r"[^\W\d]+(_\S+|\d)?", head.text.chars)
        else None
    )
    if (
        isinstance(written, Sym)
        and (left == EIGENVALUE or is_eigenvalue(context, written.name))
        and not has_eigenvalue(right)
    ):
        finding = judge_eigenvalues(context, [term], approximate, written.name)
        return (
            FOLLOWS
            if finding.verdict == "wrong"
            and before
            and thread.false
            and is_true(context, before, term, approximate)
            else finding
        )
    if has_eigenvalue(left) or has_eigenvalue(right):
        return _with_eigenvalue(context, thread, term, before, approximate)
    if (
        isinstance(left, Sym)
        and not left.mark
        and left.name in context.dynamics.parameters
        and not context.states_in(plain_states(context, right)[0])
    ):
        if before and thread.links:
            return judge_value(context, before, term, None, False, approximate)
        if not is_true(context, head, term) or not names(right):
            return assign(context, left.name, right, relation)
    if (
        left == R0
        and R0 not in context.beliefs
        and names(right)
        and not before
        and not is_rate(right)
    ):
        finding = judge_r0(context, head, term, relation, approximate)
        thread.head = read_term(context, head.text)
        return finding
    if _is_quantity(context, left) or (
        before and not context.states_in(plain_states(context, left)[0])
    ):
        return _quantity(context, thread, term, before, relation, approximate)
    return _between_expressions(context, thread, term, before, relation, approximate)


def _with_eigenvalue(
    context: Context, thread: Thread, term: Term, before: Term | None, approximate: bool
) -> Finding:
    head = thread.head
    if has_eigenvalue(head.formula) != has_eigenvalue(term.formula):
        polynomial, other = (before or head, term) if has_eigenvalue(head.formula) else (term, head)
        if (
            isinstance(polynomial.formula, Call)
            and polynomial.formula.function in ("Abs", "Re", "Im")
            and not uses_jacobian(polynomial.formula)
            and not any(isinstance(n, Matrix) for n in walk(polynomial.formula))
        ):
            return judge_of_eigenvalue(context, polynomial, other, approximate)
        if other.formula == ZERO or isinstance(polynomial.formula, Pow):
            found = judge_characteristic(context, polynomial, other)
            return FOLLOWS if found.verdict == "wrong" and thread.false else found
        raise Unknown
    if learn_coefficients(context, term.formula):
        return GIVEN
    if is_true(context, head, replace(term, formula=-term.formula)) and uses_jacobian(head.formula):
        return RIGHT  # det(J - λI) and det(λI - J) are used alike
    if (
        head.formula != ZERO
        and not before
        and not _is_quantity(context, head.formula)
        and not is_true(context, head, term)
    ):
        found = judge_characteristic(context, head, term)
        if found.verdict != "wrong":
            return found
    finding = judge_value(context, head, term, before, thread.false, approximate)
    if finding.verdict == "wrong" and context.place not in (EVERY, LOST):
        context.place.beliefs[CHARACTERISTIC] = term.formula
    return finding


def _quantity(
    context: Context,
    thread: Thread,
    term: Term,
    before: Term | None,
    relation: Relation,
    approximate: bool,
) -> Finding:
    head = thread.head
    left, right = head.formula, term.formula
    if is_rate(left) and (
        right == ZERO
        or (isinstance(right, Sym) and context.dynamics.discrete and right.name in names(left))
    ):
        is_single_rate = isinstance(left, Sym) and left.name in context.dynamics.states
        if not is_single_rate and is_true(context, head, term):
            return RIGHT
        if (
            is_single_rate
            or context.solving
            or relation.mood != "assert"
            or "equilibrium" in context.cues
        ):
            context.solving = True
            return GIVEN
        return (
            FOLLOWS
            if thread.false
            else replace(
                judge_value(context, head, replace(term, formula=ZERO * 1), None, False, False),
                verdict="wrong",
                reason="not-conserved",
            )
            if len(names(left)) > 1 or not is_single_rate
            else GIVEN
        )
    if isinstance(left, Sym) and re.search(r"(_?0|_initial)$", left.name) and left.name[0] != "R" and is_constant(right) and not names(context.names.get(left.name, left)):
        context.define(left.name, right)  # another start
        return GIVEN
    if is_constant(right) and relation.mood != "assert" and relation.mood != "since" and not before:
        context.boundaries.append(left - right)
        if not is_true(context, head, term, approximate):
            context.numbers_current &= not names(context.written_out(left))
            return GIVEN
    if (
        isinstance(left, Sym)
        and left.name in context.names
        and not left.mark
        and (
            relation.mood == "let"
            or (
                relation.link != "so"
                and bool(context.states_in(right))
                and not is_true(context, head, term)
            )
        )
        and left.name not in names(right)
        and not before
    ):
        context.define(left.name, right)
        return GIVEN
    finding = judge_value(context, head, term, before, thread.false, approximate)
    if finding is GIVEN:
        context.boundaries.append(left - right)
    if uses_jacobian(left):
        context.solving, context.thread_place = False, context.place
    if (
        finding.verdict == "wrong"
        and is_rate(left)
        and (context.cues & {"approximate"} or relation.mood == "if")
    ):
        return DOUBTED
    if (
        finding.verdict == "wrong"
        and not before
        and not isinstance(left, Sym | Call)
        and not is_rate(left)
        and not isinstance(right, Matrix)
        and uses_jacobian(right)
    ):
        return UNDECIDED  # τ² = 4Δ is a condition
    if finding.verdict in ("right", "wrong", "follows"):
        if isinstance(left, Sym) and left.name in context.dynamics.states and left.mark:
            _restate(context, left, right, finding is RIGHT)
        else:
            believe(context, left, right, finding is RIGHT)
    return finding


def _restate(context: Context, head: Sym, formula: Formula, true: bool) -> None:
    """A reduced equation shows which states are kept. A wrong one changes the writer's model."""
    dynamics = context.dynamics
    formula = context.written_out(formula)
    if is_rate(formula) or context.supposed:
        return
    used = {head.name, *context.states_in(formula)}
    if head.name not in context.restated or not context.restating:
        context.restated = [*context.restated, head.name] if context.restating else [head.name]
    context.restating = True
    fitting = [
        f for f in dynamics.frames if f.reduced and used | set(context.restated) <= set(f.kept)
    ]
    if fitting and context.frame not in fitting:
        context.frame = fitting[0]
    if fitting and set(context.restated) == set(fitting[0].kept):
        context.frame = Frame(tuple(context.restated), True)
    current = context.mistaken or dynamics
    if not true or (
        context.mistaken and current.equations[head.name] is not dynamics.equations[head.name]
    ):
        equation = Sym(head.name) + formula if head.mark == "Δ" else formula
        equations = {
            **current.equations,
            head.name: dynamics.equations[head.name] if true else equation,
        }
        dropped = (
            tuple(s for s in dynamics.states if s not in context.frame.kept)
            if context.frame.reduced
            else ()
        )
        context.mistaken = replace(dynamics, equations=equations, dropped=dropped)


def _between_expressions(
    context: Context,
    thread: Thread,
    term: Term,
    before: Term | None,
    relation: Relation,
    approximate: bool,
) -> Finding:
    head = thread.head
    (left, labels), (right, more) = (
        plain_states(context, head.formula),
        plain_states(context, term.formula),
    )
    letters = [n for n in walk(left - right) if not _has_meaning(context, n)]
    if isinstance(left, Pow) and (name := _new_name(context, left.base)) and len(letters) == 1:
        context.define(name, Pow(right, 1 / left.exponent))
        return GIVEN
    if letters:
        return _with_strangers(context, head, term, [n for n in letters if isinstance(n, Sym)])
    states = context.states_in(context.written_out(left), context.written_out(right))
    is_alone = isinstance(left, Sym) and bool(states)
    if _is_identity(
        context, replace(head, formula=left), replace(term, formula=right), approximate
    ):
        if labels and (place := context.labels.get(next(iter(labels)))):
            context.turn_to(place)
        return GIVEN if relation.mood in ("let", "assume") and is_alone else RIGHT
    if before and not is_alone and right != ZERO and left != ZERO and size(right) > 1:
        if _is_identity(context, before, term, approximate):
            return FOLLOWS if thread.false else RIGHT
        return judge_value(context, before, term, None, False, approximate)
    if len(labels | more) > 1 or not states and (not names(left) or _is_quantity(context, right)):
        return judge_value(context, head, term, before, thread.false, approximate)
    rewritten = (
        size(left) > 2
        and size(right) > 1
        and set(names(right)) <= set(names(left))
        and relation.mood == "assert"
    )
    if states:
        if before and thread.false and is_true(context, before, term, approximate, believed=True):
            return FOLLOWS
        if before and not is_alone and right == ZERO:
            head = before
        if labels == {"0"} and is_alone and is_constant(right) and "start" in context.cues:
            context.define(names(head.formula)[0], right)
            return GIVEN
        finding = judge_equation(
            context, head, term, relation, approximate, bool(before) and is_alone
        )
        if finding.verdict != "unchecked" or not rewritten or context.solving:
            return finding
    if not rewritten or context.cues & {"critical", "if", "iff"} or approximate and names(right):
        context.boundaries.append(left - right)
        return GIVEN if relation.mood != "assert" else UNDECIDED
    if not states and any(
        _is_proportional(context, left - right, b) for b in context.boundaries[-6:]
    ):
        return UNDECIDED
    return judge_value(context, head, term, None, False, approximate)


def _is_identity(context: Context, left: Term, right: Term, approximate: bool) -> bool:
    for world in context.worlds()[:2]:
        for a in left.readings:
            for b in right.readings:
                try:
                    if compare(view_at(context, world, None), a, b, approximate).holds:
                        return True
                except Unknown:
                    continue
    return False


def _is_proportional(context: Context, first: Formula, second: Formula) -> bool:
    from .conditions import fit

    try:
        place = place_for(context, first, second)
        return any(
            all(fit(context, place, Holding(Rel(second, ">", ZERO)), Rel(first, s, ZERO))[:2])
            for s in "<>"
        )
    except Unknown:
        return False


def _with_strangers(context: Context, left: Term, right: Term, strangers: list[Sym]) -> Finding:
    """An identity holds whatever its unexplained letters are."""
    view = view_at(context, context.world({}), None)
    for stranger in strangers:
        view = view.given(stranger, draw(stranger.name))
    if compare(view, left.formula, right.formula).holds:
        return RIGHT
    name, gap = strangers[0].name, left.formula - right.formula
    slope = derivative(gap, name)
    if len(set(strangers)) == 1 and name not in names(slope) and not context.states_in(gap):
        context.implied[name] = -substitute(gap, {name: ZERO}) / slope
        return GIVEN
    return UNREAD
