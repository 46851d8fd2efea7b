"""Read a script's pieces as statements.

    sentence  = { clause }
    clause    = mood chain {("," | and | or) chain}      if I = 0; so S = N; since τ < 0
              | quantity [is] value {and value}           the eigenvalues are -a and bN - c
              | quantity name | name the quantity         the trace τ
              | equilibrium [is] point {and point}        the fixed points are (0, 0) and (K, 0)
              | [at] point | role                         at the origin; the endemic state
              | [point is] [not] property [condition]     E_1 is a stable node when R_0 < 1
              | (for | need) property                     for stability we need ...
    condition = (if | iff | need | unless) chain {(and | or) chain}

Words that the lexicon lacks are passed over, but end whatever was being gathered.
"""

import re
from collections.abc import Iterator
from itertools import takewhile

from .._reading.source import Text
from .lexicon import COUNTS
from .pieces import RELATIONS, Piece
from .statements import (
    Boundary,
    Chain,
    Complete,
    Condition,
    Mention,
    Naming,
    Property,
    Relation,
    Statement,
    Values,
)

_LAYOUT = ("break", "gap", "filler", "the", "(", ")")
_SUPPOSING = {
    "if": "if",
    "for": "if",
    "at": "at",
    "let": "let",
    "assume": "assume",
    "with": "assume",
}
_CONDITIONAL = ("if", "for", "iff", "need", "unless", "always")
_NOUNS = ("equilibrium", "point")


def statements(pieces: list[Piece]) -> list[Statement]:
    found: list[Statement] = []
    cues: set[str] = set()  # of the sentence before
    for sentence in _sentences(pieces):
        if sentence[0].cue in ("heading", "paragraph", "item"):
            found.append(Boundary(sentence[0].text, sentence[0].cue))
        else:
            found.append(Boundary(sentence[0].text, "sentence", frozenset(p.cue for p in sentence)))
            if sentence[0].cue == "role:plural" and "quantity:eigenvalues" in cues:
                is_values = [piece.kind for piece in sentence[1:3]] == ["is", "math"]
                sentence[0] = (
                    Piece("quantity:eigenvalues", sentence[0].text) if is_values else sentence[0]
                )
            cues = {piece.cue for piece in sentence}
            found += _Sentence(sentence).read()
    return found


def _sentences(pieces: list[Piece]) -> Iterator[list[Piece]]:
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


