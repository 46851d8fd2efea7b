"""Take a chain of relations apart, and hand each link to the judge of its kind."""

import re
from dataclasses import replace

from .._errors import InputError
from .._formula.tree import Call, Formula, Rel, Sym, Tuple, all_of, any_of, names, size, walk
from .._reading.alphabet import FUNCTION_NAMES, spell
from .._reading.source import Text
from .attention import focused
from .calculus import Unknown, either_sign
from .conditions import Holding, judge_conditional, note_boundary, place_for
from .context import Context, Step, Term, Thread
from .eigenvalues import has_eigenvalue, judge_eigenvalues, learn_eigenvalue_letter
from .expressions import judge_expressions, judge_polynomials
from .inequalities import SIGNS, judge_inequality
from .introductions import introduce, judge_named_point, name_function
from .link import Link, is_quantity, new_name, plain_name
from .naming import define_function, judge_r0, restores_r0
from .notation import JACOBIAN
from .parameters import assign
from .quantities import judge_quantity
from .reproduction import R0
from .results import FOLLOWS, GIVEN, RIGHT, UNREAD, Finding
from .statements import Chain, Condition, Relation
from .terms import as_written, is_eigenvalue, jacobian_label, plain_states, read_term
from .values import is_rate, uses_jacobian
from .views import EIGENVALUE

Inequality = tuple[Formula, bool]  # with whether equalities led up to it
_CALL = re.compile(r"([^\W\d]\w{0,3})\((\w+(?:⌊0⌋)?(?:, ?\w+)*)\)")
_OPERATORS = {"tr", "det", "re", "im", "rho", *FUNCTION_NAMES}


def judge_relation(context: Context, relation: Relation) -> None:
    chains = [relation.chain, *relation.more]
    found = [
        i for chain in chains for i in _judge_equalities(context, replace(relation, chain=chain))
    ]
    if not found:
        context.step_is_last = False
        return
    condition = all_of(formula for formula, _ in found)
    if relation.condition:
        judge_equivalence(context, condition, relation.condition)
    else:
        context.say(relation.text, judge_inequality(context, condition, relation, found[0][1]))
        context.recent.append(condition)
    context.step_is_last = True


def judge_equivalence(context: Context, claim: Formula, condition: Condition) -> None:
    """I* > 0 exactly when bN > c."""
    required = read_condition(context, condition)
    note_boundary(context, required)
    place = place_for(context, claim, required)
    finding = judge_conditional(
        context,
        place,
        Holding(claim),
        required,
        condition.strength,
        condition.partial,
        "equivalence",
    )
    context.step = Step(required, claim, finding.is_false)
    context.say(condition.chains[0].text, finding)
    context.recent.append(required)


def read_condition(context: Context, condition: Condition) -> Formula:
    if not condition.alternatives:
        raise Unknown
    return any_of(
        all_of(f for c in chains for f, _ in _judge_equalities(context, Relation(c.text, c)))
        for chains in condition.alternatives
    )


def _judge_equalities(context: Context, relation: Relation) -> list[Inequality]:
    """Judge each equality of a chain, and give back its inequalities."""
    chain, texts = relation.chain, list(relation.chain.terms)
    thread, context.thread = context.thread if chain.continues else None, None
    if not all(texts) or (chain.continues and thread is None):
        raise Unknown
    all_states = all(spell(text.chars) in context.dynamics.states for text in texts[:-1])
    if len(texts) > 2 and all_states and not chain.is_inequality:  # x = y = 0
        for text in texts[:-1]:
            relation = replace(relation, chain=Chain(chain.text, (text, texts[-1]), "="))
            _judge_equalities(context, relation)
            relation.link = "and"
        return []
    _learn_letters(context, chain)
    if thread is None:
        first = texts.pop(0)
        head = (chain.signs[0] in "=≈" and _new_function(context, first)) or _read_head(
            context, first
        )
        thread = Thread(head, head)
    inequalities: list[Inequality] = []
    for sign, text in zip(chain.signs, texts, strict=True):
        if sign in SIGNS:
            term = (read_term if uses_jacobian(thread.head.formula) else _read_head)(context, text)
            left = thread.head if is_quantity(context, thread.head.formula) else thread.last
            inequalities.append((Rel(left.formula, SIGNS[sign], term.formula), thread.links > 0))
            thread = Thread(term, term)
            continue
        finding: Finding | None
        try:
            finding = _judge_link(context, thread, text, relation, sign == "≈")
        except (Unknown, InputError):
            if chain.is_inequality:
                raise
            finding, thread.false = UNREAD, False
        if finding:
            context.say(_part_to_show(chain, text, sign, finding), finding)
        thread.links += 1
    context.thread = thread
    return inequalities


def _part_to_show(chain: Chain, term: Text, sign: str, finding: Finding) -> Text:
    """The faulty term, or else the link that it ends."""
    if finding.verdict == "wrong" and "=" not in finding.expected and finding.reason != "equation":
        return term
    if len(chain.terms) == 2 and not chain.continues:
        return chain.text
    places = (m.start() for m in re.finditer(re.escape(term.chars), chain.text.chars))
    start = next((p for p in places if chain.text.starts[p] == term.starts[0]), 0)
    return chain.text[max(0, chain.text.chars.rfind(sign, 0, start)) : start + len(term)]


