"""Read a model's equations as flows into, out of and between compartments."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from .._formula.tree import (
    ONE,
    Add,
    Div,
    Formula,
    Mul,
    Neg,
    Num,
    Pow,
    Sym,
    add,
    divide,
    multiply,
    names,
    number,
)
from .._system import System

Monomial = frozenset[tuple[Formula, int]]  # each factor, with its power
_MOST_TERMS = 200


@dataclass(frozen=True)
class Arrow:
    """None stands for the world outside."""

    source: str | None
    target: str | None
    rate: Formula


@dataclass(frozen=True)
class _Term:
    sign: int
    above: tuple[Formula, ...]
    below: tuple[Formula, ...] = ()

    @property
    def size(self) -> Formula:
        return divide(multiply(self.above), multiply(self.below))


def arrows(system: System) -> list[Arrow]:
    """What enters each compartment, less what leaves it, is exactly its rate of change."""
    terms = {state: _change(system, state) for state in system.states}
    losses = {state: [t for t in own if t.sign < 0] for state, own in terms.items()}
    left = {state: _expanded(own) for state, own in losses.items()}
    gains = [(state, term) for state, own in terms.items() for term in own if term.sign > 0]
    found: list[Arrow] = []
    unmatched: list[tuple[str, _Term]] = []
    # A share such as (1 - p) goes first, since it uncovers the p that another gain needs.
    for target, gain in sorted(gains, key=lambda pair: -len(_expanded([pair[1]]))):
        parts = _expanded([gain])
        donors = [
            state
            for state in system.states
            if state != target
            and all(left[state].get(m, 0) >= c for m, c in parts.items() if c > 0)
        ]
        source = min(donors, key=lambda state: Sym(state) not in gain.above, default=None)
        if source:
            _take(left[source], parts)
            found.append(Arrow(source, target, gain.size))
        else:
            unmatched.append((target, gain))
    for target, gain in unmatched:
        parts = _expanded([gain])
        if all(0 < c <= left[target].get(m, 0) for m, c in parts.items()):  # those who merely stay
            _take(left[target], parts)
        else:
            found.append(Arrow(None, target, gain.size))
    for state, own in losses.items():
        for loss in own:
            parts = _expanded([loss])
            if all(c * left[state].get(m, 0) >= c * c for m, c in parts.items()):
                _take(left[state], parts)
                found.append(Arrow(state, None, loss.size))
        rest = sorted(left[state].items(), key=lambda item: item[1] < 0)
        if rest := [(monomial, c) for monomial, c in rest if c]:
            found.append(Arrow(state, None, add(_written(system, m, c) for m, c in rest)))
    merged: dict[tuple[str | None, str | None], list[Formula]] = {}
    for arrow in found:
        merged.setdefault((arrow.source, arrow.target), []).append(arrow.rate)
    return [Arrow(source, target, add(rates)) for (source, target), rates in merged.items()]


def all_linked(system: System) -> bool:
    """Whether flows join every state to every other, as they do in a compartment model."""
    links = [{a.source, a.target} for a in arrows(system) if a.source and a.target]
    reached: set[str | None] = {system.states[0]}
    for _ in system.states:
        reached = reached.union(*(link for link in links if link & reached))
    return len(reached) == len(system.states)


def _change(system: System, state: str) -> list[_Term]:
    terms = _terms(system.increments.get(state, system.equations[state]), system.states)
    if system.discrete and state not in system.increments:
        own = _Term(1, (Sym(state),))
        if own in terms:
            terms.remove(own)
        else:
            terms.append(_Term(-1, (Sym(state),)))
    return terms


def _terms(formula: Formula, states: tuple[str, ...] | None, factor: bool = False) -> list[_Term]:
    """Multiply out. Given the states, keep a bracket such as (1 - p) whole."""
    match formula:
        case Neg(inner):
            return [_Term(-t.sign, t.above, t.below) for t in _terms(inner, states, factor)]
        case Add(parts):
            terms = [term for part in parts for term in _terms(part, states)]
            mixed = len({term.sign for term in terms}) > 1
            if not (states and factor and mixed and _is_share(terms, states)):
                return terms
        case Div(above, below):
            return [_Term(t.sign, t.above, (*t.below, below)) for t in _terms(above, states, True)]
        case Mul(factors):
            terms = [_Term(1, ())]
            for part in factors:
                if len(terms) > _MOST_TERMS:
                    return [_Term(1, (formula,))]
                terms = [
                    _Term(a.sign * b.sign, a.above + b.above, a.below + b.below)
                    for a, b in product(terms, _terms(part, states, True))
                ]
            return terms
        case Num(value) if not value:
            return []
    return [_Term(1, () if formula == ONE else (formula,))]


def _is_share(terms: list[_Term], states: tuple[str, ...]) -> bool:
    return not any(
        isinstance(f, Sym | Pow) and set(names(f)) & set(states) for t in terms for f in t.above
    )


def _expanded(terms: list[_Term]) -> dict[Monomial, Fraction]:
    """The sum of their sizes."""
    total: dict[Monomial, Fraction] = {}
    for term in (t for whole in terms for t in _terms(whole.size, None)):
        coefficient, powers = Fraction(term.sign), Counter[Formula]()
        below = [f for b in term.below for f in (b.factors if isinstance(b, Mul) else (b,))]
        for factor, power in [*((f, 1) for f in term.above), *((f, -1) for f in below)]:
            if isinstance(factor, Num) and factor.value:
                coefficient *= factor.value**power
            else:
                powers[factor] += power
        monomial = frozenset((factor, power) for factor, power in powers.items() if power)
        total[monomial] = total.get(monomial, Fraction(0)) + coefficient
    return {monomial: c for monomial, c in total.items() if c}


def _take(left: dict[Monomial, Fraction], parts: dict[Monomial, Fraction]) -> None:
    for monomial, coefficient in parts.items():
        left[monomial] = left.get(monomial, Fraction(0)) - coefficient


def _written(system: System, monomial: Monomial, coefficient: Fraction) -> Formula:
    """With rates before populations."""
    factors = sorted(monomial, key=lambda f: (bool(set(names(f[0])) & set(system.states)), repr(f)))
    above = multiply([number(coefficient), *(f**power for f, power in factors if power > 0)])
    return divide(above, multiply(f**-power for f, power in factors if power < 0))
