"""Judge conclusions in words: stable, a saddle, a focus if ..."""

from dataclasses import replace

import numpy as np

from .._formula.tree import Formula, all_of
from .behaviour import has_property
from .calculus import Unknown
from .comparing import often
from .conditions import Being, Holding, domains, judge_conditional, note_boundary
from .context import EVERY, Context, Place, Step
from .evidence import at_sample, first, number
from .notation import JACOBIAN
from .places import is_single, view_at
from .results import DOUBTED, FOLLOWS, RIGHT, UNDECIDED, Evidence, Finding
from .statements import Property
from .views import View

_KINDS = ("stable", "unstable", "saddle", "node", "focus", "centre")


def judge_property(context: Context, said: Property, condition: Formula | None) -> Finding:
    if "block" not in context.cues:
        context.frame = context.whole_frame
    places = [context.place]
    if said.scope == "pair" or (said.scope == "all" and len(set(context.listed)) > 1):
        places = list(dict.fromkeys(context.listed))[-2:]
    elif said.scope == "all":
        places = [EVERY]
    findings = [_judge(context, place, said, condition) for place in places]
    order = ("wrong", "follows", "unchecked", "right")
    finding = min(findings, key=lambda found: order.index(found.verdict))
    if finding is RIGHT and "globally" in said.words:
        return Finding("unchecked", "global")
    return finding


def _judge(context: Context, place: Place, said: Property, condition: Formula | None) -> Finding:
    general = view_at(context, context.world({}), place)
    is_one = is_single(general) or (
        context.numbers_current and is_single(view_at(context, context.present_world(), place))
    )
    sure = said.scope != "it" or (is_one and (context.certain or place is EVERY))
    if said.words[0] in ("exists", "positive") and (
        place is EVERY or said.negated and not condition
    ):
        raise Unknown
    if condition is None:
        finding = _without_condition(context, place, said)
    else:
        finding = _with_condition(context, place, said, condition)
    if finding is FOLLOWS and not is_one:
        return DOUBTED
    if finding.verdict != "wrong":
        return finding
    if (
        context.cues & {"block", "otherwise"}
        or not sure
        or (
            said.scope == "it"
            and context.place_age > 1
            and _true_of_another(context, place, said, condition)
        )
    ):
        return DOUBTED
    if (
        context.dynamics.discrete
        and said.words == ("stable",)
        and _is_continuous_criterion(context, place, condition)
    ):
        return replace(finding, reason="continuous-criterion", expected="")
    return finding


def _with_condition(context: Context, place: Place, said: Property, condition: Formula) -> Finding:
    assert said.condition
    strength = said.condition.strength
    claim = Being(said.words, said.negated != (strength == "unless"))
    note_boundary(context, condition)
    if said.words[0] in ("exists", "positive") or (
        said.words[0] == "real"
        and "quantity:eigenvalues" not in context.cues
        and not context.frame_known
    ):
        return _existence(context, place, said, condition)
    finding = judge_conditional(
        context,
        place,
        claim,
        condition,
        "need" if strength == "unless" else strength,
        said.condition.partial,
        "condition",
    )
    is_false = finding.is_false
    if is_false and place is not EVERY and not said.negated:
        place.criteria[said.words[-1]] = condition
    whole = finding is RIGHT or is_false
    context.step = Step(
        condition, said.words if is_false and not said.negated else condition, is_false
    )
    return (
        replace(finding, part=" ".join(said.words))
        if whole and finding.reason == "condition"
        else finding
    )