def _read_head(context: Context, text: Text) -> Term:
    """The first term of a chain, which may turn attention to a point."""
    at_point = focused(context, text)
    try:
        literal = read_term(context, text)
    except Unknown:
        if at_point is None:
            raise
        return Term(text, at_point)
    return Term(text, at_point, literal.readings) if at_point else literal


def _learn_letters(context: Context, chain: Chain) -> None:
    """A(x, y) = [...] is a Jacobian, and a characteristic equation is in an eigenvalue."""
    first, last = chain.terms[0].chars, chain.terms[-1].chars
    if first in ("T", "D", "τ", "Δ", "δ", "tau", "Delta") and chain.signs[0] in "=≈":
        context.own_letters.add(spell(first))  # until its value shows what it is
    if re.match(r"(?![FV])[A-Z]\(", first) and last[0] in "⟦[" and not context.is_known(first[0]):
        context.alias(first[0], JACOBIAN)
    if "quantity:characteristic" in context.cues or re.match(r"‹?det", first):
        learn_eigenvalue_letter(context, chain.terms[0])


def _new_function(context: Context, text: Text) -> Term | None:
    """f(x), where f has not been met, kept as it is written."""
    if not (call := _CALL.fullmatch(text.chars)):
        return None
    name, variables = spell(call[1]), [spell(x) for x in call[2].replace("⌊0⌋", "").split(",")]
    if context.is_known(name) or name in context.functions or name.lower() in _OPERATORS:
        return None
    free = (
        x.isalpha() and not context.is_known(x)
        for x in variables
        if x not in context.dynamics.states
    )
    if not all(free) or jacobian_label(context, name) is not None:
        return None
    return Term(text, Call(name, tuple(map(Sym, variables))), is_new_function=True)


def _judge_link(
    context: Context, thread: Thread, text: Text, relation: Relation, approximate: bool
) -> Finding | None:
    if is_rate(thread.head.formula) and (function := _new_function(context, text)):
        return name_function(context, thread, function)
    term = read_term(context, text)
    link = Link(context, thread, thread.last if thread.links else None, term, relation, approximate)
    thread.last = term
    if thread.head.is_new_function and isinstance(call := thread.head.formula, Call):
        if size(term.formula) > 1:
            thread.head = term
            return define_function(context, call, term)
        thread.head = read_term(context, thread.head.text)  # f(x) = 0
    if isinstance(either_sign(term.formula)[0], Tuple):
        return judge_named_point(link)
    if name := new_name(context, thread.head.formula):
        if found := introduce(link, name):
            return found
    elif (name := new_name(context, term.formula)) not in ("", "i") and not _is_constant_for(
        link, name
    ):
        context.define(name, thread.head.formula)
        return GIVEN
    finding = _by_kind(link)
    thread.false = finding.is_false
    return finding


def _is_constant_for(link: Link, name: str) -> bool:
    """R = e gives the parameter a value, and not the letter a meaning."""
    return name in ("e", "pi") and plain_name(link.head.formula) in link.context.dynamics.parameters


def _by_kind(link: Link) -> Finding:
    context, head = link.context, link.head
    left, right = head.formula, link.term.formula
    is_name = re.fullmatch(r"[^\W\d]+(_\S+|\d)?", head.text.chars)
    written = plain_name(as_written(context, head.text)[0]) if is_name else ""
    if (
        written
        and (left == EIGENVALUE or is_eigenvalue(context, written))
        and not has_eigenvalue(right)
    ):
        finding = judge_eigenvalues(context, [link.term], link.approximate, written)
        return FOLLOWS if finding.verdict == "wrong" and link.continues_a_slip() else finding
    if has_eigenvalue(left) or has_eigenvalue(right):
        return judge_polynomials(link)
    has_states = [bool(context.states_in(plain_states(context, f)[0])) for f in (left, right)]
    if plain_name(left) in context.dynamics.parameters and not has_states[1]:
        if link.before:
            return link.as_step_from(link.before)
        if not names(right) or not link.holds():
            return assign(context, plain_name(left), right, link.relation)
    if left == R0 and R0 not in context.beliefs and names(right) and not link.before:
        finding = judge_r0(context, head, link.term, link.relation, link.approximate)
        link.thread.head = read_term(context, head.text)
        return finding
    if (
        left == Sym("R_0")
        and not link.before
        and not link.holds()
        and restores_r0(context, link.term)
    ):
        link.thread.head = read_term(context, head.text)
        return RIGHT
    is_factor = left != R0 and R0 in walk(left) and not (is_rate(left) or uses_jacobian(left))
    if is_factor and any(has_states):  # R_0 S = N is a step in solving
        return judge_expressions(link)
    if is_quantity(context, left) or (link.before and not has_states[0]):
        return judge_quantity(link)
    return judge_expressions(link)