class _Sentence:
    def __init__(self, pieces: list[Piece]) -> None:
        self.pieces, self.position = pieces, 0
        self.found: list[Statement] = []
        self.mood, self.link, self.quantity = "assert", "next", ""
        self.listing = self.used = False  # after "the equilibria are"; whether the mood was used
        self.fleeting = False  # whether the mood lapses unless a formula comes at once
        self.extensible: Piece | None = None  # the last formula, if it was such as x = 0
        self.clause = 0  # where in `found` the present clause starts
        self.complete: Complete | None = None

    def read(self) -> list[Statement]:
        while self.position < len(self.pieces):
            piece = self.pieces[self.position]
            self.position += 1
            getattr(self, f"_{piece.kind}", self._other)(piece)
        return self.found + ([self.complete] if self.complete else [])

    def _ahead(self, skip: tuple[str, ...] = _LAYOUT, start: int | None = None) -> int:
        position = self.position if start is None else start
        while position < len(self.pieces) and self.pieces[position].kind in skip:
            position += 1
        return position

    def _kind(self, position: int) -> str:
        return self.pieces[position].kind if 0 <= position < len(self.pieces) else ""

    def _behind(self, count: int, skip: tuple[str, ...] = _LAYOUT) -> list[str]:
        """The cues before the piece that was just taken, the nearest first."""
        earlier = (p.kind for p in reversed(self.pieces[: self.position - 1]) if p.kind not in skip)
        return [next(earlier, "") for _ in range(count)]

    def _chain(self, position: int) -> Chain | None:
        return chain_of(self.pieces[position].text) if self._kind(position) == "math" else None

    def _other(self, piece: Piece) -> None:
        kind = piece.kind
        if kind in ("at", "if", "for", "iff") and self._says_where_a_rate_vanishes():
            self.mood, self.link = "assert", "or"
            return
        if kind in _CONDITIONAL and self._attach_condition(piece):
            return
        if kind in _SUPPOSING or kind in ("since", "need"):
            self.mood, self.used = _SUPPOSING.get(kind, kind), False
            self.fleeting = kind in ("at", "since", "with", "for")
            self.link = "" if kind != "need" else self.link
        elif kind in ("so", "then", "same", "iff"):
            self.mood, self.clause = "assert", len(self.found)
            self.link = "iff" if kind in ("same", "iff") else "so"
            self.listing &= kind != "then"
        elif kind in ("and", "or"):
            self.link = kind if self._behind(1, (*_LAYOUT, ","))[0] == "math" else ""
        elif kind in (",", ":", ";", "break", ")"):
            awaits_then = any(p.kind == "then" for p in self.pieces[self.position :][:12])
            if (self.used or kind in ",;" or (kind == ":" and self.mood == "let")) and not (
                awaits_then and self.mood == "if"
            ):
                stays = self.mood in ("let", "assume") and "," in (kind, self._behind(1)[0])
                self.mood = self.mood if stays and self.used else "assert"
        elif kind not in _LAYOUT:
            self.link = self.link if self.link in ("so", "iff") and kind == "is" else ""
            if self.used or (kind in ("word", "model", "is", "neither") and self.fleeting):
                self.mood = "assert"
            self.listing &= kind not in ("nullcline", "start", "in", "critical")
            self.listing &= kind != "word" or not (self.found and self.used)

    def _says_where_a_rate_vanishes(self) -> bool:
        """x' = 0 on x = 0 and on y = 1 - x."""
        chain = self._chain(self._ahead())
        relations = [s for s in self.found[self.clause :] if isinstance(s, Relation)]
        if not chain or chain.signs != "=" or not relations or relations[0].mood != "assert":
            return False
        first = relations[0].chain
        return (
            first.signs[-1] == "="
            and first.terms[-1].chars == "0"
            and "›'" in first.terms[0].chars + "›'" * first.terms[0].chars.endswith("'")
        )

    def _math(self, piece: Piece) -> None:
        chain, (before,) = chain_of(piece.text), self._behind(1)
        if self._kind(self.position) == "arithmetic" or before == "arithmetic":
            self.found.append(Statement(piece.text))
        elif chain.signs:
            self._relation(chain)
        elif before != "in":
            self._value(piece, before)
        self.link, self.used = "next", True
        is_listing = (
            isinstance(self.found and self.found[-1], Relation)
            and self.found[-1].text is piece.text
        )
        self.extensible = piece if is_listing else None

    def _relation(self, chain: Chain) -> None:
        last = self.found[-1] if self.found else None
        if self.link == "and" and isinstance(last, Relation) and last.mood == self.mood:
            both = chain.is_inequality and last.chain.is_inequality and not last.condition
            if both and last.link in ("iff", "so") and "=" not in chain.signs + last.chain.signs:
                last.more.append(chain)
                return
        if self.link == "or" and isinstance(last, Relation) and not chain.is_inequality:
            last.mood = self.mood = "assert"  # cases that are offered together are a claim
        self.found.append(Relation(chain.text, chain, self.mood, self.link, self.quantity))
        self.quantity = self.quantity if self.quantity == "eigenvalues" else ""

    def _value(self, piece: Piece, before: str) -> None:
        last, following = self.found[-1] if self.found else None, self._ahead()
        verb = self._kind(following) in ("is", ":", "so", "property")
        after_verb = self._ahead((*_LAYOUT, "is", "not", "so", "always", "only"), following)
        is_subject = verb and self._kind(after_verb) in ("property", "globally")
        is_label = re.fullmatch(r"[A-Z](_\S+|\d|★)", piece.text.chars)
        is_tuple = bool(re.fullmatch(r"±? ?\(.*,.*\)", piece.text.chars))
        if (
            self._kind(following) == "quantity"
            and self._kind(following - 1) == "the"
            and before != "at"
            and len(piece.text) < 3
        ):
            self.found.append(Naming(piece.text, self.pieces[following].value))
        elif is_subject and self.pieces[after_verb].value in ("positive", "negative"):
            self.found.append(Statement(piece.text[:0]))
        elif before in (",", "and", "or") and self._extends(last, piece, is_tuple) and not verb:
            assert isinstance(last, Relation)
            chain = Chain(piece.text, (last.chain.terms[0], piece.text), last.chain.signs[-1])
            self.found.append(Relation(piece.text, chain, last.mood, "or", last.quantity))
        elif re.match(r"λ\^\{?[2-9]", piece.text.chars):
            self.found.append(Values(piece.text, "characteristic", [piece.text]))
        elif re.fullmatch(r"[^\W\d]\(\w\)", piece.text.chars) and any(
            p.kind == "let" for p in self.pieces[: self.position]
        ):
            self.found.append(Naming(piece.text, "right-hand side"))
        elif is_label and before in (*_NOUNS, "role") and not is_subject:
            self.found.append(Mention(piece.text, "label"))
        elif is_tuple or is_subject or self.listing or before in ("at", "for", *_NOUNS):
            listed = self.listing and before in (
                *["point"] * is_tuple,
                "is",
                ",",
                "and",
                "or",
                ":",
                "at",
                "equilibrium",
            )
            listed &= before != "at" or is_tuple or self._behind(2)[1] in ("is", "equilibrium")
            listed &= before != "equilibrium" or is_tuple
            self.found.append(Mention(piece.text, "", listed, is_subject or before == "at"))
        elif is_label:
            self.found.append(Mention(piece.text))

    def _extends(self, last: Statement | None, piece: Piece, is_tuple: bool) -> bool:
        """x = 0, 1 or K."""
        if not isinstance(last, Relation) or last.chain.is_inequality or last.chain.continues:
            return False
        earlier = (
            p
            for p in reversed(self.pieces[: self.position - 1])
            if p.kind not in (",", "and", "or", "gap")
        )
        if next(earlier, None) is not self.extensible or re.search(
            "['⌊]", last.chain.terms[0].chars
        ):
            return False
        is_last = self._kind(self._ahead(("break", "gap"))) in (
            "",
            ",",
            "and",
            "or",
            ")",
            "so",
            ";",
        )
        return is_last and not is_tuple and len(last.chain.terms[0]) < 9 and last.mood == "assert"

    def _point(self, piece: Piece) -> None:
        if piece.text.chars.startswith("root"):
            self.quantity = "roots"
        self._other(piece)

    def _quantity(self, piece: Piece) -> None:
        self.quantity, self.listing, self.link = piece.value, False, ""
        self.mood = "assert" if self.mood in ("assume", "at") or self.used else self.mood
        owner = self.pieces[self.position : self.position + 4]
        words = " ".join(p.text.chars for p in owner)
        if of := re.match(
            r"of (the )?(right-hand side|rhs|RHS|map|[Jj]acobian|matrix|[fJ])\b", words
        ):
            self.position += len(of[0].split())
        start = self._ahead((*_LAYOUT, "is", ":", "so"))
        if self._kind(start) in ("at", "for") or self._kind(start) == "role":  # ... at E_1 are
            verb = next((k for k in range(start, start + 6) if self._kind(k) in ("is", ":")), 0)
            self._read_until(verb)
            start = self._ahead((*_LAYOUT, "is", ":", "so"))
        values, position = [], start
        while (chain := self._chain(position)) and not chain.signs:
            values.append(chain.text)
            self.position = position + 1
            position = self._ahead((*_LAYOUT, ",", "and"))
            if piece.value != "eigenvalues" or position == self.position:
                break
        said = any(p.kind in ("is", ":") for p in self.pieces[max(0, start - 3) : start])
        if len(values) == 1 and re.fullmatch(r"[^\W\d](_\S+)?", values[0].chars) and not said:
            self.found.append(Naming(values[0], piece.value))
            if self._kind(self._ahead()) == "is" and piece.value == "eigenvalues":
                self._quantity(piece)
        elif values and "filler" not in [
            p.kind for p in self.pieces[start - 1 : start] if p.text.chars == "of"
        ]:
            self.found.append(Values(values[0], piece.value, values))
            self.quantity = ""

    def _read_until(self, end: int) -> None:
        while self.position < end:
            self.position += 1
            piece = self.pieces[self.position - 1]
            getattr(self, f"_{piece.kind}", self._other)(piece)
        self.mood = "assert" if end else self.mood

    def _equilibrium(self, piece: Piece) -> None:
        before = self._behind(2)
        self.listing, self.link = "not" not in before, ""
        self.mood = "assert" if self.mood in ("at", "if") or self.used else self.mood
        verb = self._ahead(("break", "filler", "point", "so"))
        count = COUNTS.get(self.pieces[self.position - 2].text.chars.lower(), 0)
        explicit = "only" in before or bool(count)
        qualified = before[0] in ("role", "property") or (before[0] == "word" and not count)
        plural = piece.text.chars.lower().endswith(("s", "a"))
        has_list = (
            self._kind(verb) in ("is", ":") and self._kind(self._ahead(start=verb + 1)) == "math"
        )
        if not qualified and (has_list or verb == len(self.pieces)) and (explicit or plural):
            self.complete = Complete(piece.text, explicit, count)
        elif explicit and not qualified and self._kind(verb) in ("is", ",", "at", "math"):
            self.complete = Complete(piece.text, True, count)

    def _role(self, piece: Piece) -> None:
        following = self._kind(self._ahead(("break",)))
        if piece.value not in ("free", "inner", "origin") and following in (
            "word",
            "property",
            "quantity",
            "model",
        ):
            return self._other(Piece("word", piece.text))
        if piece.value in ("first", "last") and following not in (*_NOUNS, ",", "is", ""):
            return self._other(Piece("word", piece.text))
        self.found.append(Mention(piece.text, piece.value, subject=True))
        self.listing |= piece.value in ("free", "inner", "named")
        self.link, self.used = "", True
        self.mood = "assert" if self.mood != "let" else self.mood

    def _goal(self, piece: Piece) -> None:
        sought = self._behind(1)[0] in ("for", "need") or self._kind(self._ahead()) in (
            "need",
            "iff",
        )
        if sought:
            self.found.append(Property(piece.text, (piece.value,), goal=True))
            self.mood = "need"

    def _property(self, piece: Piece) -> None:
        words, text = [piece.value], piece.text
        before = self._behind(4, ("break", "filler", "(", "always", "only", "globally"))
        adjacent = self._kind(self.position - 2)
        while self._kind(self.position) == "property" or self._kind(self.position) == "point":
            words += [self.pieces[self.position].value] * (self._kind(self.position) != "point")
            self.position += 1
        following = self._kind(self._ahead(("break",)))
        self.link = ""
        if words == ["positive"] and (following == "equilibrium" or before[0] == "the"):
            self.found.append(Mention(text, "inner", subject=True))
            return
        is_choice = (
            following == "or" and self._kind(self._ahead(start=self.position + 1)) == "property"
        ) or before[:2] == ["or", "property"]
        clause = takewhile(
            lambda p: p.kind not in (",", "so", "then", ";", ":"),
            reversed(self.pieces[: self.position][-5:]),
        )
        is_supposed = any(
            p.text.chars.lower() in ("where", "if", "when") for p in clause
        ) and not any(isinstance(s, Relation | Property) for s in self.found[self.clause :])
        if before[0] == "at" or (is_supposed and self.mood == "assert" and before[0] == "is"):
            return
        if is_choice or "vague" in (before[0], following) or following == "cycle":
            return
        if before[0] == "the" and before[1] != "is":
            self.found.append(Mention(text, "other"))  # "the saddle", "the stable state"
            return
        if words[0] in ("positive", "negative") and self._sign(piece, before):
            return
        if words[0] in ("real", "complex") and before[0] not in ("is", "so", "for"):
            return
        self._postposed_subject()
        scope = "it"
        clause = [p.kind for p in self.pieces[max(0, self.position - 10) : self.position]]
        if "neither" in clause or "both" in clause:
            scope = "all"
        elif before[0] == "is" and before[2:4] == ["and", "math"] and self._is_plural():
            scope = "pair"
        negated = "not" in before[:2] or "neither" in clause
        goal = before[0] in ("for", "need") or (
            self.mood in ("if", "need", "assume", "let") and not self.used
        )
        words += ["globally"] * (adjacent == "globally" or "globally" in clause)
        self.found.append(Property(text, tuple(words), negated, scope, goal=goal))
        self.mood, self.listing = ("need" if goal else "assert"), False

    def _is_plural(self) -> bool:
        return any(
            p.text.chars == "are" for p in self.pieces[max(0, self.position - 5) : self.position]
        )

    def _sign(self, piece: Piece, before: list[str]) -> bool:
        """The trace is negative. Whether this was all that the word meant."""
        subject = [
            p
            for p in self.pieces[: self.position - 1]
            if p.kind not in (*_LAYOUT, "always", "only")
        ]
        if before[0] != "is" or len(subject) < 2:
            return True
        noun = subject[-2]
        if noun.kind == "math" or noun.value in ("trace", "determinant", "slope"):
            of = chain_of(noun.text).terms[0] if noun.kind == "math" else noun.text
            goal = self.mood in ("if", "need")
            self.found.append(Property(piece.text, (piece.value,), of=of, goal=goal))
            return True
        return piece.value == "negative" or self.pieces[self.position - 3].text.chars != "it"

    def _postposed_subject(self) -> None:
        """A saddle at (0, 0); an unstable disease-free state."""
        position = self._ahead(("equilibrium",))
        attributive = position > self.position or self._kind(position) == "role"
        if self._kind(position) == "at" or attributive:
            position = self._ahead((*_LAYOUT, "at"), position)
            chain = self._chain(position)
            if self._kind(position) == "role" or (chain and not chain.is_inequality):
                self.mood, self.used, self.position = "at", False, position
                self._read_until(position + 1)
            elif attributive and self._behind(3)[1:] != ["is", "math"]:
                self.found.append(Mention(self.pieces[self.position - 1].text, "other"))

    def _attach_condition(self, cue: Piece) -> bool:
        """Give the claim just made the condition that follows it."""
        last = self.found[-1] if len(self.found) > self.clause else None
        before = self._behind(1)[0]
        if isinstance(last, Relation):
            if last.mood not in ("assert", "since") or before != "math" or last.condition:
                return False
        elif not isinstance(last, Property) or last.condition or last.goal:
            return False
        elif before in (",", "and", ";", "so") and cue.kind not in ("iff",):
            if cue.text.chars.lower() in ("for", "while", "if", "when") and self._has_own_claim():
                return False
        words = [p.cue for p in self.pieces[self.position : self.position + 3]]
        if "property:exists" in words and "math" not in words:  # which is taken for granted anyway
            self.position += words.index("property:exists") + 1
            return True
        strength = cue.kind if cue.kind in ("iff", "need", "unless") else "if"
        start = self._ahead((*_LAYOUT, ":", "is", "for", "if", "need"))
        first = self._chain(start)
        if first and first.signs and not first.is_inequality:
            if isinstance(last, Property) or cue.kind in ("for", "if"):
                self._hoist(last, start)
            return isinstance(last, Property) or cue.kind in ("for", "if")
        if isinstance(last, Relation) and (
            not last.chain.is_inequality
            or cue.text.chars in "⇔⇌"
            or (cue.kind == "iff" and last.link == "iff")
        ):
            return False
        if cue.kind == "always":
            return False
        last.condition = self._condition(start, strength)
        return True

    def _has_own_claim(self) -> bool:
        return any(p.kind in ("property", "then") for p in self.pieces[self.position :])

    def _hoist(self, claim: Statement, start: int) -> None:
        """In "stable for r = 2", the value comes into force before the claim."""
        supposed: list[Statement] = []
        while (chain := self._chain(start)) and chain.signs and not chain.is_inequality:
            supposed.append(Relation(chain.text, chain, "if"))
            self.position = start + 1
            start = self._ahead((*_LAYOUT, ",", "and"))
            if self._kind(self._ahead(start=start + 1)) in ("if", "for"):
                break
        is_choice = self._kind(self._ahead()) == "or"
        if is_choice or (isinstance(claim, Relation) and claim.chain.terms[-1].chars == "0"):
            self.found += [Relation(s.text, chain_of(s.text), "assert", "so") for s in supposed]
        else:
            self.found[-1:] = [*supposed, claim]

    def _condition(self, position: int, strength: str) -> Condition:
        alternatives: list[list[Chain]] = [[]]
        partial = False
        if not self._chain(position):  # "when the slope is negative, 1 - r < 0"
            ends = ("so", "then", "same", ";", "and", "or", "if", "since")
            words = self.pieces[position : position + 8]
            reach = next((k for k, p in enumerate(words) if p.kind in (*ends, "math")), len(words))
            restated = self._kind(position + reach - 1) in (",", ":")
            self.position, partial = position + reach, not restated
            position += reach if restated else 0
        while (chain := self._chain(position)) and chain.is_inequality:
            alternatives[-1].append(chain)
            self.position = position + 1
            position = self._ahead((*_LAYOUT, ",", "and", "or"))
            joints = {p.kind for p in self.pieces[self.position : position]}
            has_own = (
                self._kind(self._ahead(start=position + 1)) in ("if", "iff") and "and" not in joints
            )
            if not joints & {"and", "or", ",", "gap"} or has_own:
                break
            if "or" in joints and self._chain(position):
                if "," in joints:
                    break  # "..., or x < 1" restates it
                alternatives.append([])
            elif joints & {"and", "or"} and "," not in joints and not self._chain(position):
                partial |= not self._has_own_claim()
        self.mood, self.link = "assert", "next"
        return Condition(tuple(tuple(a) for a in alternatives if a), strength, partial)
