"""The fixed points, with the cases that lead to them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from .._algebra import cases
from .._algebra.calculus import derivative, put
from .._algebra.field import REAL
from .._algebra.inverting import Option
from .._algebra.ratio import Ratio, Undefined
from .._formula.tree import TRUE, ZERO, Call, Div, Formula, Mul, Rel, Sym, Tuple, names, size, walk
from .._results import Equilibrium, Step
from .counting import RootCount, count_roots
from .generations import find_generations
from .notation import Definition
from .points import Point, as_result, coordinates, make_points
from .probe import Probe, holds
from .terms import shown, top_terms
from .work import Work

_LONGEST_LINE = 42  # symbols; a longer equation on the way is passed over


@dataclass(frozen=True)
class Move:
    """One use of one equation. `how` is as in the algebra's moves."""

    how: str
    source: Formula | None  # the state whose equation it is
    ways: int  # in which it can hold
    forms: tuple[Formula, ...]  # of the side that vanishes
    collected: Formula | None  # the equation with its unknown gathered on the left
    outcomes: tuple[Formula, ...]
    dropped: tuple[Formula, ...]  # factors that cannot vanish


@dataclass(frozen=True)
class Found:
    equilibrium: Equilibrium
    coordinates: Tuple
    decimals: tuple[float, ...]  # where there are no parameters, and that adds something
    feasible: bool
    negative: Formula | None  # the coordinate that rules it out, where it is not feasible
    outside: (
        tuple[Formula, Formula] | None
    )  # in one dimension: where it lies when it does not exist

    decisive: Formula | None  # the one factor of the coordinates that can be negative

    @property
    def short(self) -> bool:
        return size(self.coordinates) <= len(self.coordinates.items) + 4

    @property
    def brief_place(self) -> bool:
        return not self.decimals or size(self.coordinates) <= 5 * len(self.coordinates.items)

    @property
    def brief(self) -> bool:
        return size(self.equilibrium.exists) <= 16


@dataclass(frozen=True)
class Case:
    premise: Formula | None  # TRUE where it is too long to show
    moves: tuple[Move, ...]
    cases: tuple[Case, ...]
    end: str
    found: tuple[Found, ...]
    count: RootCount | None
    left: tuple[Formula, ...]
    names: tuple[Definition, ...]

    def everything(self) -> Iterator[Found]:
        yield from self.found
        for case in self.cases:
            yield from case.everything()


@dataclass(frozen=True)
class FixedPoints(Step):
    kind, topic = "fixed-points", "equilibria"

    case: Case
    names: tuple[Definition, ...]  # reproduction numbers that are needed from the start

    def verify(self, probe: Probe) -> None:
        self._verify(probe, self.case, [])

    def _verify(self, probe: Probe, case: Case, path: list[Formula]) -> None:
        path = [*path, *filter(None, [case.premise])]
        for move in case.moves:
            path += [Rel(form, "=", ZERO) for form in move.forms]
            path += filter(
                None,
                [move.collected, *move.outcomes[: move.how == "solve" and len(move.outcomes) == 1]],
            )
        for inner in case.cases:
            self._verify(probe, inner, path)
        for found in case.found:
            spots = probe.at(found.equilibrium, 2) if found.feasible else []
            for line in path:
                if isinstance(line, Rel) and line.relation == "=":
                    probe.same(spots[:1], line.left, line.right)
            for at in spots:
                probe.require(holds(found.equilibrium.exists, at), found.equilibrium.exists)
                for state in probe.work.system.states:
                    probe.same([at], probe.rate(state), ZERO)
                    probe.require(
                        probe.work.is_real(state) or not at[state] < -1e-30, f"{state} >= 0"
                    )
        if case.count:
            case.count.verify(probe)


def find_fixed_points(work: Work) -> Iterator[Step]:
    field = work.field
    index = names(work.notation.letters["index"])[0]
    field.declare(index, REAL)
    field.whole.add(index)
    terms = [work.read(t) for state in work.states for t in top_terms(work.reduced_trees[state])]
    nonzero = list(
        dict.fromkeys(q for term in terms for q in cases.poles(term) if q.depends_on(work.states))
    )
    last = [s for s in work.infected if s in work.states]
    last.sort(key=lambda s: not _transmits(work, s))
    top = cases.Solver(work.region, field[index], last).solve(
        {s: work.reduced[s] for s in work.states}, nonzero
    )
    located: dict[int, list[Point]] = {}
    _locate(work, top, {}, located)
    work.points = [point for points in located.values() for point in points if point.exists]
    _drop_included(work, top, located)
    _name_points(work)
    work.complete = all(leaf.end != "undecided" for leaf in top.leaves())
    if not work.complete:
        work.give_up("equilibria")
    work.generations = find_generations(work)
    early = work.notation.introduce(threshold.symbol for threshold in work.notation.thresholds)
    case = _Telling(work, located).case(top)
    work.record(
        equilibria=tuple(found.equilibrium for found in case.everything() if found.feasible)
    )
    yield FixedPoints(case, early)


