"""Find the equations of a model in a script."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .._errors import InputError
from .._formula.tree import Formula
from .._reading.alphabet import NAME, spell
from .._reading.equations import read_equations, without_marks
from .._reading.formulas import FormulaReader
from .._reading.limits import STATES
from .._reading.source import Text
from .._reading.vocabulary import Vocabulary
from .calculus import Unknown
from .notation import Letters
from .statements import Relation, Statement

_HEAD = re.compile(
    rf"(?:[^\W\d]\w* ?[ *·]? ?(?=‹))?({NAME})('|⌊\+1⌋|⌊Δ⌋)(_\w+|_\{{\w+\}})?(?:⌊0⌋)?(?: ?- ?\1⌊0⌋)?"
)
_FUNCTION = re.compile(rf"({NAME})\(((?:{NAME}(?:⌊0⌋)?,? ?)+)\)")


@dataclass(frozen=True)
class Block:
    """Equations for rates or next values that stand together."""

    equations: dict[str, Relation]
    discrete: bool
    end: int


def head_of(statement: Statement) -> tuple[str, bool] | None:
    """The state that a statement gives the rate or the next value of, and which of the two."""
    if (
        not isinstance(statement, Relation)
        or statement.chain.continues
        or statement.chain.signs[0] != "="
    ):
        return None
    left, right = statement.chain.terms[:2]
    match = _HEAD.fullmatch(left.chars)
    if not match or right.chars in ("", "0") or re.search(r"'|Ð|∂", right.chars):
        return None
    return spell(match[1] + (match[3] or "")), match[2] != "'"


def block_at(statements: Sequence[Statement], start: int) -> Block | None:
    found: dict[str, Relation] = {}
    kind, end, gaps = None, start, 0
    for position in range(start, len(statements)):
        statement = statements[position]
        head = head_of(statement)
        if head and head[0] not in found and kind in (None, head[1]) and len(found) < STATES:
            assert isinstance(statement, Relation)
            found[head[0]], kind, end, gaps = statement, head[1], position + 1, 0
        elif (
            not found
            or head
            or gaps > 5
            or getattr(statement, "kind", "") == "heading"
            or isinstance(statement, Relation)
            and not statement.chain.continues
            and not statement.chain.is_inequality
        ):
            break
        else:
            gaps += 1
    letters = "".join(term.chars for r in found.values() for term in r.chain.terms[1:])
    is_slope = list(found) in (["f"], ["g"], ["F"]) and next(iter(found)) not in letters
    return Block(found, bool(kind), end) if found and not is_slope else None


def read_block(
    block: Block, statements: Sequence[Statement], known: Sequence[str] = ()
) -> dict[str, Formula]:
    """Each equation is taken from the first of its terms that can be read."""
    error: Exception = Unknown()
    for kind in (Vocabulary, Letters):
        for position in (1, 2):
            chains = [
                [r.chain.terms[0], r.chain.terms[min(position, r.chain.signs.count("="))]]
                for r in block.equations.values()
            ]
            vocabulary = kind(block.equations, known, "t")
            vocabulary.survey(
                [chain[1].chars for chain in chains],
                any("\\" in c[1].typed() + c[0].typed() for c in chains),
            )
            reader = FormulaReader(vocabulary)
            try:
                _learn_functions(reader, statements, [chain[1] for chain in chains])
                found = read_equations(chains, reader)
                defined = dict.fromkeys(
                    symbol.name for symbol in reader.places if symbol.mark == "0"
                )
                return {
                    s: without_marks(f, found, reader, defined) for s, f in found.formulas.items()
                }
            except InputError as refusal:
                error = refusal
    raise error


def _learn_functions(
    reader: FormulaReader, statements: Sequence[Statement], used: list[Text]
) -> None:
    for statement in statements:
        if (
            isinstance(statement, Relation)
            and statement.chain.signs[0] == "="
            and not statement.chain.continues
        ):
            left, right = statement.chain.terms[:2]
            match = _FUNCTION.fullmatch(left.chars)
            is_used = match and any(f"{match[1]}(" in text.chars for text in used)
            if match and is_used and spell(match[1]) not in reader.functions and len(right) > 3:
                variables = tuple(spell(v) for v in re.findall(NAME, match[2].replace("⌊0⌋", "")))
                reader.functions[spell(match[1])] = variables, reader.read(right)
                reader.vocabulary.functions.add(spell(match[1]))
