"""The thresholds at which fixed points meet or lose stability.

The algebra proposes each threshold. It is reported only once parameter values have been found on
it at which the event really happens, and its kind is read from the points on either side.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, islice

from .._algebra import conditions
from .._algebra.calculus import polynomial_in, put, spelled_out
from .._algebra.conditions import Condition
from .._algebra.field import REAL
from .._algebra.numbers import Sample
from .._algebra.ratio import Ratio, Undecided
from .._algebra.region import surd_parts
from .._algebra.shifts import Fact, by_shifts
from .._formula.tree import Formula, Rel, size
from .._results import Bifurcation, Equilibrium, Step
from .centres import lyapunov_coefficient
from .criteria import Block, Test
from .points import Point
from .probe import Probe
from .work import Work

_TRIES = 40
_MOST_TERMS = 40
_LONGEST = 40  # symbols


@dataclass(frozen=True)
class Event:
    kind: str
    at: Formula | None  # None if it is too long to show
    points: tuple[Equilibrium, ...]
    witness: dict[str, float]
    exchange: bool = False  # a stable point is involved
    certain: bool = False  # it is proved to happen everywhere on the threshold
    forward: bool = False  # one point is stable on each side
    coefficient: Formula | None = None  # the first Lyapunov coefficient, at a Hopf bifurcation
    criticality: int | None = None  # its sign


@dataclass(frozen=True)
class Bifurcations(Step):
    kind, topic = "bifurcations", "bifurcations"

    events: tuple[Event, ...]

    def verify(self, probe: Probe) -> None:
        for event in self.events:
            if isinstance(event.at, Rel):
                at = probe.scope(event.witness)
                nudged = at.moved(
                    {
                        name: at[name] * (1 + (k + 1) ** 2 / 1e3) + 1e-4
                        for k, name in enumerate(event.witness)
                    }
                )
                on, off = (abs(b(event.at.left) - b(event.at.right)) for b in (at, nudged))
                probe.require(not on > 1e-4 * off, event.at)


def find_bifurcations(work: Work) -> Iterator[Step]:
    points = [p for p in work.points if not p.root.free]
    if work.numerical or not points or not work.jacobian:
        return
    found: list[tuple[Ratio, Event]] = []
    for threshold in _distinct(
        work, (t for point in points for t in _meeting_thresholds(work, point))
    ):
        found += [(threshold, event) for event in _meetings(work, points, threshold)]
    for point in points:
        for block in point.blocks:
            for test in block.tests:
                if (
                    test.role in ("flip", "oscillation")
                    and test.value
                    and test.condition not in (conditions.ALWAYS, conditions.NEVER)
                ):
                    for threshold in _distinct(work, _zeros(work, point, test)):
                        found += [
                            (threshold, e) for e in _crossing(work, point, block, test, threshold)
                        ]
    merged: dict[tuple[str, str], tuple[Ratio, Event]] = {}
    for threshold, event in found:
        earlier = merged.setdefault((event.kind, threshold.key), (threshold, event))[1]
        if earlier is not event and event.kind in ("hopf", "period-doubling", "neimark-sacker"):
            merged[event.kind, threshold.key] = (
                threshold,
                Event(
                    event.kind,
                    earlier.at,
                    earlier.points + event.points,
                    earlier.witness,
                    earlier.exchange or event.exchange,
                    earlier.certain,
                ),
            )
    labels = [point.label for point in work.points]
    results = []
    for threshold, event in merged.values():
        left, right, _ = work.notation.sides(threshold)
        results.append(
            Bifurcation(
                event.kind, left - right, tuple(labels.index(p.label) for p in event.points)
            )
        )
    work.record(bifurcations=tuple(results))
    if merged:
        yield Bifurcations(tuple(event for _, event in merged.values()))


def _distinct(work: Work, candidates: Iterator[Ratio]) -> list[Ratio]:
    """The factors, in the parameters alone, that can change sign."""
    found: dict[Ratio, None] = {}
    for candidate in candidates:
        for factor, _ in work.field.factor(candidate.numerator)[1]:
            loose = factor.depends_on([*work.field.states, *work.field.whole])
            if not loose and len(factor) <= _MOST_TERMS and not work.region.sign(factor):
                found[factor] = None
    return list(found)


def _meeting_thresholds(work: Work, point: Point) -> Iterator[Ratio]:
    yield from (fact.value for facts in point.exists for fact in facts)
    for test in (test for block in point.blocks for test in block.tests if test.role == "fold"):
        yield from (fact.value for facts in test.condition or () for fact in facts)
    if point.root.implicit and len(point.root.implicit[1]) <= _MOST_TERMS:
        name, equation = point.root.implicit
        if polynomial_in(equation, name):
            try:
                yield work.field.resultant(equation, equation.partial(name), name)
            except Undecided:
                return


def _zeros(work: Work, point: Point, test: Test) -> Iterator[Ratio]:
    """Expressions in the parameters that vanish wherever the test does."""
    value = test.full.numerator if test.full and len(test.full) < 200 else None
    if value is not None and point.root.implicit:
        name, equation = point.root.implicit
        try:
            if polynomial_in(equation, name) and polynomial_in(value, name):
                yield work.field.resultant(equation, value, name)
        except Undecided:
            return
    elif value is not None and (parts := surd_parts(value)):
        yield parts[0] ** 2 - parts[1] ** 2 * parts[2]
    elif value is not None:
        yield value


def _onto(work: Work, threshold: Ratio) -> Iterator[tuple[dict[str, float], str]]:
    """Values on the threshold, each with the parameter that was moved to reach it."""
    buried = [work.field[v] for v in threshold.variables if v in work.field.kernels]
    exposed = [
        p
        for p in work.parameters
        if p in threshold.variables and not any(k.depends_on([p]) for k in buried)
    ]
    equation = threshold if exposed and len(buried) > 3 else spelled_out(threshold).numerator
    movable = sorted(
        (
            p
            for p in (exposed if equation is threshold and buried and exposed else work.parameters)
            if equation.depends_on([p])
        ),
        key=lambda p: equation.degree(p) != 1,
    )
    for count, sample in enumerate(islice(work.region.samples, _TRIES) if movable else ()):
        name = movable[count % len(movable)]
        for root in sample.roots(equation, name):
            values = {**sample.given, name: root}
            on = Sample(work.field, values)
            if (root > 0 or work.field.domain[name] == REAL) and all(
                on.sign(f.value) > 0 for f in work.assumptions
            ):
                yield values, name


def _beside(work: Work, values: dict[str, float], name: str, step: float) -> Sample:
    return Sample(work.field, {**values, name: values[name] + step * (abs(values[name]) or 1)})


def _equation(work: Work, threshold: Ratio) -> Formula | None:
    left, right, _ = work.notation.sides(threshold)
    return Rel(left, "=", right) if size(left) + size(right) <= _LONGEST else None


def _result(work: Work, point: Point) -> Equilibrium:
    return work.results.equilibria[work.points.index(point)]


def _witness(work: Work, values: dict[str, float]) -> dict[str, float]:
    return {name: values[name] for name in work.parameters}


def _is_stable(point: Point, at: Sample) -> bool:
    return bool(point.opaque) or any(
        all(at.sign(f.value) > 0 for f in facts) for facts in point.stable or ()
    )


def _meetings(work: Work, points: list[Point], threshold: Ratio) -> Iterator[Event]:
    """Near a crossing the gap between two points shrinks like ε; near a fold, like √ε."""
    for values, name in islice(_onto(work, threshold), 10):
        near, far = (
            {
                side: [
                    (p, at)
                    for p in points
                    for at in p.located(_beside(work, values, name, side * step))
                ]
                for side in (1, -1)
            }
            for step in (1e-7, 1e-5)
        )
        events: dict[str, Event] = {}
        for side in (1, -1):
            if [p for p, _ in near[side]] != [p for p, _ in far[side]]:
                continue
            for i, j in combinations(range(len(near[side])), 2):
                a, b = near[side][i][1], near[side][j][1]
                gap = _distance(work, a, b)
                shrinks = _distance(work, far[side][i][1], far[side][j][1]) / gap if gap else 0
                if not (90 < shrinks < 110 or 9 < shrinks < 11):
                    continue
                persists = any(_distance(work, a, at) < 3 * gap for _, at in near[-side])
                kind = (
                    "transcritical" if shrinks > 11 else "pitchfork" if persists else "saddle-node"
                )
                met = [pair for pair in near[side] if _distance(work, a, pair[1]) < 3 * gap]
                stable = any(
                    _is_stable(*pair)
                    for pair in [
                        *met,
                        *(q for q in near[-side] if _distance(work, a, q[1]) < 3 * gap),
                    ]
                )
                involved = tuple(_result(work, p) for p in dict.fromkeys(p for p, _ in met))
                if kind not in events or (stable and not events[kind].exchange):
                    certain = _throughout(work, threshold, [p.exists for p, _ in met]) and all(
                        p.explicit for p, _ in met
                    )
                    forward = (
                        len(met) == 2
                        and certain
                        and _throughout(work, threshold, [p.stable for p, _ in met])
                    )
                    forward = forward and [_is_stable(*pair) for pair in met].count(True) == 1
                    events[kind] = Event(
                        kind,
                        _equation(work, threshold),
                        involved,
                        _witness(work, values),
                        stable,
                        certain,
                        forward,
                    )
        if events:
            yield from events.values()
            return


def _throughout(work: Work, threshold: Ratio, needed: Iterable[Condition | None]) -> bool:
    """Whether each condition is proved to hold on the whole threshold, or to change only there."""
    facts = [Fact(threshold, "="), *work.assumptions]
    for condition in needed:
        if not condition or len(condition) > 1:
            return False
        for fact in (f for f in condition[0] if f.value not in (threshold, -threshold)):
            found = (
                None
                if fact.value.depends_on(work.field.states)
                else by_shifts(fact.value, facts, work.field.domain, 1)
            )
            if not found or not found[0][1]:
                return False
    return True


def _distance(work: Work, a: Sample, b: Sample) -> float:
    return math.dist([a[s] for s in work.states], [b[s] for s in work.states])


def _crossing(
    work: Work, point: Point, block: Block, test: Test, threshold: Ratio
) -> Iterator[Event]:
    assert test.value is not None
    others = [t.value for t in block.tests if t is not test]
    if any(value is None for value in others):
        return
    for values, name in _onto(work, threshold):
        sides = [list(point.located(_beside(work, values, name, step))) for step in (-1e-6, 1e-6)]
        for a, b in zip(*sides, strict=False):
            rest = test.role == "flip" or all(
                at.sign(v) > 0 for v in others if v is not None for at in (a, b)
            )
            if (
                rest
                and len(sides[0]) == len(sides[1])
                and a.sign(test.value) * b.sign(test.value) < 0
            ):
                kind = (
                    "period-doubling"
                    if test.role == "flip"
                    else "neimark-sacker"
                    if work.system.discrete
                    else "hopf"
                )
                critical = _criticality(work, point, threshold) if kind == "hopf" else (None, None)
                stable = _is_stable(point, a) or _is_stable(point, b)
                yield Event(
                    kind,
                    _equation(work, threshold),
                    (_result(work, point),),
                    _witness(work, values),
                    stable,
                    point.explicit
                    and _throughout(
                        work,
                        threshold,
                        [
                            point.exists,
                            *(
                                t.condition
                                for t in block.tests
                                if t is not test and test.role != "flip"
                            ),
                        ],
                    ),
                    False,
                    *critical,
                )
                return


def _criticality(work: Work, point: Point, threshold: Ratio) -> tuple[Formula | None, int | None]:
    """In the plane, the sign of the first Lyapunov coefficient on the threshold."""
    field = work.field
    linear = [
        p
        for p in work.parameters
        if threshold.degree(p) == 1 and work.region.sign(threshold.coefficients(p)[1])
    ]
    if (
        len(work.states) != 2
        or not point.explicit
        or not linear
        or any(v in field.kernels for v in threshold.variables)
    ):
        return None, None
    name = min(linear, key=lambda p: len(threshold.coefficients(p)[1]))
    rest, slope = threshold.coefficients(name)
    on = {name: -rest / slope}
    try:
        place = {s: put(point.values[s], on) for s in work.states}
        rates = [put(work.reduced[s], on) for s in work.states]
        value = lyapunov_coefficient(rates, work.states, lambda ratio: put(ratio, place))
        known = [
            put(f.value, on)
            for f in point.region.facts
            if f.strict and not f.value.depends_on(field.states)
        ]
        known += [put(t.full, on) for t in point.blocks[0].tests if t.role == "fold" and t.full]
        known += [] if field.domain[name] == REAL else [on[name]]
        facts = conditions.both(
            work.region,
            *(conditions.positive(work.region, k, deep=False) for k in known),
            deep=False,
        )
        sign = (work.region.given(*facts[0]) if len(facts) == 1 else work.region).sign(value)
    except Undecided:
        return None, None
    return (work.write(value) if len(value) < 9 else None), sign