def _transmits(work: Work, state: str) -> bool:
    return any(
        derivative(work.reduced[s], state).depends_on(work.states)
        for s in work.infected
        if s in work.states
    )


def _locate(
    work: Work, case: cases.Case, through: dict[str, Ratio], located: dict[int, list[Point]]
) -> None:
    through = dict(through)
    options = [m.options[0] for m in case.moves if m.how == "solve" and len(m.options) == 1]
    for option in [*([case.premise] if case.premise and not case.denied else []), *options]:
        if (
            option.left.variables[0] in work.states
            and option.left == work.field[option.left.variables[0]]
        ):
            through[option.left.variables[0]] = option.right
    if case.root:
        try:
            located[id(case)] = make_points(work, case.root, through)
        except Undefined:
            case.end = "repeated"
    for inner in case.cases:
        _locate(work, inner, through, located)


def _drop_included(work: Work, top: cases.Case, located: dict[int, list[Point]]) -> None:
    """A point that lies on a continuum is not listed again."""
    for leaf in top.leaves():
        for point in [p for p in located.get(id(leaf), []) if p in work.points]:
            larger = [p for p in work.points if len(p.root.free) > len(point.root.free)]
            if not point.root.implicit and any(_lies_on(point, family) for family in larger):
                work.points.remove(point)
                located[id(leaf)], leaf.end = [], "included"


def _lies_on(point: Point, family: Point) -> bool:
    free = {s: point.values[s] for s in family.root.free if s in point.values}
    try:
        return all(put(v, free) == point.coordinate(s) for s, v in family.values.items())
    except Undefined:
        return False


def is_ecological(work: Work) -> bool:
    return not work.infected and is_kolmogorov(work)


def is_kolmogorov(work: Work) -> bool:
    """Every state is a population that stays at zero once it is there."""
    try:
        return not work.eliminated and not any(
            work.is_real(s) or put(rate, {s: work.field.zero}) for s, rate in work.rates.items()
        )
    except Undefined:
        return False


def _name_points(work: Work) -> None:
    states, ecological = work.system.states, is_ecological(work)
    stem = next(
        (
            s
            for s in "EPXQ"
            if not any(n.split("_")[0].rstrip("0123456789") == s for n in work.field.index)
        ),
        "E",
    )
    for point, number in zip(work.points, count(), strict=False):
        point.label = Sym(work.notation.fresh(f"{stem}_{number}"))
        present = [s for s in states if point.coordinate(s)]
        if work.infected and present and not set(present) & set(work.infected):
            point.role = "disease-free"
        elif work.infected and present:
            point.role = "" if point.root.free else "endemic"
        elif not present and (ecological or work.infected):
            point.role = (
                "disease-free"
                if len(work.infected) == len(states) or set(states) <= {*work.infected, "R"}
                else "extinction"
            )
        elif ecological and len(present) == len(states) > 1 and not point.root.free:
            point.role = "coexistence"


