"""Go through a script statement by statement, keeping track of its context as a marker does."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._formula.tree import ZERO, Add, Div, Mul, Rel, Sym, names
from .._reading import read_model
from .._reading.alphabet import spell
from .._reading.decoding import unify_lines
from .._reading.limits import FILE_SIZE, too_long
from .._reading.source import Source, Text
from .._system import System
from .calculus import Unknown
from .chains import judge_relation, read_condition
from .conclusions import judge_property
from .conditions import Holding, judge_conditional, judge_inequality, place_for
from .context import EVERY, LOST, Context, Place, Term, Thread
from .dynamics import Dynamics
from .eigenvalues import (
    has_eigenvalue,
    judge_characteristic,
    judge_eigenvalues,
    learn_eigenvalue_letter,
)
from .grammar import statements as read_statements
from .models import Block, block_at, from_system, head_of, introduction, read_block, with_surroundings
from .naming import QUANTITIES, name_right_side
from .pieces import cut
from .points import judge_mention, missing_point
from .results import DOUBTED, FOLLOWS, GIVEN, RIGHT, UNDECIDED, UNREAD, Claim, Finding, Marking
from .statements import Boundary, Complete, Mention, Naming, Property, Relation, Statement, Values
from .terms import as_written, read_term
from .values import believe, is_true, judge_value

_MOST_STATEMENTS = 3000
_TITLE = re.compile(r" *(#.*|\*\*[^*]*|\\(textbf|\w*section|paragraph)\*?\{[^}]*)")


def mark(text: str, file: str = "", system: System | None = None) -> Marking:
    if len(text) > FILE_SIZE:
        raise too_long(file)
    source = Source(unify_lines(text), file)
    statements = read_statements(cut(source))
    if len(statements) > _MOST_STATEMENTS:
        cause = f"The script is too long: the limit is {_MOST_STATEMENTS} sentences and formulas."
        raise statements[_MOST_STATEMENTS].text.error(cause)
    with np.errstate(all="ignore"):
        marker = _Marker(statements, source, system)
        said = marker.run()
    return Marking(
        file, source.text, _claims(source, said), "" not in marker.context.dynamics.states
    )


def _claims(source: Source, said: list[tuple[Text, Finding]]) -> tuple[Claim, ...]:
    claims, origin = [], 0
    for text, finding in said:
        start, end = text.span()
        place = source.place(start, end)
        origin = place.line if finding.verdict == "wrong" else origin
        claim = Claim(place.line, place.column, source.text[start:end], finding)
        claims.append(replace(claim, origin=origin) if finding.verdict == "follows" else claim)
    # No line gets a tick while a part of it looks false, or much of it was not read.
    crowd = Counter(claim.line for claim in claims)
    doubted = {
        c.line
        for c in claims
        if c.finding is DOUBTED or (c.finding is UNREAD and crowd[c.line] < 5)
    }
    beside = Finding("unchecked", "beside-doubt")
    claims = [
        replace(c, finding=beside) if c.line in doubted and c.finding is RIGHT else c
        for c in claims
    ]
    return tuple(sorted(dict.fromkeys(claims), key=lambda claim: (claim.line, claim.column)))


class _Marker:
    def __init__(self, statements: list[Statement], source: Source, system: System | None) -> None:
        self.statements, self.source = statements, source
        self.said: list[tuple[Text, Finding]] = []
        self.contexts: list[Context] = []
        self.given: dict[int, bool] = {}  # by identity: true for a model, else a definition
        self.pinned = system is not None
        self.block_end = 0
        self.lists: list[tuple[Context, Complete, list[Place], dict]] = []
        self.context = self._first_context(system)

    def _first_context(self, system: System | None) -> Context:
        everything = range(0)
        if system is None:
            for start in range(len(self.statements)):
                with suppress(InputError, Unknown):
                    if block := block_at(self.statements, start):
                        return self._adopt(block, start)
            try:
                system = read_model(self.source.text, self.source.file)  # perhaps in reactions
            except InputError:
                return self._open(Dynamics({"": ZERO}), everything)
        return self._open(from_system(system), everything)

    def _open(self, dynamics: Dynamics, near: range) -> Context:
        script = self.source.text
        self.contexts.append(
            Context(with_surroundings(dynamics, self.statements, near, script), self.said, script)
        )
        return self.contexts[-1]

    def _adopt(self, block: Block, start: int, kept: Dynamics | None = None) -> Context:
        equations = {**(kept.equations if kept else {}), **read_block(block, self.statements)}
        self.given |= {id(relation): True for relation in block.equations.values()}
        return self._open(
            Dynamics(equations, block.discrete), introduction(self.statements, start, block.end)
        )

    def run(self) -> list[tuple[Text, Finding]]:
        for position, statement in enumerate(self.statements):
            count, context, boundaries = len(self.said), self.context, len(self.context.boundaries)
            try:
                if isinstance(statement, Relation) and id(statement) not in self.given:
                    self._define_ahead(position)
                if position >= self.block_end and (block := block_at(self.statements, position)):
                    self.block_end = block.end
                    if not any(id(relation) in self.given for relation in block.equations.values()):
                        self._meet(block, position)
                getattr(self, f"_{type(statement).__name__.lower()}")(statement)
            except (InputError, Unknown, OverflowError, RecursionError):
                if isinstance(statement, Relation | Values) or getattr(
                    statement, "condition", None
                ):
                    self.context.say(statement.text, UNREAD)
                    self.context.step_is_last = False
                elif isinstance(statement, Property):
                    self.context.say(statement.text, UNDECIDED)
            if "hedge" in self.context.cues or self.context.about_cycle:
                self.said[count:] = [
                    (t, DOUBTED if f.verdict in ("wrong", "follows") else f)
                    for t, f in self.said[count:]
                ]
            if any(finding.verdict in ("wrong", "follows") for _, finding in self.said[count:]):
                context.false_boundaries += context.boundaries[boundaries:]
            self.context.opening &= isinstance(statement, Boundary)
        self._judge_lists()
        return self.said

    def _switch(self, context: Context) -> None:
        old, self.context = self.context, context
        shared = {n: x for n, x in old.numbers.items() if n in context.dynamics.parameters}
        if old.numbers_current and shared and context in self.contexts[:-1]:
            context.numbers, context.numbers_current = {**context.numbers, **shared}, True
        context.cues = old.cues

    def _define_ahead(self, position: int) -> None:
        """A formula may use a letter that is explained just after it: "where k = γ + μ"."""
        context, used = self.context, self.statements[position].text.chars
        for later in self.statements[position + 1 : position + 8]:
            if isinstance(later, Boundary):
                break
            if (
                isinstance(later, Relation)
                and later.chain.signs == "="
                and not later.chain.continues
                and later.chain.terms[0].chars in used
                and (later.mood in ("let", "assume") or head_of(self.statements[position]))
            ):
                with suppress(InputError, Unknown):
                    name, value = (read_term(context, text).formula for text in later.chain.terms)
                    if (
                        isinstance(name, Sym)
                        and not (
                            name.mark or context.is_known(name.name) or context.decorated(name.name)
                        )
                        and names(value)
                        and all(map(context.is_known, names(value)))
                        and isinstance(value, Add | Mul | Div)
                    ):
                        context.define(name.name, value)
                        self.given[id(later)] = False

    def _meet(self, block: Block, position: int) -> None:
        """Decide whether these equations restate a model, or bring in another."""
        context, states = self.context, set(block.equations)
        for earlier in [context, *reversed(self.contexts)]:
            if (
                states <= set(earlier.dynamics.states)
                and block.discrete == earlier.dynamics.discrete
            ):
                if not self._differs(block, earlier):
                    return self._switch(earlier)
                is_whole = states == set(earlier.dynamics.states) or len(states) >= len(
                    earlier.frame.kept
                )
                if is_whole or "model" in context.cues:
                    self._switch(
                        self._adopt(block, position, None if is_whole else earlier.dynamics)
                    )
                return None
        dynamics = context.dynamics
        totals = names(*dynamics.totals)
        if block.discrete == dynamics.discrete and all(
            s in context.names or s in totals for s in states
        ):
            rescaled = len(states) >= len(context.frame.kept) and not any(
                context.states_in(*as_written(context, r.chain.terms[1]))
                for r in block.equations.values()
            )
            if not rescaled or not re.search("τ|tau|scal|dimension", self.source.text):
                return None
        equations = read_block(block, self.statements)
        if states <= set(dynamics.parameters) and block.discrete == dynamics.discrete:
            self._switch(self._adopt(block, position, dynamics))
        elif not (set(names(*equations.values())) - states) & set(dynamics.states) or states & set(
            dynamics.states
        ):
            self._switch(self._adopt(block, position))
        return None

    def _differs(self, block: Block, context: Context) -> bool:
        """Whether these are the equations of another model, and not this one's with a slip."""
        false, letters = 0, set()
        for relation in block.equations.values():
            try:
                head, term = (read_term(context, text) for text in relation.chain.terms[:2])
            except (Unknown, InputError):
                return False
            letters |= set(names(term.formula))
            false += not is_true(context, head, term)
        strangers = {n for n in letters if not context.is_known(n) and not context.decorated(n)}
        if not false or (self.pinned and context is self.contexts[0] and len(strangers) < 2):
            return False
        if strangers:
            return True
        cues = self.context.cues
        is_whole = len(block.equations) == len(context.dynamics.states)
        all_numbers = (
            context.dynamics.parameters
            and not letters & set(context.dynamics.parameters)
            and not context.numbers
        )
        announced = (
            self.context.after_heading
            and false == len(block.equations)
            or ("model" in cues and cues & {"let", "assume"})
        )
        return bool(is_whole and (all_numbers or announced) and "so" not in cues)

    def _return_to_model(self, text: Text) -> None:
        """After an aside on another model, the states of the earlier one show that it is back."""
        letters = set(re.findall(r"[A-Za-z]", text.chars))
        if len(self.contexts) > 1 and not letters & set(self.context.dynamics.states):
            for earlier in reversed(self.contexts):
                own = set(earlier.dynamics.states) - set(self.context.dynamics.parameters)
                if letters & own and len(text) < 200 and not re.search("[a-z]{3}", text.chars):
                    return self._switch(earlier)
        return None

    def _statement(self, statement: Statement) -> None:
        self.context.thread = None

    def _boundary(self, boundary: Boundary) -> None:
        context = self.context
        if boundary.kind == "sentence":
            if context.unexplained and len(set(context.listed)) == 1:
                context.labels[context.unexplained] = context.place
            context.unexplained = ""
            if len(set(context.listed)) > 1:
                context.last_list = list(dict.fromkeys(context.listed))
                context.certain = False
            of_points = any(
                cue.startswith(("equilibrium", "role:", "let")) for cue in boundary.cues
            )
            context.about_cycle = context.dynamics.discrete and (
                "cycle" in boundary.cues
                or (context.about_cycle and not (of_points and context.new_paragraph))
            )
            context.new_paragraph = False
            context.cues = boundary.cues | {"cycle"} if context.about_cycle else boundary.cues
            context.listed, context.case_place = [], None
            context.place_age = context.place_age + 1 if context.place_age >= 0 else 9
            context.case_is_new = context.goal_is_near = False
            if any(
                cue.startswith(("equilibrium", "role:free", "role:inner", "nullcline"))
                for cue in boundary.cues
            ):
                context.solving = True
            if "equilibrium" in boundary.cues and context.case_kind == "if":
                context.case_is_near = False
            return
        context.opening, context.restating = boundary.kind == "item", False
        context.new_paragraph = True
        context.after_heading = boundary.kind == "heading" or (
            context.after_heading and not context.thread
        )
        if context.case_kind == "if" or boundary.kind != "paragraph":
            context.case = (
                [] if boundary.kind == "heading" or context.case_kind == "if" else context.case
            )
            context.case_is_near = False
        if boundary.kind == "heading":
            context.numbers_current = bool(context.dynamics.numbers)
            context.solving, context.goal, context.step, context.recent = False, None, None, []
            context.certain = context.about_cycle = False

    def _relation(self, relation: Relation) -> None:
        context = self.context
        if id(relation) in self.given:
            chain = relation.chain
            context.say(chain.text, GIVEN)
            if len(chain.terms) > 2:
                count = len(self.said)
                judge_relation(context, relation)
                del self.said[count]
            elif self.given[id(relation)]:
                head, term = (read_term(context, text) for text in chain.terms)
                context.thread = Thread(head, term, links=1)
            return
        self._return_to_model(relation.text)
        judge_relation(self.context, relation)
        self.context.after_heading = False

    def _mention(self, mention: Mention) -> None:
        judge_mention(self.context, mention)

    def _naming(self, naming: Naming) -> None:
        context = self.context
        if naming.quantity == "right-hand side":
            return name_right_side(
                context, spell(naming.text.chars[0]), spell(naming.text.chars[2])
            )
        name = names(as_written(context, naming.text)[0])[0]
        if not context.is_known(name):
            if naming.quantity == "eigenvalues":
                context.eigenvalue_names[name] = None
            elif naming.quantity in QUANTITIES and naming.quantity != "r0":
                context.alias(name, QUANTITIES[naming.quantity])
        return None

    def _values(self, values: Values) -> None:
        context = self.context
        if values.quantity == "characteristic":
            learn_eigenvalue_letter(context, values.text)
        terms = [read_term(context, text) for text in values.values]
        whole = values.values[0]
        for text in values.values[1:]:
            whole = whole.joined(text)
        if values.quantity == "eigenvalues":
            return context.say(whole, judge_eigenvalues(context, terms, False))
        if values.quantity == "characteristic" and has_eigenvalue(terms[0].formula):
            return context.say(whole, judge_characteristic(context, terms[0], Term(whole, ZERO)))
        if values.quantity not in QUANTITIES or (
            isinstance(terms[0].formula, Sym) and not context.is_known(terms[0].formula.name)
        ):
            return None
        head = Term(whole, QUANTITIES[values.quantity])
        finding = judge_value(context, head, terms[0], None, False, False)
        believe(
            context, head.formula, terms[0].formula, finding.verdict not in ("wrong", "follows")
        )
        context.thread = Thread(head, terms[0], finding.verdict in ("wrong", "follows"), 1)
        return context.say(whole, finding)

    def _property(self, said: Property) -> None:
        context = self.context
        if said.of is not None:
            return self._sign(said)
        if said.goal:
            context.goal, context.goal_is_near, context.step = said.words, True, None
            return None
        condition = read_condition(context, said.condition) if said.condition else None
        if "cycle" in context.cues or (
            said.words[0] in ("real", "complex", "exists", "positive") and not said.condition
        ):
            return None
        finding = judge_property(context, said, condition)
        place = said.text.place()
        if finding.verdict in ("wrong", "follows") and _TITLE.fullmatch(place.text[: place.column]):
            finding = DOUBTED  # a title speaks of what is yet to be set up
        context.say(said.condition.chains[0].text if said.condition else said.text, finding)
        context.step_is_last = bool(condition)
        context.solving = False
        return None

    def _sign(self, said: Property) -> None:
        context = self.context
        assert said.of is not None
        word = said.of.chars.lower()
        formula = QUANTITIES[word] if word in QUANTITIES else read_term(context, said.of).formula
        if said.goal or (
            isinstance(formula, Sym)
            and not formula.mark
            and formula.name in context.dynamics.parameters
        ):
            return
        claim = Rel(formula, ">" if said.words[0] == "positive" else "<", ZERO)
        if said.condition:
            condition = read_condition(context, said.condition)
            place = place_for(context, claim, condition)
            finding = judge_conditional(
                context,
                place,
                Holding(claim),
                condition,
                said.condition.strength,
                said.condition.partial,
                "equivalence",
            )
        else:
            from .statements import Chain

            step, context.step = context.step, None
            finding = judge_inequality(
                context, claim, Relation(said.text, Chain(said.text, (), ">")), True
            )
            context.step = step
        context.say(said.text, finding)

    def _complete(self, complete: Complete) -> None:
        context = self.context
        if context.cues & {"if", "for", "iff", "need", "hedge"} and not context.numbers_current:
            return
        places = list(dict.fromkeys(context.listed))
        if places and not {LOST, EVERY} & set(places):
            fixed = dict(context.numbers) if context.numbers_current else {}
            self.lists.append((context, complete, places, fixed))

    def _judge_lists(self) -> None:
        """A list that only seems to be whole may be completed further on."""
        for context, complete, places, fixed in self.lists:
            with suppress(Unknown):
                world = context.world(fixed)
                missing = missing_point(context, world, places)
                if missing is None:
                    context.say(
                        complete.text, RIGHT if not any(p.slips for p in places) else UNDECIDED
                    )
                elif any(place.slips for place in places) or (
                    context.case and context.case_kind == "assume"
                ):
                    continue
                elif context.mistaken and not missing_point(
                    context, context.world(fixed, True), places
                ):
                    context.say(complete.text, FOLLOWS)
                elif complete.explicit or missing_point(context, world, context.places):
                    context.say(complete.text, Finding("wrong", "incomplete", evidence=missing))
