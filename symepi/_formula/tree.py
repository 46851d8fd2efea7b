"""The nodes of a formula. Nothing here reorders or simplifies, beyond dropping 0s and 1s."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

FUNCTIONS = (
    *("exp", "log", "sqrt", "Abs", "Max", "Min"),
    *("sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "acos", "atan"),
)


class Formula:
    """An expression, a condition or a matrix. Never change one: they are shared and hashed.

    The nodes are not frozen only because frozen ones take three times as long to build.
    """

    __slots__: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), tuple([getattr(self, name) for name in self.__slots__])

    def __add__(self, other: Operand) -> Formula:
        return add([self, _operand(other)])

    def __radd__(self, other: Operand) -> Formula:
        return add([_operand(other), self])

    def __sub__(self, other: Operand) -> Formula:
        return add([self, -_operand(other)])

    def __rsub__(self, other: Operand) -> Formula:
        return add([_operand(other), -self])

    def __mul__(self, other: Operand) -> Formula:
        return multiply([self, _operand(other)])

    def __rmul__(self, other: Operand) -> Formula:
        return multiply([_operand(other), self])

    def __truediv__(self, other: Operand) -> Formula:
        return divide(self, _operand(other))

    def __rtruediv__(self, other: Operand) -> Formula:
        return divide(_operand(other), self)

    def __pow__(self, other: Operand) -> Formula:
        exponent = _operand(other)
        return self if exponent is ONE or exponent == ONE else Pow(self, exponent)

    def __neg__(self) -> Formula:
        if isinstance(self, Neg):
            return self.operand
        return self if self == ZERO else Neg(self)


Operand = Formula | int | Fraction


@dataclass(slots=True, unsafe_hash=True)
class Num(Formula):
    """An exact number that is not negative. `text` is a decimal as written: 0.01, 1e-6."""

    value: Fraction
    text: str = field(default="", compare=False)


@dataclass(slots=True, unsafe_hash=True)
class Sym(Formula):
    """A name in ASCII, with Greek spelled out: S, beta, k_1, k1, prey.

    `mark` changes how it is printed, not what it means: "*" gives S*, and any other mark is
    one more subscript ("t", "t+1", "0", "+").
    """

    name: str
    mark: str = ""


@dataclass(slots=True, unsafe_hash=True)
class Const(Formula):
    """ "pi", "i" (the imaginary unit) or "infinity". Euler's number is exp(1)."""

    name: str


@dataclass(slots=True, unsafe_hash=True)
class Add(Formula):
    """A sum. A subtracted term is a Neg, and a sum inside a sum is printed in brackets."""

    terms: tuple[Formula, ...]


@dataclass(slots=True, unsafe_hash=True)
class Neg(Formula):
    operand: Formula


@dataclass(slots=True, unsafe_hash=True)
class Mul(Formula):
    factors: tuple[Formula, ...]


@dataclass(slots=True, unsafe_hash=True)
class Div(Formula):
    numerator: Formula
    denominator: Formula


@dataclass(slots=True, unsafe_hash=True)
class Pow(Formula):
    base: Formula
    exponent: Formula


@dataclass(slots=True, unsafe_hash=True)
class Call(Formula):
    """One of FUNCTIONS, applied."""

    function: str
    arguments: tuple[Formula, ...]


@dataclass(slots=True, unsafe_hash=True)
class Rel(Formula):
    """`relation` is one of <, <=, >, >=, = and !=."""

    left: Formula
    relation: str
    right: Formula


@dataclass(slots=True, unsafe_hash=True)
class And(Formula):
    parts: tuple[Formula, ...]


@dataclass(slots=True, unsafe_hash=True)
class Or(Formula):
    parts: tuple[Formula, ...]


@dataclass(slots=True, unsafe_hash=True)
class Tuple(Formula):
    """Coordinates in brackets."""

    items: tuple[Formula, ...]


@dataclass(slots=True, unsafe_hash=True)
class Matrix(Formula):
    rows: tuple[tuple[Formula, ...], ...]


ZERO, ONE = Num(Fraction(0)), Num(Fraction(1))
_SMALL = [ZERO, ONE, *(Num(Fraction(n)) for n in range(2, 33))]
TRUE, FALSE = And(()), Or(())
PI, INFINITY = Const("pi"), Const("infinity")


def number(value: int | Fraction) -> Formula:
    if value == 1:
        return ONE
    if type(value) is int and 0 <= value < len(_SMALL):
        return _SMALL[value]
    return Neg(number(-value)) if value < 0 else Num(Fraction(value))


