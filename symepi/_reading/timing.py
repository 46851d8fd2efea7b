"""Rewrite every way of showing time as a mark after the name: ‹S›' for a rate, S⌊+1⌋ for a step."""

import re
from collections.abc import Collection

from .alphabet import FRACTION, FUNCTION_NAMES, LETTER, NAME, spell
from .source import Pieces, Text

RATE_OF = "Ð"  # d/dt, before a bracket
_ORDER = r"(?:\^\{?(\d)\}? ?)?"
_START = r"(?<![\w›])"
_HEAD_START = r"(?m)(?:^|(?<=[;,⟪↵␣:)]))[ >]{0,40}"
_LEIBNIZ = (
    rf"{_START}(\( ?)?d{_ORDER} ?[(\[]?({NAME})(?:\(t\)|[)\]]| ?\(t\)\))?? ?(?(1)\)?)"
    r" ?/ ?(?:\(d ?(?:TIME)\)|d ?(?:TIME)(?!\w))(?:\^\{?\d\}?)?(?(1)(?:(?<!\))\))?)"
)


def mark_time(text: Text, known: Collection[str] = ()) -> tuple[Text, set[str]]:
    """The text with its marks, and the letters that stand for time in it."""
    text = _slashed(text)
    times = {"t"} | _other_variable(text.chars)
    variable = "|".join(sorted(times))
    text = text.sub(_LEIBNIZ.replace("TIME", variable), _rate)
    text = text.sub(
        rf"{_START}d ?(\([^()\n]*[-+][^()\n]*\)) ?/ ?dt\b", lambda m: [RATE_OF, m.span(1)]
    )
    operator = rf"{_START}(?:\(d/d ?(?:{variable})\)|d ?/ ?d ?(?:{variable})(?!\w)|D_t)"
    text = text.sub(rf"{operator} ?([(\[] ?)?({NAME})(?:\(t\))?(?(1) ?[)\]])(?= *=)", _operand)
    text = text.sub(operator, f" {RATE_OF} ")
    text = text.sub(r"(?:Δ|Delta)[ _]?t(?!\w)", "‹Delta_t›")
    text = text.sub(
        rf"{_HEAD_START}(?:Δ ?|Delta[ _]?|delta_)(?={NAME}(?:[(\[]\w[)\]])? *[=/])", " ⇡"
    )
    index, shift = _index(text.chars)
    if index:
        text = _mark_steps(text, index, shift, known)
    text = text.sub(
        rf"([\w›}}']) ?[(\[] ?({variable}|{index or 't'}) ?([-+][^()\[\]\n=]{{1,30}})?[)\]]",
        lambda match: _argument(match, shift),
    )
    text = text.sub(rf"⇡({NAME})(?:⌊0⌋)?", lambda m: [m.span(1), "⌊Δ⌋"])
    return text, {spell(time) for time in times | {index} if time}


def _slashed(text: Text) -> Text:
    """Bring fractions, programs' names and a PDF's two lines to the form dS/dt."""
    text = text.sub(r"\\dd\b|\\d(?= |\{)|(?<![}⅟_^√])\{ ?d ?\}(?!\{)|‹d›", "d")
    text = text.sub(r"(?<=[{/]) +(?=d)|(?<=[{/]d) +|(?<=/dt) +(?=\})", "")
    text = text.sub(r"(?<=d) ?\{(\w)\}", lambda m: [m.span(1)])
    inside = r"(?:[^{}\n+\-]|\{[^{}\n]{1,20}\}){0,70}?"
    below = r"(?:∂ ?\w(?:_\w|_\{\w+\})?|d ?(?:tau|t|τ|\w(?=[^}\n]{0,4}\} *=)))(?:\^\{?\d\}?)?"
    text = text.sub(
        rf"{FRACTION}\{{ ?([d∂]{inside}) ?\}}\{{ ?({below}) ?\}}",
        lambda m: [" ", m.span(1), "/", m.span(2), " "],
    )
    if not re.search(r"(?<!/)dt|dot|prime|diff|D\(|eriv|_ne", text.chars):
        return text  # and spare the time that the patterns below take to compile
    for form in (
        rf"d({NAME}?)(?:_?dt|\s{{1,9}}dt)",
        rf"({NAME}?)_?(?:dot|prime)",
        rf"(?:diff|D|Derivative|deriv)\(({NAME})(?:\(t\))?(?:, ?t)?\)(?:\(t\))?",
    ):
        text = text.sub(rf"{_START}{form}\s{{0,9}}(?:=|<-)", lambda m: ["d", m.span(1), "/dt ="])
    return text.sub(rf"{_START}({NAME}?)_(?:next|new)(?= *=)", lambda m: [m.span(1), "⌊+1⌋"])


