"""Give each finding its line and column in the script."""

import re
from collections import Counter
from dataclasses import replace

from .._reading.source import Source, Text
from .results import DOUBTED, RIGHT, UNREAD, Claim, Finding


def _by_rows(text: Text, finding: Finding) -> list[tuple[Text, Finding]]:
    """A matrix that is written over several lines is marked row by row."""
    rows = [m.span() for m in re.finditer(r"[^⁏;\s⟦⟧](?:[^⁏;⟦⟧]*[^⁏;\s⟦⟧])?", text.chars)]
    if not re.search(r"[⁏;]|\], *\[", text.chars) or "\n" not in text.typed():
        return [(text, finding)]
    if not re.search("[⁏;]", text.chars):
        rows = [m.span() for m in re.finditer(r"\[[^\[\]]+\]", text.chars)]
    if finding.reason.startswith("entry"):
        return [
            (text[slice(*rows[min(int(finding.part.partition(",")[0]), len(rows)) - 1])], finding)
        ]
    return (
        [(text[slice(*row)], finding) for row in rows]
        if finding.verdict != "wrong"
        else [(text, finding)]
    )


def placed(source: Source, said: list[tuple[Text, Finding]]) -> tuple[Claim, ...]:
    claims, origin = [], 0
    for text, finding in (pair for whole in said for pair in _by_rows(*whole)):
        start, end = text.span()
        place = source.place(start, end)
        origin = place.line if finding.verdict == "wrong" else origin
        claim = Claim(place.line, place.column, source.text[start:end], finding)
        claims.append(replace(claim, origin=origin) if finding.verdict == "follows" else claim)
    # No line gets a tick while a part of it looks false, or much of it was not read.
    crowd = Counter(claim.line for claim in claims)
    doubted = {
        c.line
        for c in claims
        if c.finding is DOUBTED or (c.finding is UNREAD and crowd[c.line] < 5)
    }
    beside = Finding("unchecked", "beside-doubt")
    claims = [
        replace(c, finding=beside) if c.line in doubted and c.finding is RIGHT else c
        for c in claims
    ]
    return tuple(sorted(dict.fromkeys(claims), key=lambda claim: (claim.line, claim.column)))
