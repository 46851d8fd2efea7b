"""Propose values for one target: drawn at random, or worked backwards from a tidy fixed point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from random import Random
from typing import TypeVar

from .._formula.floats import Scope, Values, evaluate
from .._formula.tree import Formula, Sym, names
from .._results import Analysis
from .targets import Target
from .tidy import choices, is_decimal, is_small_fraction, nearest, rational
from .trial import Trial

_ANCHORS, _CLIMB, _TRIES = 3, 70, 1500
_REACH = 3.1  # how far, as a factor, a draw may lie from its anchor

Item = TypeVar("Item")


def pick(generator: Random, items: Sequence[Item]) -> Item:
    """Only `random()` is promised to give the same numbers in every version of Python."""
    return items[int(generator.random() * len(items))]


class Proposals:
    def __init__(self, general: Analysis, target: Target) -> None:
        self.general, self.target = general, target
        system = general.system
        self.named = {**system.definitions, **general.abbreviations}
        self.ranges = {
            name: (evaluate(low, {}), evaluate(high, {}))
            for name, (low, high) in system.ranges.items()
        }
        self.totals = {law.total.name for law in general.conserved if isinstance(law.total, Sym)}
        given = system.scenarios[0].values if system.scenarios else {}
        usual = {name: 100.0 if name in self.totals else 1.0 for name in general.parameters}
        usual |= {
            name: evaluate(f, {}) for name, f in given.items() if name in usual and not names(f)
        }
        self.home = {name: self._clipped(name, value or 1.0) for name, value in usual.items()}
        self.equations = [
            formula - Sym(state) if system.discrete else formula
            for state, formula in general.reduced.items()
        ]
        self.uses = [self._spelled_out(formula) for formula in self.equations]
        generator = Random(0)
        # A model with few parameters meets the same values again and again.
        self._trial = lru_cache(2000)(
            lambda *values: Trial(general, dict(zip(self.home, values, strict=True)))
        )
        climbed: list[tuple[float, Trial]] = []
        while len(climbed) < _ANCHORS and (entry := self._entry(generator)):
            climbed.append(self._settled(entry, generator))
        self.anchors = [trial for cost, trial in climbed if cost < min(c for c, _ in climbed) + 0.3]

    def _spelled_out(self, formula: Formula) -> list[str]:
        meanings = {**self.general.eliminated, **self.named}
        found = (self._spelled_out(meanings[n]) if n in meanings else [n] for n in names(formula))
        return list(dict.fromkeys(name for part in found for name in part))

    def _clipped(self, name: str, value: float) -> float:
        low, high = self.ranges.get(name, (-math.inf, math.inf))
        return min(max(value, low or high / 100), high)

    def _admitted(self, values: dict[str, float], generator: Random) -> Trial | None:
        """The trial of some values, once they are moved on to the borderline if one is wanted."""
        if equation := self.target.equation:
            gap = equation.left - equation.right
            unknown = pick(generator, self._spelled_out(gap) or [""])
            if unknown not in values or not self._solve(gap, unknown, values):
                return None
        if any(
            self._clipped(name, value) != value
            for name, value in values.items()
            if name in self.ranges
        ):
            return None
        trial = self._trial(*(values[name] for name in self.home))
        return trial if self.target.admits(trial) else None

    def _entry(self, generator: Random) -> Trial | None:
        """Any values in the target."""
        for attempt in range(_TRIES):
            centre = self.home | dict(self.target.witness) if attempt % 2 else self.home
            spread = 0 if attempt < 2 else 7 * generator.random()
            values = {
                name: self._moved(name, centre[name], spread, generator) for name in self.home
            }
            if attempt < _TRIES // 3:  # a total is a matter of units, and seldom needs to move
                values |= {name: self.home[name] for name in self.home if name in self.totals}
            if trial := self._admitted(values, generator):
                return trial
        return None

    def _moved(self, name: str, value: float, spread: float, generator: Random) -> float:
        flip = name in self.general.system.real and generator.random() < spread / 8
        factor = (1 + spread * generator.random()) ** pick(generator, (-3, -1, 1, 3))
        return self._clipped(name, value * (-factor if flip else factor))

    def _settled(self, trial: Trial, generator: Random) -> tuple[float, Trial]:
        """Climb towards the author's numbers, or ones of a usual size, within the target."""

        def cost(trial: Trial) -> float:
            return trial.strain(tight=True) + sum(
                (1.0 if name in self.totals else 0.04)
                * math.log(abs(value / self.home[name]) + 1e-9) ** 2
                for name, value in trial.values.items()
            )

        lowest = cost(trial)
        for _ in range(_CLIMB * len(self.home) // 2):
            values = dict(trial.values)
            name, other = (pick(generator, list(values)) for _ in range(2))
            moved = self._moved(name, values[name], 0.8, generator)
            ratio, values[name] = moved / (values[name] or 1), moved
            if other != name and ratio > 0:  # thresholds often keep a product or a ratio fixed
                values[other] = self._clipped(
                    other, values[other] * ratio ** pick(generator, (-1, 0, 1))
                )
            if (better := self._admitted(values, generator)) and (
                score := cost(better)
            ) < lowest - 1e-6:
                trial, lowest = better, score
        return lowest, trial

    def _options(self, name: str, centre: float, fine: bool) -> tuple[float, ...]:
        kind = "round" if name in self.totals else "any" if fine else "plain"
        if name in self.ranges:
            return choices(*self.ranges[name], kind)
        size, reach = nearest(abs(centre) or 1.0, 2), _REACH * (2 if fine else 1)
        options = choices(size / reach, size * reach, kind)
        return options if centre >= 0 else tuple(-x for x in options)

    def propose(self, generator: Random, fine: bool) -> Trial | None:
        """Values in the target, or None for a miss. `fine` allows less plain numbers."""
        anchor = pick(generator, self.anchors).values
        values = {n: pick(generator, self._options(n, x, fine)) for n, x in anchor.items()}
        trial = self._admitted(values, generator)
        if trial and trial.feasible and not trial.has_tidy_points and not self.target.equation:
            return self._backwards(trial, generator) or trial
        return trial

    def _backwards(self, trial: Trial, generator: Random) -> Trial | None:
        """Round the last fixed point, and solve each equation for something that then suits it."""
        _, at = trial.feasible[-1]
        count = pick(generator, (1, 1, 2))
        point = {state: nearest(at[state], count) for state in self.general.reduced}
        values = {**trial.values, **point}
        settled = {state for state, x in point.items() if not x}
        order = sorted(
            range(len(self.equations)), key=lambda k: len(self.uses[k]) + 2 * generator.random()
        )
        for k in order:
            unknowns = [name for name in self.uses[k] if name not in settled]
            unknowns.sort(key=lambda _: generator.random())
            for unknown in unknowns:
                attempt = dict(values)
                if self._solve(self.equations[k], unknown, attempt) and _is_plain(attempt[unknown]):
                    values = attempt
                    break
            else:
                return None
            settled.update(name for name in self.uses[k] if not self._cancels(k, name, values))
        return self._admitted({name: values[name] for name in trial.values}, generator)

    def _height(self, formula: Formula, values: Values) -> float:
        return evaluate(formula, Scope(values, self.general.eliminated, self.named))

    def _cancels(self, k: int, name: str, values: Values) -> bool:
        """Whether an equation that holds would hold for any value of a name, as I in (bS - c)I."""
        return abs(self._height(self.equations[k], {**values, name: values[name] * 1.37})) < 1e-11

    def _solve(self, formula: Formula, unknown: str, values: dict[str, float]) -> bool:
        """Set one value to make a formula vanish that is linear in it or in its reciprocal."""
        first = values[unknown] or 1.0
        before, after = (self._height(formula, {**values, unknown: first * k}) for k in (1, 2))
        if not abs(after - before) > 1e-11:
            return False
        share = before / (before - after)
        for root in (first * (1 + share), first / (1 - share / 2) if share != 2 else 0.0):
            allowed = root > 1e-12 * first or unknown in self.general.system.real
            if allowed and abs(self._height(formula, {**values, unknown: root})) < 1e-10 * abs(
                after - before
            ):
                values[unknown] = float(f"{root:.13g}") if abs(root) > 1e-12 * abs(first) else 0.0
                return True
        return False


def _is_plain(value: float) -> bool:
    exact = rational(value)
    return exact is not None and (is_decimal(exact) or is_small_fraction(exact))
