"""The moves of the lecture, in order."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from flint import ctx

from .._algebra.undecided import Undecided
from .._formula.balls import PRECISION
from .._results import Analysis, Step
from .._system import System
from .bifurcations import find_bifurcations
from .circles import find_circles
from .equilibria import find_fixed_points
from .growth import per_head_growth
from .iterates import describe_approaches, find_two_cycle, warn_of_overshoot
from .jacobian import linearise
from .outbreak import critical_vaccination, final_size
from .phase_line import draw_phase_line, solve_logistic
from .phase_plane import describe_phase_plane
from .probe import Probe
from .reduction import reduce_system
from .scenarios import work_scenarios
from .stability import find_stability
from .statement import state_model
from .summary import summarise
from .threshold import find_invasion
from .trapping import find_global_results
from .work import Work

Move = Callable[[Work], Iterator[Step]]

# A solution needs each move that is marked True. The others add to it where they apply.
MOVES: list[tuple[str, Move, bool]] = [
    ("model", state_model, True),
    ("reduction", reduce_system, True),
    ("equilibria", find_fixed_points, True),
    ("threshold", find_invasion, False),
    ("threshold", critical_vaccination, False),
    ("threshold", per_head_growth, False),
    ("stability", linearise, True),
    ("stability", find_stability, True),
    ("phase-line", draw_phase_line, False),
    ("phase-line", solve_logistic, False),
    ("phase-line", describe_approaches, False),
    ("phase-line", warn_of_overshoot, False),
    ("phase-plane", describe_phase_plane, False),
    ("global", final_size, False),
    ("global", find_circles, False),
    ("global", find_global_results, False),
    ("bifurcations", find_bifurcations, False),
    ("bifurcations", find_two_cycle, False),
    ("summary", summarise, True),
    ("scenario", lambda work: work_scenarios(work, analyse), False),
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


def analyse(system: System) -> Analysis:
    return deque(derive(system), maxlen=1)[0][1]


def derive(system: System) -> Iterator[tuple[str, Analysis]]:
    """The topic at hand, and the analysis so far: before each topic, and after each step."""
    try:
        work = Work(system)
    except Undecided:
        yield (
            "model",
            cut_short(Analysis(system, parameters=system.parameters), "model", "too-large"),
        )
        return
    probe = Probe(work)
    last = ""
    for topic, move, needed in MOVES:
        if topic != last:
            yield (last := topic), work.snapshot()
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
