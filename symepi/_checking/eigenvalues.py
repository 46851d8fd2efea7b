"""Judge eigenvalues and characteristic equations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from .._formula.tree import Call, Formula, Sym, names, walk
from .calculus import Unknown, either_sign
from .comparing import compare
from .context import EVERY, LOST, Context, Term
from .corrections import characteristic_equation, correct_eigenvalues
from .evidence import at_sample, first, number
from .notation import JACOBIAN
from .places import is_single, view_at
from .results import DOUBTED, FOLLOWS, RIGHT, UNDECIDED, Evidence, Finding
from .values import frames_for, place_of_rows
from .views import EIGENVALUE, View


def _views(context: Context, formulas: Sequence[Formula], believed: bool) -> Iterator[View]:
    for world in context.worlds(believed):
        for frame in frames_for(context, JACOBIAN):
            if context.place not in (EVERY, LOST):
                yield view_at(context, world, context.place, believed, frame)
            if context.states_in(*formulas) or context.matrix != JACOBIAN:
                yield view_at(context, world, None, believed, frame)


def _are_eigenvalues(
    view: View, values: Sequence[Formula], approximate: bool, loosely: bool = False
):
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


def _solve_characteristic(view: View, left: Formula, right: Formula):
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


def _judge(context: Context, formulas: Sequence[Formula], test) -> Finding:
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
    values = [choice for term in terms for choice in either_sign(term.formula)]
    finding = _judge(context, values, lambda view: _are_eigenvalues(view, values, approximate))
    if finding.verdict == "wrong":
        if any(term.others for term in terms):
            return DOUBTED
        if (
            _judge(context, values, lambda v: _are_eigenvalues(v, values, approximate, True))
            is RIGHT
        ):
            return UNDECIDED
        if _solves_wrong_equation(context, values):
            finding = FOLLOWS
    if (
        context.place not in (EVERY, LOST)
        and context.has_slipped
        or finding.verdict == "wrong"
        and context.place not in (EVERY, LOST)
    ):
        stated = context.place.eigenvalues
        stated[:] = (
            values
            if len(values) > 1 or len(stated) >= len(context.frame.kept)
            else [*stated, *values]
        )
    if name not in ("", "lambda") and len(values) == 1 and finding.verdict != "unchecked":
        nearest = Call("nearest eigenvalue", (context.matrix, values[0]))
        context.eigenvalue_names[name] = nearest
        context.beliefs[nearest] = values[0]
    return finding


def _solves_wrong_equation(context: Context, values: Sequence[Formula]) -> bool:
    equation = context.place.beliefs.get(EIGENVALUE_EQUATION)
    if equation is None:
        return False
    for world in context.worlds(believed=True):
        view = view_at(context, world, context.place, believed=True)
        if all(
            compare(view.given(EIGENVALUE, view.scalar(v)), equation, equation * 0).holds
            for v in values
        ):
            return True
    return False


EIGENVALUE_EQUATION = Sym("characteristic", "equation")


def judge_characteristic(context: Context, left: Term, right: Term) -> Finding:
    both = (left.formula, right.formula)
    finding = _judge(context, both, lambda view: _solve_characteristic(view, *both))
    if finding.verdict in ("wrong", "follows") and context.place not in (EVERY, LOST):
        earlier = context.place.beliefs.get(EIGENVALUE_EQUATION)
        context.place.beliefs[EIGENVALUE_EQUATION] = left.formula - right.formula
        if earlier:
            return FOLLOWS
    if finding.verdict != "wrong":
        return finding
    expected = characteristic_equation(view_at(context, context.present_world(), context.place))
    return replace(finding, reason="characteristic", expected=expected)


def judge_of_eigenvalue(context: Context, left: Term, right: Term, approximate: bool) -> Finding:
    """|λ| = 0.9, or Re λ = -1: of one eigenvalue or another."""

    def test(view: View):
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


def has_eigenvalue(formula: Formula) -> bool:
    return EIGENVALUE in walk(formula)