def _existence(context: Context, place: Place, said: Property, condition: Formula) -> Finding:
    """A point that is not real has no row, so its existence is judged over all the samples."""
    assert said.condition
    results = []
    for believed in (False, True)[: 1 + context.has_slipped]:
        for world in context.worlds(believed)[:1]:
            view = view_at(context, world, place, believed)
            exists = (view.present if said.words[0] == "real" else view.feasible).any(
                axis=0
            ) != said.negated
            given = Holding(condition)(view_at(context, world, None, believed))
            counts = [np.mean(given.holds & ~exists), np.mean(given.fails & exists)]
            if max(counts) < 0.02:
                context.step = Step(condition, condition, believed)
                return FOLLOWS if believed else RIGHT
            results.append((counts, view, given, exists))
    (extra, missed), view, given, exists = results[0]
    strength = said.condition.strength
    is_false = (extra > 0.1 and strength != "need") or (missed > 0.1 and strength != "if")
    if (
        not is_false
        or said.condition.partial
        or context.case
        or context.numbers_current
        or strength == "unless"
    ):
        return DOUBTED
    wrong = given.holds & ~exists if extra > 0.1 else given.fails & exists
    at = at_sample(view, (int(np.argmax(wrong)),), ())
    context.step = Step(condition, condition, True)
    return Finding(
        "wrong", "condition", "feasible", evidence=Evidence(at, "holds" if extra > 0.1 else "fails")
    )


def _state(view: View, said: Property) -> tuple[str, np.ndarray]:
    found = Being(said.words, said.negated)(view)
    choices = domains(view)
    if not choices:
        raise Unknown
    domain = view.present & choices[0]
    if said.words[0] in ("exists", "positive"):
        domain = (domains(view)[1:] or choices)[0]
    elif said.scope == "all" and len(choices) > 1 and view.context.case:
        domain = choices[1]
    holds, fails = often(found.holds, domain), often(found.fails, domain)
    state = (
        "true"
        if holds and not fails
        else "false"
        if fails and not holds
        else "depends"
        if holds
        else "open"
    )
    return state, found.fails & domain


def _without_condition(context: Context, place: Place, said: Property) -> Finding:
    worlds = context.worlds()[: 1 + context.numbers_current]
    if len(worlds) > 1:
        worlds.reverse()
    states = [_state(view_at(context, world, place), said) for world in worlds]
    if "true" in (state for state, _ in states):
        return RIGHT
    state, failing = states[0]
    if state == "open":
        return UNDECIDED
    if context.has_slipped:
        view = view_at(context, context.present_world(believed=True), place, believed=True)
        if _state(view, said)[0] == "true":
            return FOLLOWS
    view = view_at(context, worlds[0], place)
    if state == "depends":
        if _under_recent_conditions(context, view, said):
            return RIGHT
        if (
            context.numbers
            and not context.case
            and _state(view_at(context, context.world(context.numbers), place), said)[0] == "true"
        ):
            return RIGHT
        in_case = bool(context.case) and context.case_is_near
        if not ("always" in context.cues and "exists" not in str(context.cues)) and not in_case:
            return DOUBTED
    index = first(failing, view)
    spectrum = view.spectrum(JACOBIAN) + 0 * view.present[..., None]
    evidence = Evidence(at_sample(view, index, ()), actual=", ".join(map(number, spectrum[index])))
    return Finding("wrong", "conclusion", " ".join(said.words), _description(view, index), evidence)


def _under_recent_conditions(context: Context, view: View, said: Property) -> bool:
    """ "In that range", it may be true."""
    if context.step is None or "always" in context.cues or context.case_is_near:
        return False
    try:
        within = Holding(context.step.condition)(view).holds & view.feasible
    except Unknown:
        return False
    return bool(within.any()) and not often(Being(said.words, said.negated)(view).fails, within)


def _description(view: View, index: tuple[int, ...]) -> str:
    found = []
    for word in _KINDS:
        try:
            found += [word] * bool(has_property(view, (word,)).holds[index])
        except Unknown:
            continue
    return "saddle" if "saddle" in found else " ".join(found)


def _true_of_another(
    context: Context, place: Place, said: Property, condition: Formula | None
) -> bool:
    """Whether the writer may have turned to another point without our noticing."""
    if context.frame_known and context.thread_place is place:
        return False
    view = view_at(context, context.present_world(), EVERY)
    return bool((Being(said.words, said.negated)(view).holds & view.feasible).any())


def _is_continuous_criterion(context: Context, place: Place, condition: Formula | None) -> bool:
    view = view_at(context, context.world({}) if condition else context.present_world(), place)
    negative = (np.real(view.spectrum(JACOBIAN)) < 0).all(axis=-1) & view.present
    said = Holding(condition or all_of([]))(view)
    return not often(said.holds != negative, view.feasible)
