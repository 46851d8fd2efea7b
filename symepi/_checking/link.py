"""One equality of a chain, with all that is needed to judge it."""

from dataclasses import dataclass

from .._formula.tree import Formula, Matrix, Sym, walk
from .context import Context, Term, Thread
from .results import Finding
from .statements import Relation
from .values import is_rate, is_true, judge_value, uses_jacobian
from .views import EIGENVALUE

_OF_MATRICES = ("next generation", "tr", "det", "nearest eigenvalue")


@dataclass(frozen=True)
class Link:
    """`term` is said to equal the head of the thread. `before` stood between them, if anything."""

    context: Context
    thread: Thread
    before: Term | None
    term: Term
    relation: Relation
    approximate: bool

    @property
    def head(self) -> Term:
        return self.thread.head

    @property
    def is_asserted(self) -> bool:
        return self.relation.mood == "assert"

    def holds(self) -> bool:
        return is_true(self.context, self.head, self.term, self.approximate)

    def continues_a_slip(self) -> bool:
        if not (self.before and self.thread.false):
            return False
        return is_true(self.context, self.before, self.term, self.approximate, believed=True)

    def as_value(self) -> Finding:
        earlier = self.before, self.thread.false
        return judge_value(self.context, self.head, self.term, *earlier, self.approximate)

    def as_step_from(self, left: Term) -> Finding:
        return judge_value(self.context, left, self.term, None, False, self.approximate)


def has_matrix(formula: Formula) -> bool:
    return any(
        isinstance(node, Matrix) or getattr(node, "function", "") in _OF_MATRICES
        for node in walk(formula)
    )


def is_quantity(context: Context, formula: Formula) -> bool:
    """Whether this has a value of its own, so that an equation with it states that value."""
    if isinstance(formula, Sym):
        return (bool(formula.mark) and formula != EIGENVALUE) or formula.name in context.names
    return has_matrix(formula) or is_rate(formula) or uses_jacobian(formula)


def plain_name(formula: Formula) -> str:
    """The name, if the formula is a name and nothing more."""
    return formula.name if isinstance(formula, Sym) and not formula.mark else ""


def new_name(context: Context, formula: Formula) -> str:
    name = plain_name(formula)
    return "" if context.is_known(name) or context.decorated(name) else name


def strangers(context: Context, formula: Formula) -> list[str]:
    """The letters that nothing has explained."""
    found = (new_name(context, node) for node in walk(formula))
    return [name for name in dict.fromkeys(found) if name not in ("", "e", "i", "pi")]
