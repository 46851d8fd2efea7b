"""Judge what is said in words: "the eigenvalues are ...", "the trace is negative", "stable"."""

import re
from dataclasses import replace
from functools import reduce

from .._formula.tree import ZERO, And, Rel, names
from .._reading.alphabet import spell
from .._reading.source import Text
from .chains import judge_equivalence, read_condition
from .conclusions import judge_property
from .context import Context, Step, Term, Thread
from .eigenvalues import (
    has_eigenvalue,
    judge_characteristic,
    judge_eigenvalues,
    learn_eigenvalue_letter,
)
from .inequalities import judge_inequality
from .link import new_name, plain_name
from .naming import QUANTITIES, name_right_side
from .results import DOUBTED
from .statements import Chain, Naming, Property, Relation, Values
from .terms import as_written, read_term
from .values import believe, judge_value

_TITLE = re.compile(r" *(#.*|\*\*[^*]*|\\(textbf|\w*section|paragraph)\*?\{[^}]*)")


def learn_name(context: Context, naming: Naming) -> None:
    if naming.quantity == "right-hand side":
        name_right_side(context, spell(naming.text.chars[0]), spell(naming.text.chars[2]))
        return
    for name in names(as_written(context, naming.text)[0])[:1]:
        if context.is_known(name):
            return
        if naming.quantity == "eigenvalues":
            context.eigenvalue_names[name] = None
        elif naming.quantity in QUANTITIES and naming.quantity != "r0":
            context.alias(name, QUANTITIES[naming.quantity])


def judge_values(context: Context, values: Values) -> None:
    if values.quantity == "characteristic":
        learn_eigenvalue_letter(context, values.text)
    terms = [read_term(context, text) for text in values.values]
    whole, first = reduce(Text.joined, values.values), terms[0]
    if values.quantity == "eigenvalues":
        context.say(whole, judge_eigenvalues(context, terms, False))
    elif values.quantity == "characteristic" and has_eigenvalue(first.formula):
        context.say(whole, judge_characteristic(context, first, Term(whole, ZERO)))
    elif values.quantity in QUANTITIES and not new_name(context, first.formula):
        head = Term(whole, QUANTITIES[values.quantity])
        finding = judge_value(context, head, first, None, False, False)
        if finding.verdict != "unchecked":
            believe(context, head.formula, first.formula, not finding.is_false)
        context.thread = Thread(head, first, finding.is_false, 1)
        context.say(whole, finding)


def judge_words(context: Context, said: Property) -> None:
    if said.of is not None:
        _judge_sign(context, said, said.of)
    elif said.goal:
        context.goal, context.goal_is_near, context.step = said.words, True, None
    elif "cycle" not in context.cues and (
        said.condition or said.words[0] not in ("real", "complex", "exists", "positive")
    ):
        condition = read_condition(context, said.condition) if said.condition else None
        finding, place = judge_property(context, said, condition), said.text.place()
        if finding.is_false and _TITLE.fullmatch(place.text[: place.column]):
            finding = DOUBTED  # a title speaks of what is yet to be set up
        context.say(said.condition.chains[0].text if said.condition else said.text, finding)
        if condition and finding is DOUBTED:
            context.step = Step(condition, condition)  # what comes next only restates it
        context.recent += [condition] if isinstance(condition, And) else []
        context.step_is_last, context.concluded, context.solving = bool(condition), True, False


def _judge_sign(context: Context, said: Property, subject: Text) -> None:
    if subject.chars.lower().startswith("eigenvalues") and not context.dynamics.discrete:
        if said.condition:
            judge_words(context, replace(said, words=("stable",), of=None))
        return
    formula = QUANTITIES.get(subject.chars.lower()) or read_term(context, subject).formula
    if said.goal or plain_name(formula) in context.dynamics.parameters:
        return
    claim = Rel(formula, ">" if said.words[0] == "positive" else "<", ZERO)
    if said.condition:
        judge_equivalence(context, claim, said.condition)
        return
    step, context.step = context.step, None
    relation = Relation(said.text, Chain(said.text, (), ">"))
    context.say(said.text, judge_inequality(context, claim, relation, True))
    context.step = step