class _Telling:
    """Turns the algebra's cases into formulas."""

    def __init__(self, work: Work, located: dict[int, list[Point]]) -> None:
        self.work, self.located = work, located

    def case(self, case: cases.Case) -> Case:
        work = self.work
        premise = self._option(case.premise, "!=" if case.denied else "=") if case.premise else None
        if premise and size(premise) > _LONGEST_LINE // 2:
            premise = TRUE
        moves = tuple(self._move(move) for move in case.moves)
        if (
            moves
            and case.premise
            and case.moves[0].equation == case.premise.left
            and not case.denied
        ):
            moves = (replace(moves[0], forms=(), collected=None), *moves[1:])
        points = self.located.get(id(case), [])
        counted = (
            count_roots(work, case.root, points)
            if case.root and case.root.implicit and case.end == "root"
            else None
        )
        found = tuple(
            self._found(point) for point in points if point.exists or not point.root.implicit
        )
        used = [
            f
            for one in found
            for f in (one.coordinates, one.equilibrium.exists, *one.equilibrium.point.values())
        ]
        introduced = work.notation.introduce(used)
        left = tuple(work.write(e.numerator) for e in case.left if len(e) < 15)
        return Case(
            premise,
            moves,
            tuple(map(self.case, case.cases)),
            case.end,
            found,
            counted,
            left,
            introduced,
        )

    def _option(self, option: Option, relation: str = "=") -> Formula:
        write = self.work.write
        if option.right or len(option.left) == 1 or len(option.left) > 30:
            return Rel(write(option.left), relation, self.work.notation.shortest(option.right))
        gains = self.work.field.polynomial(t for t in option.left.terms if t[0] > 0)
        gains = gains if gains and gains != option.left else option.left
        return Rel(write(gains), relation, write(gains - option.left))

    def _move(self, move: cases.Move) -> Move:
        work, field = self.work, self.work.field
        source = Sym(move.source) if move.source else None

        if len(move.equation) > 24 or move.how == "implicit":
            short = [
                o
                for o in move.options
                if move.how != "implicit" and len(o.left) + len(o.right) < 30
            ]
            outcomes = tuple(map(self._option, short)) if len(short) == len(move.options) else ()
            outcomes = outcomes if all(size(o) <= _LONGEST_LINE for o in outcomes) else ()
            return Move(move.how, source, len(move.options), (), None, outcomes, ())
        factored = work.write.factored(move.equation)
        forms = [shown(work, move.source, move.known, move.equation)]
        moving = [
            f
            for f, times in field.factor(move.equation)[1]
            if times > 0 and f.depends_on(work.states)
        ]
        if len(moving) > 1 or (forms[0] == factored and len(move.equation.num) > 3):
            constant = move.equation.den.is_constant()
            forms = [factored if constant else work.write.factored(move.equation.numerator)]
        dropped = []
        if move.how == "solve" and len(moving) > len(move.options) == 1:
            dropped = [work.write(f) for f in moving if _survives(f, move.options[0])]
        outcomes = tuple(map(self._option, move.options))
        collected = self._collected(move, moving, forms[0])
        forms = [form for form in forms if size(form) <= _LONGEST_LINE]
        if any(size(outcome) > _LONGEST_LINE for outcome in outcomes):
            outcomes = ()
        return Move(
            move.how, source, len(move.options), tuple(forms), collected, outcomes, tuple(dropped)
        )

    def _collected(self, move: cases.Move, moving: list[Ratio], form: Formula) -> Formula | None:
        """Where the unknown is spread over several terms, the line that gathers it."""
        if (
            move.how != "solve"
            or len(move.options) != 1
            or len(moving) != 1
            or not 5 < size(form) < 20
        ):
            return None
        option, write = move.options[0], self.work.write
        name = option.left.variables[0]
        if (
            option.left != self.work.field[name]
            or name not in move.equation.variables
            or not option.right
        ):
            return None
        slope = move.equation.partial(name)
        if (
            slope.depends_on(self.work.states)
            or option.right.depends_on(self.work.states)
            or len(slope.num) < 2
        ):
            return None
        slope = -slope if slope.terms[0][0] < 0 else slope
        return Rel(write(slope * option.left), "=", write(slope * option.right))

    def _found(self, point: Point) -> Found:
        work, states = self.work, self.work.system.states
        equilibrium = as_result(work, point, coordinates(work, point))
        written = Tuple(
            tuple(
                equilibrium.point.get(s, Sym(s, "" if s in point.root.free else "*"))
                for s in states
            )
        )
        negative = None
        if not point.exists:
            negative = next(
                (
                    Sym(s)
                    for s, v in point.values.items()
                    if not work.is_real(s) and work.region.sign(v) == -1
                ),
                None,
            )
        sample = point.region.witness
        decimals: tuple[float, ...] = ()
        if (
            work.numerical
            and sample is not None
            and not point.root.free
            and not point.root.periodic
        ):
            single = point.explicit or point.region.pinned
            if single and any(
                size(x) > 1 or isinstance(x, Call) or names(x) for x in written.items
            ):
                decimals = tuple(sample[s] for s in states)
        facts = [fact.value for facts in point.exists for fact in facts]
        factors = [
            f for v in point.values.values() if len(v) < 40 for f, _ in work.field.factor(v)[1]
        ]
        decisive = None
        if len(facts) == 1 and (facts[0] in factors or -facts[0] in factors):
            written_factor = work.write.factored(facts[0])
            if any(isinstance(x, Div | Mul) and written_factor in walk(x) for x in written.items):
                decisive = written_factor if size(written_factor) < 7 else None
        feasible = bool(point.exists)
        return Found(
            equilibrium, written, decimals, feasible, negative, self._outside(point), decisive
        )

    def _outside(self, point: Point) -> tuple[Formula, Formula] | None:
        """The infeasible root of a one-dimensional model: S = p/b > N."""
        work = self.work
        if (
            len(work.states) != 1
            or not point.explicit
            or len(point.exists) != 1
            or len(point.exists[0]) != 1
        ):
            return None
        fact, state = point.exists[0][0], work.states[0]
        beyond = work.region.given(fact.opposite)
        if any(v in work.field.kernels for v in point.values[state].variables):
            return None
        otherwise = work.notation.inequality(fact.opposite)
        if not work.is_real(state) and beyond.sign(point.values[state]) == -1:
            return otherwise, Rel(work.write(point.values[state]), "<", ZERO)
        for other, value in work.eliminated.items():
            rest, slope = value.coefficients(state) if state in value.variables else (value, value)
            if beyond.sign(point.values[other]) == -1 and beyond.sign(slope) == -1:
                return otherwise, Rel(
                    work.write(point.values[state]), ">", work.write(-rest / slope)
                )
        return None


def _survives(factor: Ratio, option: Option) -> bool:
    """Whether a factor is still there once the option holds, so that it was not the cause."""
    name = option.left.variables[0]
    if option.left != factor.field[name]:
        return len(factor) == 1
    try:
        return bool(put(factor, {name: option.right}))
    except Undefined:
        return False
