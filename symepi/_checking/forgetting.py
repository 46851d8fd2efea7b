"""What lapses, and what grows less sure, when a sentence, a paragraph or a section ends."""

from .context import Context
from .statements import Boundary


def cross(context: Context, boundary: Boundary) -> None:
    if boundary.kind == "sentence":
        _end_sentence(context)
        _start_sentence(context, boundary.cues)
        return
    is_heading = boundary.kind == "heading"
    context.opening, context.new_paragraph, context.restated = boundary.kind == "item", True, []
    context.after_heading |= is_heading
    if is_heading or context.case_kind == "if":
        context.case = []
    context.case_is_near &= boundary.kind == "paragraph" and context.case_kind != "if"
    if is_heading:
        context.numbers_current = bool(context.dynamics.numbers)
        context.goal, context.step, context.recent = None, None, []
        context.solving = context.certain = context.about_cycle = False


def _end_sentence(context: Context) -> None:
    given = {place for place in context.listed if place.stated}
    if context.unexplained and len(given) == 1:
        context.labels[context.unexplained] = given.pop()
    if len(set(context.listed)) > 1:
        context.last_list, context.certain = list(dict.fromkeys(context.listed)), False
    context.unexplained, context.listed, context.case_place = "", [], None
    context.place_age = context.place_age + 1 if context.place_age >= 0 else 9
    context.case_is_new = context.goal_is_near = context.numbers_are_new = False


def _start_sentence(context: Context, cues: frozenset[str]) -> None:
    of_points = any(cue.startswith(("equilibrium", "role:", "let")) for cue in cues)
    goes_on = context.about_cycle and not (of_points and context.new_paragraph)
    context.about_cycle = context.dynamics.discrete and ("cycle" in cues or goes_on)
    context.cues = cues | {"cycle"} if context.about_cycle else cues
    context.new_paragraph = False
    context.case_is_near &= "otherwise" not in cues
    context.numbers_in_doubt |= "change" in cues and context.numbers_current
    context.solving |= bool(cues & {"equilibrium", "role:free", "role:inner", "nullcline"})
    context.case_is_near &= not ("equilibrium" in cues and context.case_kind == "if")
