"""The same results for given numbers: the model is derived again, with the numbers put in."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from .._formula.floats import Scope, evaluate
from .._formula.tree import Formula, Sym, names
from .._results import Analysis, Step
from .._system import Scenario, System
from .work import Work

_STEPS = 200


@dataclass(frozen=True)
class Escape:
    start: tuple[tuple[Formula, Formula], ...]
    state: Formula
    step: int
    value: float


@dataclass(frozen=True)
class Example(Step):
    """Its results are `Analysis.scenarios[position]`, whose own steps have been verified."""

    kind, topic = "scenario", "scenario"

    position: int
    title: str
    values: tuple[tuple[Formula, Formula], ...]
    escapes: tuple[Escape, ...]  # starts from which a map goes negative
    named: tuple[str, ...]  # the abbreviations that its equations use


def work_scenarios(work: Work, analyse: Callable[[System], Analysis]) -> Iterator[Step]:
    for scenario in work.system.scenarios:
        if not scenario.values:
            continue
        analysis = analyse(work.system.with_values(scenario.values))
        work.record(scenarios=(*work.results.scenarios, analysis))
        values = tuple((Sym(name), value) for name, value in scenario.values.items())
        yield Example(
            len(work.results.scenarios) - 1,
            scenario.title,
            values,
            tuple(_escapes(analysis, scenario)),
            tuple(names(*analysis.reduced.values())),
        )


def _escapes(analysis: Analysis, scenario: Scenario) -> Iterator[Escape]:
    system = analysis.system
    for start in scenario.starts if system.discrete and not analysis.parameters else ():
        known = _completed(analysis, start)
        for step in range(1, _STEPS) if known else ():
            at = Scope(known, analysis.abbreviations)
            known = {state: evaluate(system.equations[state], at) for state in system.states}
            state = next((s for s, x in known.items() if x < -1e-9 and s not in system.real), None)
            if state:
                yield Escape(
                    tuple((Sym(s, "0"), x) for s, x in start.items()),
                    Sym(state),
                    step,
                    known[state],
                )
                break


def _completed(analysis: Analysis, start: Mapping[str, Formula]) -> dict[str, float]:
    """Every state's first value, where the totals give those that were left out."""
    known = {state: evaluate(value, {}) for state, value in start.items() if not names(value)}
    for law in analysis.conserved:
        missing = [name for name in names(law.expression) if name not in known]
        if len(missing) == 1:
            without, one = (evaluate(law.expression, {**known, missing[0]: x}) for x in (0, 1))
            known[missing[0]] = (evaluate(law.total, {}) - without) / (one - without)
    return known if len(known) == len(analysis.system.states) else {}
