"""Numbers that show a claim to be false, the kind of slip, and the corrected line."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np

from .._formula.tree import (
    Add,
    Div,
    Formula,
    Matrix,
    Mul,
    Neg,
    Pow,
    Sym,
    Tuple,
    add,
    children,
    multiply,
    names,
    rebuild,
)
from .._formula.tree import number as exact
from .arrays import Array
from .calculus import Unknown, signed_terms
from .comparing import Agreement, compare
from .context import Context
from .corrections import correct_formula, shown
from .results import Evidence, Finding
from .views import View

Repair = tuple[str, Formula, Formula]  # the kind of slip, the part, and the repaired whole
_MOST_REPAIRS = 250


def number(value: Array) -> str:
    if np.ndim(value):
        return "[" + ", ".join(map(number, value)) + "]"
    real, imaginary = float(np.real(value)), float(np.imag(value))
    text = f"{real + 0:.4g}" if not 1e4 <= abs(real) < 1e9 else f"{real:.0f}"
    return (
        f"{text} {'-+'[imaginary > 0]} {abs(imaginary):.4g}i"
        if abs(imaginary) > 1e-9 * abs(real)
        else text
    )


def first(mask: Array, view: View) -> tuple[int, ...]:
    """The mildest sample at which something happens, at a feasible point if there is one."""
    mask = mask & np.ones_like(view.present)
    for preferred in (view.feasible, np.all([x != 0 for x in view.point.values()], axis=0)):
        mask = mask & preferred if (mask & preferred).any() else mask
    sample = int(np.argmax(np.atleast_2d(mask).any(axis=0)))
    return (sample,) if mask.ndim == 1 else (int(np.argmax(mask[:, sample])), sample)


def at_sample(
    view: View, index: tuple[int, ...], states: Iterable[str]
) -> tuple[tuple[str, str], ...]:
    values = {name: value[index[-1]] for name, value in view.world.values.items()}
    values |= {s: np.broadcast_to(view.point[s], view.present.shape)[index] for s in states}
    return tuple((name, number(value)) for name, value in values.items())


def difference(agreement: Agreement, states: Iterable[str] = ()) -> Evidence:
    index = first(agreement.valid & ~agreement.near, agreement.view)
    at = at_sample(agreement.view, index, states)
    return Evidence(at, number(agreement.claimed[index]), number(agreement.actual[index]))


def _with_child(node: Formula, position: int, new: Formula) -> Formula:
    places = iter(range(len(children(node))))
    return rebuild(node, lambda child: new if next(places) == position else child)


def _edits(node: Formula, letters: list[str], kind: str) -> Iterator[tuple[Formula, Formula]]:
    """Each part of a formula that one slip of this kind could have spoilt, with the repair."""
    if kind == "sign" and isinstance(node, Add):
        for k, term in enumerate(node.terms):
            yield (term.operand if isinstance(term, Neg) else term), _with_child(node, k, -term)
    elif kind == "extra-term" and isinstance(node, Add):
        for k, term in enumerate(node.terms):
            yield term, add(node.terms[:k] + node.terms[k + 1 :])
    elif kind == "extra-factor" and isinstance(node, Mul):
        for k, factor in enumerate(node.factors):
            yield factor, multiply(node.factors[:k] + node.factors[k + 1 :])
    elif kind == "factor" and isinstance(node, Add):
        for k, term in enumerate(node.terms):
            for factor in (exact(2), *map(Sym, letters)):
                yield factor, _with_child(node, k, factor * term)
    elif kind == "inverted" and isinstance(node, Div):
        yield node, node.denominator / node.numerator
    elif kind == "letter" and isinstance(node, Sym):
        yield from ((node, Sym(letter)) for letter in letters if letter != node.name)
    elif kind == "power" and isinstance(node, Pow):
        yield node, node.base
    for position, child in enumerate(children(node)):
        for part, new in _edits(child, letters, kind):
            yield part, _with_child(node, position, new)


def repairs(
    formula: Formula, letters: list[str], sources: Iterable[Formula] = ()
) -> Iterator[Repair]:
    yield "sign", formula, -formula
    yield from (("sign", *edit) for edit in _edits(formula, letters, "sign"))
    for source in sources:
        for term in signed_terms(source)[:12]:
            yield "dropped-term", term, formula + term
    for factor in (exact(2), exact(4), *map(Sym, letters)):
        yield "factor", factor, factor * formula
        yield "extra-factor", factor, formula / factor
    for kind in ("inverted", "extra-factor", "extra-term", "power", "letter", "factor"):
        yield from ((kind, *edit) for edit in _edits(formula, letters, kind))


def repaired(
    context: Context,
    formula: Formula,
    works: Callable[[Formula], bool],
    sources: Iterable[Formula] = (),
    most: int = _MOST_REPAIRS,
) -> Finding | None:
    """The one small change that makes a formula right, if there is one."""
    letters = [*context.dynamics.parameters] if names(formula) else []
    letters[:0] = context.dynamics.states if context.states_in(formula) else ()
    for kind, part, candidate in islice(repairs(formula, letters, sources), most):
        try:
            if works(candidate):
                return Finding("wrong", kind, shown(part), shown(candidate))
        except Unknown:
            continue
    return None


def value_slip(
    context: Context,
    agreement: Agreement,
    head: Formula,
    claimed: Formula,
    before: Formula | None = None,
    reason: str = "value",
) -> Finding:
    """`before` is a right form of the same value, from the line before."""
    view = agreement.view
    in_general = not view.place and (agreement.varies or bool(context.states_in(claimed)))
    evidence = difference(agreement, context.dynamics.states if in_general else ())

    def works(candidate: Formula) -> bool:
        gap = np.abs(view.scalar(candidate) - agreement.actual)
        return agreement.share(gap <= 1e-7 * np.abs(agreement.actual) + 1e-13) > 0.95

    is_scalar = np.ndim(agreement.actual) == np.ndim(agreement.valid)
    if is_scalar and not agreement.varies and not names(claimed):
        value = _as_fraction(agreement.actual[first(agreement.valid, view)], claimed)
        is_sign = agreement.share(np.isclose(agreement.actual, -agreement.claimed, 0.01)) > 0.9
        return Finding("wrong", "sign" if is_sign else "number", "", value, evidence)
    if is_scalar and (repair := repaired(context, claimed, works, [before] if before else [])):
        return replace(repair, evidence=evidence)
    correct = correct_formula(view, head) or before
    if is_scalar and correct and (repair := repaired(context, claimed, works, [correct], 40)):
        return replace(repair, evidence=evidence)
    found = Finding("wrong", reason, "", shown(correct) if correct else "", evidence)
    return _matrix_slip(agreement, claimed, found) if isinstance(claimed, Matrix) else found


def _as_fraction(value: Array, claimed: Formula) -> str:
    if np.ndim(value) == 0 and np.isreal(value) and not getattr(claimed, "text", ""):
        close = Fraction(float(np.real(value))).limit_denominator(100)
        if abs(close - value) < 1e-10 * abs(value):
            return str(close)
    return number(value)


def _matrix_slip(agreement: Agreement, claimed: Matrix, found: Finding) -> Finding:
    actual, valid = agreement.actual[agreement.valid], agreement.claimed[agreement.valid]
    if actual.shape[-1] == actual.shape[-2] and np.allclose(np.swapaxes(actual, -1, -2), valid):
        return replace(found, reason="transposed")
    differs = ~np.isclose(actual, valid, rtol=1e-3, atol=1e-9)
    row, column = np.unravel_index(np.argmax(differs.mean(axis=0) > 0.5), actual.shape[1:])
    is_sign = np.allclose(actual[:, row, column], -valid[:, row, column])
    index = (*first(agreement.valid & ~agreement.near, agreement.view), row, column)
    assert found.evidence
    evidence = replace(
        found.evidence,
        claimed=number(agreement.claimed[index]),
        actual=number(agreement.actual[index]),
    )
    reason = (
        "entry-sign" if is_sign else "entry-derivative" if found.reason == "derivative" else "entry"
    )
    return replace(found, reason=reason, part=f"{row + 1},{column + 1}", evidence=evidence)


def point_evidence(
    context: Context, view: View, point: Mapping[str, Formula], slips: Mapping[str, Formula]
) -> Finding:
    corrected, evidence = dict(point), None
    for state, formula in slips.items():
        agreement = compare(view, Sym(state), formula)
        if not agreement.valid.any():
            return Finding("wrong", "no-equilibrium", evidence=Evidence(at_sample(view, (0,), ())))
        found = value_slip(context, agreement, Sym(state), formula)
        corrected[state] = Sym(found.expected or "?")
        evidence = evidence or found.evidence
    whole = shown(
        Tuple(tuple(corrected.values())) if len(point) > 1 else next(iter(corrected.values()))
    )
    return Finding(
        "wrong", "coordinate", next(iter(slips)), "" if "?" in whole else whole, evidence
    )
