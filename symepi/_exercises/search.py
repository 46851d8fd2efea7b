"""Find distinct, tidy variants of a model, the same ones on every machine."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from .._errors import InputError
from .._formula.tree import Formula
from .._results import Analysis
from .proposals import Proposals
from .targets import Target, targets
from .tidy import is_decimal, is_small_fraction, rational, written
from .trial import AWKWARD, EXACT, SURDS, Trial


@dataclass(frozen=True)
class Standard:
    """How tidy a variant has to be."""

    fractions: bool  # whether a parameter may be one
    labour: int
    tidy_points: bool = True


# From the best. A regime keeps to the first that it can meet, so its variants are about as hard.
_STANDARDS = (
    Standard(False, EXACT),
    Standard(True, EXACT),
    Standard(False, SURDS),
    Standard(True, SURDS),
    Standard(True, AWKWARD),
)
_LAST_RESORT = Standard(False, AWKWARD, tidy_points=False)
_SURVEY, _ENOUGH = 2500, 4  # draws, and the variants among them that show a standard can be met
_REPEATS = 60  # of variants that are taken, after which a standard counts as used up


@dataclass(frozen=True)
class Found:
    values: dict[str, Formula]
    identity: str


class Supply:
    """The variants in one target."""

    def __init__(self, proposals: Proposals) -> None:
        self.proposals, self.target = proposals, proposals.target
        self._strain = min(anchor.strain() for anchor in proposals.anchors) + 1e-9
        slow = any(equilibrium.implicit for equilibrium in proposals.general.equilibria)
        self._draws = _SURVEY // 5 if slow else _SURVEY
        self.standards = self._survey()

    def _survey(self) -> tuple[Standard, ...]:
        """The standards that can be met, judged on draws that do not depend on the seed."""
        generator = Random(0)
        seen: dict[Standard, set[str]] = {
            standard: set() for standard in (*_STANDARDS, _LAST_RESORT)
        }
        for draw in range(self._draws):
            if trial := self.proposals.propose(generator, fine=draw % 4 == 3):
                for standard, identities in seen.items():
                    if len(identities) < _ENOUGH and self._exact(trial, standard):
                        identities.add(trial.identity)
                if len(seen[_STANDARDS[0]]) >= _ENOUGH:
                    break
        met = tuple(standard for standard in _STANDARDS if len(seen[standard]) >= _ENOUGH)
        if met or seen[_STANDARDS[-1]] and len(seen[_LAST_RESORT]) < _ENOUGH:
            return met or _STANDARDS[-1:]
        return (_LAST_RESORT,) if seen[_LAST_RESORT] else ()

    def _exact(self, trial: Trial, standard: Standard) -> dict[str, Fraction] | None:
        """The values, if they meet a standard."""
        if standard.tidy_points and not trial.has_tidy_points:
            return None
        exact = {}
        for name, value in trial.values.items():
            number = rational(value)
            if number is None or not self._is_simple(name, number, standard):
                return None
            exact[name] = number
        if trial.strain() > self._strain or (
            standard.labour < AWKWARD and trial.labour > standard.labour
        ):
            return None
        return exact if self.target.equation or trial.is_clear(self.target.condition) else None

    def _is_simple(self, name: str, value: Fraction, standard: Standard) -> bool:
        if float(value) in self.proposals.ranges.get(name, ()):  # the author's own
            return True
        if name in self.proposals.totals and self.proposals.home[name] >= 20:
            return value % 5 == 0
        return is_decimal(value) or (standard.fractions and is_small_fraction(value))

    def draw(self, seed: str, taken: Container[str]) -> Found | None:
        """A variant that is not taken, of the best standard that has any left."""
        while self.standards:
            standard, repeats, misses = self.standards[0], 0, 0
            generator = Random(f"{seed} {standard.fractions} {standard.labour}")
            while (
                repeats < _REPEATS * (1 if self.standards[1:] else 10) and misses < 5 * self._draws
            ):
                fine = standard.fractions or repeats > _REPEATS // 3 or misses % 4 == 3
                trial = self.proposals.propose(generator, fine)
                misses += 1
                if (
                    trial
                    and trial.has_tidy_points >= standard.tidy_points
                    and trial.identity in taken
                ):
                    repeats += 1
                elif trial and (exact := self._exact(trial, standard)) is not None:
                    values = {name: written(value) for name, value in exact.items()}
                    return Found(values, trial.identity)
            self.standards = self.standards[1:]
        return None


class Search:
    """Deals variants out. What one seat gets depends only on the seats dealt before it."""

    def __init__(self, general: Analysis, requests: Sequence[str], seed: int) -> None:
        if not general.parameters:
            raise InputError(
                "this model has no parameters, so every sheet would be the same",
                hint="Put letters in place of some of its numbers.",
            )
        self.seed = seed
        self.taken: set[str] = set()
        self.supplies = _supplies(general, targets(general, requests), requests)

    def deal(self, seat: str, turn: int) -> Found | None:
        """A variant that nobody has, from the regime whose turn it is or else from the next."""
        for step in range(len(self.supplies)):
            supply = self.supplies[(turn + step) % len(self.supplies)]
            if found := supply.draw(f"{self.seed} {seat}", self.taken):
                self.taken.add(found.identity)
                return found
        return None


def _supplies(general: Analysis, wanted: list[Target], requests: Sequence[str]) -> list[Supply]:
    reachable = [p for target in wanted if (p := Proposals(general, target)).anchors]
    supplies = [supply for p in reachable if (supply := Supply(p)).standards]
    ranges = " within the model's ranges" * bool(general.system.ranges)
    for request in requests or [""]:
        what = f"give {request!r} and keep to" if request else "keep to"
        if not any(p.target.request == request for p in reachable):
            raise InputError(
                f"no values were found{ranges} that {what} the model's assumptions",
                hint="Parameters are positive unless the model file lists them under `real`.",
            )
        if not any(supply.target.request == request for supply in supplies):
            raise InputError(
                f"no short numbers were found{ranges} that {what} the model's assumptions"
                " and lie clear of its thresholds",
                hint='Widen the ranges, or ask for a borderline case with an equation: "R0 = 1".',
            )
    return supplies
