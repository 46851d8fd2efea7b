"""Judge eigenvalues and characteristic equations."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .._formula.tree import Call, Formula, Neg, Num, Pow, Sym, names, walk
from .._reading.source import Text
from .calculus import Unknown, either_sign, signed_terms
from .comparing import Agreement, compare
from .context import EVERY, LOST, Context, Term
from .corrections import characteristic_equation, correct_eigenvalues
from .evidence import at_sample, first, number
from .notation import JACOBIAN
from .places import is_single, view_at
from .results import DOUBTED, FOLLOWS, GIVEN, RIGHT, UNDECIDED, Evidence, Finding
from .terms import as_written
from .values import frames_for, place_of_rows
from .views import CHARACTERISTIC, EIGENVALUE, View

_LETTERS = ("s", "z", "m", "r", "p", "k", "l", "L", "mu", "nu", "sigma", "omega", "xi", "Lambda")


def _views(context: Context, formulas: Sequence[Formula], believed: bool) -> Iterator[View]:
    for world in context.worlds(believed):
        for frame in frames_for(context, JACOBIAN):
            if context.place not in (EVERY, LOST):
                yield view_at(context, world, context.place, believed, frame)
            if context.states_in(*formulas) or context.matrix != JACOBIAN:
                yield view_at(context, world, None, believed, frame)


def _are_eigenvalues(
    view: View, values: Sequence[Formula], approximate: bool, loosely: bool = False
) -> Agreement:
    """Where each value is an eigenvalue, and no eigenvalue is used twice."""
    spectrum = view.spectrum(view.context.matrix)
    scale = np.abs(spectrum).max(axis=-1)
    matches = []
    for value in values:
        row = []
        for k in range(spectrum.shape[-1]):
            agreement = compare(
                view.given(EIGENVALUE, spectrum[..., k]), EIGENVALUE, value, approximate
            )
            close = np.abs(agreement.actual - agreement.claimed) <= 1e-6 * scale
            row.append((agreement.near if loosely else agreement.same) | close)
        matches.append(row)
    table = np.array(matches)
    found = table.any(axis=1).all(axis=0) & (
        table.any(axis=0).sum(axis=0) >= min(len(values), spectrum.shape[-1])
    )
    return replace(agreement, same=found & (len(values) <= spectrum.shape[-1]))


def _solve_characteristic(view: View, left: Formula, right: Formula) -> Agreement:
    """Where the equation is met by as many eigenvalues as it has roots."""
    spectrum = view.spectrum(view.context.matrix)
    met = [
        compare(view.given(EIGENVALUE, spectrum[..., k]), left, right)
        for k in range(spectrum.shape[-1])
    ]
    far, farther = (
        np.abs(view.given(EIGENVALUE, np.float64(x)).scalar(left - right)) for x in (1e9, 1e10)
    )
    degree = np.round(np.log10(farther / far))
    return replace(met[0], same=np.sum([a.same for a in met], axis=0) >= np.maximum(degree, 1))


def _judge(
    context: Context, formulas: Sequence[Formula], test: Callable[[View], Agreement]
) -> Finding:
    tried = []
    for believed in (False, True)[: 1 + context.has_slipped]:
        for view in _views(context, formulas, believed):
            try:
                agreement = test(view)
            except Unknown:
                continue
            if agreement.holds:
                return FOLLOWS if believed else RIGHT
            tried += [] if believed else [agreement]
    sure = (
        context.certain and bool(tried) and is_single(tried[0].view)
        if tried and tried[0].view.place
        else False
    )
    for world in context.worlds()[:2] if context.matrix == JACOBIAN else ():
        for frame in frames_for(context, JACOBIAN):
            agreement = test(view_at(context, world, EVERY, frame=frame))
            if agreement.somewhere() and not (sure and context.place_age <= 1):
                context.turn_to(place_of_rows(context, agreement.view, agreement.same), False)
                return DOUBTED if sure else RIGHT
            tried += [agreement] * (context.place is EVERY)
    is_numeric = not set(names(*formulas)) - {"i", "lambda"}
    wanted = context.world(context.numbers if is_numeric else {})
    tried = [a for a in tried if a.view.world is wanted and a.valid.any()]
    if not tried or context.place is LOST or "critical" in context.cues:
        return DOUBTED
    view = tried[0].view
    spectrum = view.spectrum(context.matrix) + 0 * view.present[..., None]
    index = first(tried[0].valid & ~tried[0].same, view)
    if is_numeric and is_single(view) and not np.allclose(spectrum[view.present], spectrum[index]):
        return DOUBTED
    shown = ", ".join(map(number, spectrum[index]))
    evidence = Evidence(at_sample(view, index, ()), actual=shown)
    return Finding(
        "wrong", "eigenvalue", "", shown if is_numeric else correct_eigenvalues(view), evidence
    )


def judge_eigenvalues(
    context: Context, terms: Sequence[Term], approximate: bool, name: str = ""
) -> Finding:
    context.thread_place = context.place
    values = [choice for term in terms for choice in either_sign(term.formula)]
    finding = _judge(context, values, lambda view: _are_eigenvalues(view, values, approximate))
    if finding.verdict == "wrong":
        is_estimate = approximate and set(names(*values)) - {"i"}  # small terms were left out
        if is_estimate or any(term.others for term in terms):
            return DOUBTED
        if (
            _judge(context, values, lambda v: _are_eigenvalues(v, values, approximate, True))
            is RIGHT
        ):
            return UNDECIDED
    stated, size = context.place.eigenvalues, len(context.frame.kept)
    is_new = finding.verdict == "wrong" or len(stated) < size
    if context.place not in (EVERY, LOST) and is_new and finding.verdict != "unchecked":
        stated[:] = values if len(values) > 1 or len(stated) >= size else [*stated, *values]
    if name not in ("", "lambda") and len(values) == 1 and finding.verdict != "unchecked":
        nearest = Call("nearest eigenvalue", (context.matrix, values[0]))
        context.eigenvalue_names[name] = nearest
        context.beliefs[nearest] = values[0]
    return finding


def judge_characteristic(context: Context, left: Term, right: Term) -> Finding:
    if learn_coefficients(context, left.formula):
        return GIVEN
    both = (left.formula, right.formula)
    finding = _judge(context, both, lambda view: _solve_characteristic(view, *both))
    if finding.is_false and context.place not in (EVERY, LOST):
        context.place.beliefs.setdefault(CHARACTERISTIC, left.formula - right.formula)
    if finding.verdict != "wrong":
        return finding
    expected = characteristic_equation(view_at(context, context.present_world(), context.place))
    return replace(finding, reason="characteristic", expected=expected)


def judge_of_eigenvalue(context: Context, left: Term, right: Term, approximate: bool) -> Finding:
    """|λ| = 0.9, or Re λ = -1: of one eigenvalue or another."""

    def test(view: View) -> Agreement:
        spectrum = view.spectrum(context.matrix)
        each = [
            compare(
                view.given(EIGENVALUE, spectrum[..., k]), left.formula, right.formula, approximate
            )
            for k in range(spectrum.shape[-1])
        ]
        return replace(each[0], same=np.any([a.same for a in each], axis=0))

    finding = _judge(context, [right.formula], test)
    return replace(finding, expected="") if finding.verdict == "wrong" else finding


def learn_eigenvalue_letter(context: Context, text: Text) -> None:
    """The one unexplained letter of a characteristic polynomial."""
    formula = as_written(context, text)[0]
    letters = [n for n in names(formula) if not context.is_known(n) and not context.decorated(n)]
    letters = [n for n in letters if n not in ("I", "J", "i", "tau", "Delta", "T", "D")]
    if len(letters) == 1 and not isinstance(formula, Sym) and letters[0] in _LETTERS:
        context.eigenvalue_names.setdefault(letters[0], None)


def learn_coefficients(context: Context, polynomial: Formula) -> bool:
    """In λ³ + a_1 λ² + a_2 λ + a_3, new letters name the coefficients."""
    powers: dict[str, tuple[int, int]] = {}
    degree = 0
    for term in signed_terms(polynomial):
        raised = [
            int(n.exponent.value) - 1
            for n in walk(term)
            if isinstance(n, Pow) and n.base == EIGENVALUE and isinstance(n.exponent, Num)
        ]
        power = sum(raised) + sum(node == EIGENVALUE for node in walk(term))
        degree = max(degree, power)
        letters = [n for n in walk(term) if isinstance(n, Sym) and n != EIGENVALUE]
        if (
            len(letters) == 1
            and not letters[0].mark
            and not context.is_known(letters[0].name)
            and not context.decorated(letters[0].name)
        ):
            powers[letters[0].name] = power, -1 if isinstance(term, Neg) else 1
    frames = [f for f in (context.frame, *context.dynamics.frames) if len(f.kept) == degree]
    if not powers or not frames or degree in (power for power, _ in powers.values()):
        return False
    context.frame, context.frame_known = frames[0], True
    for name, (power, sign) in powers.items():
        coefficient = Call("coefficient", (JACOBIAN, Num(Fraction(power))))
        context.alias(name, coefficient if sign > 0 else -coefficient)
    return True


def has_eigenvalue(formula: Formula) -> bool:
    return EIGENVALUE in walk(formula)
