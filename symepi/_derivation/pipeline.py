"""The moves of the lecture, in order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from flint import ctx

from .._algebra.ratio import Undecided
from .._formula.balls import PRECISION
from .._results import Analysis, Step
from .._system import System
from .equilibria import find_fixed_points
from .jacobian import linearise
from .probe import Probe
from .reduction import reduce_system
from .stability import find_stability
from .statement import state_model
from .threshold import find_invasion
from .work import Work

Move = Callable[[Work], Iterator[Step]]

# A solution needs each move that is marked True. The others add to it where they apply.
MOVES: list[tuple[str, Move, bool]] = [
    ("model", state_model, True),
    ("reduction", reduce_system, True),
    ("equilibria", find_fixed_points, True),
    ("threshold", find_invasion, False),
    ("stability", linearise, True),
    ("stability", find_stability, True),
]


@dataclass(frozen=True)
class Unfinished(Step):
    """`cause` is time-limit, memory or too-large; `left` names the topics that were not done."""

    kind, topic = "unfinished", "summary"

    cause: str
    left: tuple[str, ...]


def cut_short(analysis: Analysis, topic: str, cause: str) -> Analysis:
    topics = [name for name, _, needed in MOVES if needed or name == topic]
    left = tuple(dict.fromkeys(topics[topics.index(topic) :]))
    steps = (*analysis.steps, Unfinished(cause, left))
    return replace(analysis, steps=steps, unresolved=(*analysis.unresolved, cause))


def derive(
    system: System, moves: list[tuple[str, Move, bool]] = MOVES
) -> Iterator[tuple[str, Analysis]]:
    """The topic at hand, and the analysis so far: before each move, and after each step."""
    try:
        work = Work(system)
    except Undecided:
        yield (
            "model",
            cut_short(Analysis(system, parameters=system.parameters), "model", "too-large"),
        )
        return
    probe = Probe(work)
    for topic, move, needed in moves:
        yield topic, work.snapshot()
        try:
            for step in move(work):
                probe.step = step.kind
                with ctx.workprec(PRECISION):
                    step.verify(probe)
                work.record(steps=(*work.results.steps, step))
                yield topic, work.snapshot()
        except Undecided:
            if needed:
                yield topic, cut_short(work.snapshot(), topic, "too-large")
                return
    yield "", work.snapshot()
