"""The part of the grammar that reads conclusions in words, and their conditions."""

from itertools import takewhile

from .pieces import Piece
from .sentences import LAYOUT, NOUNS, Cursor, chain_of
from .statements import Chain, Condition, Mention, Property, Relation, Statement

_OPENERS = ("for", "while", "if", "when")  # which may start the next clause


class Predicates(Cursor):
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
        opening = takewhile(
            lambda p: p.kind not in (",", "so", "then", ";", ":"),
            reversed(self.pieces[: self.position][-5:]),
        )
        is_supposed = any(
            p.text.chars.lower() in ("where", "if", "when") for p in opening
        ) and not any(isinstance(s, Relation | Property) for s in self.found[self.clause :])
        if before[0] == "at" or (is_supposed and self.mood == "assert" and before[0] == "is"):
            return
        if piece.text.chars in ("attracts", "repels") and following in (
            "word",
            "only",
            "filler",
            "the",
        ):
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
        if (
            following in NOUNS + ("",)
            and self._kind(self.position - 1) + following != "property"
            and not self._is_predicate(before)
        ) and self._kind(self._ahead(("equilibrium",))) not in ("at", "math", "role"):
            return  # "a stable equilibrium has ..." is of no point in particular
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

    def _is_predicate(self, before: list[str]) -> bool:
        return before[0] in ("is", "not", "so", ":", ",", "math", "same", "for")

    def _is_plural(self) -> bool:
        return any(
            p.text.chars == "are" for p in self.pieces[max(0, self.position - 5) : self.position]
        )

    def _sign(self, piece: Piece, before: list[str]) -> bool:
        """The trace is negative. Whether this was all that the word meant."""
        subject = [
            p for p in self.pieces[: self.position - 1] if p.kind not in (*LAYOUT, "always", "only")
        ]
        if before[0] != "is" or len(subject) < 2:
            return True
        noun = subject[-2]
        is_real_part = noun.value == "eigenvalues" and piece.value == "negative"
        if is_real_part or noun.kind == "math" or noun.value in ("trace", "determinant", "slope"):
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
            position = self._ahead((*LAYOUT, "at"), position)
            chain = self._chain(position)
            if self._kind(position) == "role" or (chain and not chain.is_inequality):
                self.mood, self.used, self.position = "at", False, position
                self._read_until(position + 1)

    def _attach_condition(self, cue: Piece) -> bool:
        """Give the claim just made the condition that follows it."""
        last = self.found[-1] if len(self.found) > self.clause else None
        before = self._behind(1)[0]
        if isinstance(last, Relation):
            if last.mood not in ("assert", "since") or before != "math" or last.condition:
                return False
        elif (
            not isinstance(last, Property)
            or last.condition
            or last.goal
            or before in (",", "and", ";", "so")
            and cue.text.chars.lower() in _OPENERS
            and self._has_own_claim()
        ):
            return False
        words = [p.cue for p in self.pieces[self.position : self.position + 3]]
        if "property:exists" in words and "math" not in words:  # which is taken for granted anyway
            self.position += words.index("property:exists") + 1
            return True
        strength = cue.kind if cue.kind in ("iff", "need", "unless") else "if"
        start = self._ahead((*LAYOUT, ":", "is", "for", "if", "need"))
        first = self._chain(start)
        if first and first.signs and not first.is_inequality:
            if self._kind(self._ahead(start=start + 1)) == "is" or cue.text.chars == "while":
                return False  # "x = 0 is unstable, while x = K is stable"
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
            start = self._ahead((*LAYOUT, ",", "and"))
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
            position = self._ahead((*LAYOUT, ",", "and", "or"))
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