def _operand(value: Operand) -> Formula:
    return value if isinstance(value, Formula) else number(value)


def add(terms: Iterable[Formula]) -> Formula:
    flat = [t for term in terms for t in (term.terms if isinstance(term, Add) else (term,))]
    flat = [t for t in flat if not (isinstance(t, Num) and not t.value)]
    return Add(tuple(flat)) if len(flat) > 1 else flat[0] if flat else ZERO


def multiply(factors: Iterable[Formula]) -> Formula:
    flat: list[Formula] = []
    negative = False
    for factor in factors:
        if isinstance(factor, Neg):
            negative, factor = not negative, factor.operand
        if factor is ONE:
            continue
        if isinstance(factor, Num) and factor.value in (0, 1):
            if not factor.value:
                return ZERO
        else:
            flat += factor.factors if isinstance(factor, Mul) else [factor]
    product = Mul(tuple(flat)) if len(flat) > 1 else flat[0] if flat else ONE
    return Neg(product) if negative else product


def divide(numerator: Formula, denominator: Formula) -> Formula:
    if isinstance(numerator, Neg):
        return -divide(numerator.operand, denominator)
    return numerator if denominator == ONE or numerator == ZERO else Div(numerator, denominator)


def all_of(parts: Iterable[Formula]) -> Formula:
    flat = dict.fromkeys(p for x in parts for p in (x.parts if isinstance(x, And) else (x,)))
    return FALSE if FALSE in flat else next(iter(flat)) if len(flat) == 1 else And(tuple(flat))


def any_of(parts: Iterable[Formula]) -> Formula:
    flat = dict.fromkeys(p for x in parts for p in (x.parts if isinstance(x, Or) else (x,)))
    return TRUE if TRUE in flat else next(iter(flat)) if len(flat) == 1 else Or(tuple(flat))


_CHILDREN: dict[type, Callable[[Any], tuple[Formula, ...]]] = {
    Add: lambda node: node.terms,
    Mul: lambda node: node.factors,
    Neg: lambda node: (node.operand,),
    Div: lambda node: (node.numerator, node.denominator),
    Pow: lambda node: (node.base, node.exponent),
    Call: lambda node: node.arguments,
    Rel: lambda node: (node.left, node.right),
    And: lambda node: node.parts,
    Or: lambda node: node.parts,
    Tuple: lambda node: node.items,
    Matrix: lambda node: tuple(entry for row in node.rows for entry in row),
}


def children(node: Formula) -> tuple[Formula, ...]:
    below = _CHILDREN.get(type(node))
    return below(node) if below else ()


def walk(node: Formula) -> Iterator[Formula]:
    """Every node, in reading order."""
    stack = [node]
    while stack:
        node = stack.pop()
        yield node
        if type(node) is not Sym:
            stack += reversed(children(node))


def names(*nodes: Formula) -> list[str]:
    """The names used, each once, in reading order."""
    return list({n.name: 0 for node in nodes for n in walk(node) if isinstance(n, Sym)})


def size(node: Any) -> int:
    """How many names and numbers a reader has to take in."""
    kind = type(node)  # several times faster than `match`, and every choice of form asks this
    if kind is Sym or kind is Num or kind is Const:
        return 1
    if kind is Neg:
        return size(node.operand)
    return sum(
        map(size, node.factors if kind is Mul else node.terms if kind is Add else children(node))
    )


def rebuild(node: Formula, change: Callable[[Formula], Formula]) -> Formula:
    """The same node, with `change` applied to each child."""
    match node:
        case Add(parts) | Mul(parts) | And(parts) | Or(parts) | Tuple(parts):
            return type(node)(tuple(map(change, parts)))
        case Neg(operand):
            return Neg(change(operand))
        case Div(first, second) | Pow(first, second):
            return type(node)(change(first), change(second))
        case Call(function, arguments):
            return Call(function, tuple(map(change, arguments)))
        case Rel(left, relation, right):
            return Rel(change(left), relation, change(right))
        case Matrix(rows):
            return Matrix(tuple(tuple(map(change, row)) for row in rows))
    return node


def substitute(node: Formula, values: Mapping[str, Formula]) -> Formula:
    """Put formulas in place of names, all at once, and keep everything else as written."""
    if isinstance(node, Sym):
        return values.get(node.name, node)
    return rebuild(node, lambda child: substitute(child, values))


def marked(node: Formula, which: Iterable[str], mark: str) -> Formula:
    return substitute(node, {name: Sym(name, mark) for name in which})