def _other_variable(chars: str) -> set[str]:
    """Time is whatever the equations differentiate by: t, or τ after rescaling."""
    found = re.findall(r"/ ?\(?d ?(tau|\w)(?:\^\{?\d\}?)?\)? *=", chars)
    if "t" in found or re.search(r"'(_\w|_\{\w+\})? *=|[tnk] ?\+ ?1[)\]}] *=", chars):
        return {variable for variable in found if variable in ("tau", "τ")}
    return set(found[:1])


def _rate(match: re.Match[str]) -> Pieces:
    unpaired = match[0].count("(") - match[0].count(")")
    return ["(" * unpaired, f" ‹{spell(match[3])}›" + "'" * int(match[2] or 1), ")" * -unpaired]


def _operand(match: re.Match[str]) -> Pieces:
    return [f" ‹{spell(match[2])}›'"]


def _index(chars: str) -> tuple[str, int]:
    """The letter that counts steps, and 1 if the equations give step t from step t - 1."""
    if not re.search(r"[tnkijm] ?[-+] ?[12]|⇡|⌊", chars):
        return "", 0
    for sign, shift in ((r"\+", 0), ("-", 1)):
        step = rf" ?{sign} ?[12](?![\d.])"
        for form in (
            rf"[_^][{{(](?:\w{{1,9}}, ?)?([tnkijm]){step}[}})]",
            rf"[\w›}}]\[([tnkijm]){step}\]",
            rf"[\w›}}] ?\((t){step}\)",
            rf"{_HEAD_START}{NAME}\(([nk]){step}\) *="
            if not shift
            else r"\((n) ?- ?1\)(?=.*\(n\))",
            rf"{_HEAD_START}{NAME}?_?([tnk]){step} *=" if not shift else r"(?!)",
        ):
            match = re.search(form, chars)
            if match and (not shift or re.search(rf"[_(\[{{]{match[1]}[)\]}}]? *=", chars)):
                return match[1], shift * ("'" not in re.findall(r"(.)(?:\(t\))? *=", chars))
    delta = re.search(rf"⇡{NAME}?(?:_\{{?|[(\[])([tnk])\b", chars)
    return (delta[1] if delta else "t" if "⇡" in chars or "⌊+1⌋" in chars else ""), 0


def _mark(offset: str | None, shift: int) -> str:
    offset = (offset or "0").replace(" ", "")
    if re.fullmatch(r"\+(‹Delta_t›|dt|h)", offset):
        offset = "1"
    if not re.fullmatch(r"[-+]?[0-9]{1,3}", offset):
        return f"⌊{offset}⌋"
    return f"⌊{int(offset) + shift:+}⌋".replace("+0", "0")


def _argument(match: re.Match[str], shift: int) -> Pieces | None:
    before = match.string[max(0, match.start() - 8) : match.end(1)].rstrip("›")
    if before.endswith(tuple(FUNCTION_NAMES)) or re.search(r"(?<![\w{])\d+$", before):
        return None
    if match[2] != "t" and match[3] and not re.fullmatch(r"[-+] ?\d ?", match[3]):
        return None
    return [match.span(1), _mark(match[3], shift)]


def _mark_steps(text: Text, index: str, shift: int, known: Collection[str]) -> Text:
    # A PDF loses the subscripts altogether: xn+1 = rxn(1 - xn).
    flat = re.findall(rf"{_HEAD_START}({LETTER}){index} ?\+ ?1 *=", text.chars)
    if flat:
        text = text.sub(rf"(?<=[{''.join(flat)}]){index}", f"_{index}")
    text = text.sub(rf"_{index} ?\+ ?1(?= *=)", "⌊+1⌋")
    offset = r" ?([-+][^(){}\n=]{1,30})?"
    text = text.sub(
        rf"_\{{(\w{{1,9}}), ?{index}{offset}\}}",
        lambda m: ["_{", m.span(1), "}", _mark(m[2], shift)],
    )
    scripts = "_^" if re.search(rf"\^[{{(]\(?{index} ?\+ ?1\)?[}})] *=", text.chars) else "_"
    text = text.sub(
        rf"[{scripts}][{{(]\(? ?{index}{offset}(?:\)?\}}|\))", lambda m: [_mark(m[1], shift)]
    )

    def now(match: re.Match[str]) -> Pieces | None:
        before = re.search(r"\w*$", match.string[max(0, match.start() - 20) : match.start()])
        declared = before and spell(f"{before[0]}_{index}") in {*known, "Delta_t"}
        return None if declared else [_mark(None, shift)]

    return text.sub(rf"[{scripts}]{index}(?![a-z]{{2}}(?!_))", now)
