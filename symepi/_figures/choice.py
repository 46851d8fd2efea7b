"""Which figures teach a model, and the part of the solution beside which each belongs."""

from collections.abc import Callable, Iterator

from .._errors import InputError
from .._results import Analysis
from . import (
    bifurcation_diagram,
    cobweb,
    flow_diagram,
    orbit_diagram,
    parameter_plane,
    phase_line,
    phase_plane,
    time_series,
    trace_determinant,
)
from .cases import Cases
from .figure import Figure, Inapplicable, Plan, quietly
from .flows import all_linked

# A figure goes with the first of its topics that the solution has.
_KINDS: dict[str, tuple[Callable[[Cases], Plan], tuple[str, ...]]] = {
    "flow-diagram": (flow_diagram.plan, ("model",)),
    "phase-line": (phase_line.plan, ("phase-line", "stability")),
    "cobweb": (cobweb.plan, ("stability",)),
    "trace-determinant": (trace_determinant.plan, ("node-or-focus", "stability")),
    "parameter-plane": (parameter_plane.plan, ("node-or-focus", "summary", "stability")),
    "phase-plane": (phase_plane.plan, ("phase-plane", "node-or-focus", "stability")),
    "bifurcation-diagram": (bifurcation_diagram.plan, ("bifurcations", "summary", "stability")),
    "orbit-diagram": (orbit_diagram.plan, ("bifurcations", "summary", "stability")),
    "time-series": (time_series.plan, ("scenario", "summary", "stability")),
}


def chosen(analysis: Analysis, wanted: tuple[str, ...] | None) -> list[Figure]:
    cases, found = Cases(analysis), []
    choices = _teaching(analysis) if wanted is None else ((k,) for k in dict.fromkeys(wanted))
    for alternatives in choices:
        for kind in alternatives:
            try:
                found.append(_figure(kind, cases))
                break
            except Inapplicable as reason:
                if wanted is not None:
                    raise InputError(
                        f"the {kind} figure cannot be drawn for this model, because {reason}",
                        hint="Leave it out of the list of figures.",
                    ) from None
    return found


def _teaching(analysis: Analysis) -> Iterator[tuple[str, ...]]:
    """At most five. Of each group, the first that applies is drawn."""
    system = analysis.system
    kinds = {bifurcation.kind for bifurcation in analysis.bifurcations}
    if (analysis.infected or analysis.conserved or system.reactions) and all_linked(system):
        yield ("flow-diagram",)
    yield "phase-line", "cobweb", "phase-plane"
    if any(step.topic == "node-or-focus" for step in analysis.steps):
        yield "parameter-plane", "trace-determinant"
    elif len(analysis.regimes) > 3:
        yield ("parameter-plane",)
    if kinds & {"period-doubling", "neimark-sacker"}:
        yield "orbit-diagram", "bifurcation-diagram"
    elif kinds:
        yield ("bifurcation-diagram",)
    yield ("time-series",)


def _figure(kind: str, cases: Cases) -> Figure:
    plan, topics = _KINDS[kind]
    with quietly():
        facts, draw = plan(cases)
    present = [step.topic for step in cases.analysis.steps]
    topic = next((t for t in topics if t in present), topics[0])
    return Figure(kind, topic, facts, draw)
