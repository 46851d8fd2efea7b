"""Gather pieces into sentences, and look about within one."""

import re
from collections.abc import Iterator

from .._reading.source import Text
from .layout import RELATIONS
from .pieces import Piece
from .statements import (
    Chain,
    Complete,
    Statement,
)

LAYOUT = ("break", "gap", "filler", "the", "(", ")")


NOUNS = ("equilibrium", "point")


def sentences(pieces: list[Piece]) -> Iterator[list[Piece]]:
    sentence: list[Piece] = []
    for piece in pieces:
        # People who write a statement on each line often leave out the full stops.
        new_line = len(sentence) > 1 and sentence[-1].cue == "break" and piece.cue != "math"
        after_formula = (
            new_line and sentence[-2].cue == "math" and piece.cue in ("word", "so", "filler")
        )
        capital = after_formula or (new_line and re.match(r"[A-Z][a-z]", piece.text.chars))
        if capital or piece.cue in (".", "heading", "paragraph", "item") or len(sentence) > 400:
            yield from [sentence] if sentence else []
            sentence = []
        if piece.cue in ("heading", "paragraph", "item"):
            yield [piece]
        elif piece.cue != "." and (sentence or piece.cue != "break"):
            sentence.append(piece)
    yield from [sentence] if sentence else []


def chain_of(text: Text) -> Chain:
    cuts, depth = [], 0
    for position, character in enumerate(text.chars):
        depth += (character in "([{") - (character in ")]}")
        if character in RELATIONS and not depth:
            cuts.append(position)
    bounds = zip([-1, *cuts], [*cuts, len(text)], strict=True)
    terms = [text[start + 1 : end].strip() for start, end in bounds]
    return Chain(text, tuple(terms[not terms[0] :]), "".join(text.chars[cut] for cut in cuts))


class Cursor:
    """A position in a sentence, with what has been read so far."""

    def __init__(self, pieces: list[Piece]) -> None:
        self.pieces, self.position = pieces, 0
        self.found: list[Statement] = []
        self.mood, self.link, self.quantity = "assert", "next", ""
        self.listing = self.used = False  # after "the equilibria are"; whether the mood was used
        self.fleeting = False  # whether the mood lapses unless a formula comes at once
        self.extensible: Piece | None = None  # the last formula, if it was such as x = 0
        self.clause = 0  # where in `found` the present clause starts
        self.complete: Complete | None = None

    def _ahead(self, skip: tuple[str, ...] = LAYOUT, start: int | None = None) -> int:
        position = self.position if start is None else start
        while position < len(self.pieces) and self.pieces[position].kind in skip:
            position += 1
        return position

    def _kind(self, position: int) -> str:
        return self.pieces[position].kind if 0 <= position < len(self.pieces) else ""

    def _behind(self, count: int, skip: tuple[str, ...] = LAYOUT) -> list[str]:
        """The cues before the piece that was just taken, the nearest first."""
        earlier = (p.kind for p in reversed(self.pieces[: self.position - 1]) if p.kind not in skip)
        return [next(earlier, "") for _ in range(count)]

    def _chain(self, position: int) -> Chain | None:
        return chain_of(self.pieces[position].text) if self._kind(position) == "math" else None

    def _take(self, piece: Piece) -> None:
        raise NotImplementedError

    def _read_until(self, end: int) -> None:
        while self.position < end:
            self.position += 1
            self._take(self.pieces[self.position - 1])
        self.mood = "assert" if end else self.mood
