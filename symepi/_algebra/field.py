"""The variables of one derivation, and factoring over them.

Anything that is not rational, such as exp(-aP) or a named group of rates, is a *kernel*: one more
variable, which remembers what it stands for.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpz_mpoly_ctx

from .ratio import Ratio, Swell, Term

POSITIVE, NONNEGATIVE, REAL = "positive", "non-negative", "real"
MOST_TERMS_TO_FACTOR = 4000
_MOST_DIGITS = 4000  # Python refuses to read a longer integer
_SLOT = re.compile(r"x(\d+)")

Factors = tuple[Fraction, list[tuple[Ratio, int]]]


@dataclass(frozen=True)
class Kernel:
    """`function` is one of tree.FUNCTIONS, "pi", "power", "root" or "name"."""

    function: str
    arguments: tuple[Ratio, ...]
    order: int = 0  # of a root


class Field:
    def __init__(self, capacity: int) -> None:
        slots = tuple(f"x{i}" for i in range(-(-capacity // 8) * 8))
        self._context = fmpz_mpoly_ctx.get(slots, "lex")
        self._slots = slots
        self.unit = self._context.constant(1)
        self.index: dict[str, int] = {}
        self.name_of: dict[str, str] = {}
        self.domain: dict[str, str] = {}
        self.kernels: dict[str, Kernel] = {}
        self.surds: list[str] = []  # the kernels that are roots, innermost first
        self.states: frozenset[str] = frozenset()
        self.whole: set[str] = set()  # the variables that take whole values only
        self._variables: dict[str, Ratio] = {}
        self._kernel_names: dict[Kernel, str] = {}
        self._factors: dict[str, tuple[int, list[tuple[Ratio, int]]]] = {}
        self._mentions: dict[str, tuple[str, ...]] = {}
        self._numbers: dict[int | Fraction, Ratio] = {}
        self._terms: dict[str, list[Term]] = {}
        self._factored: dict[str, Factors] = {}
        self._supports: dict[tuple[str, ...], frozenset[str]] = {}
        self.zero, self.one = self.number(0), self.number(1)

    def declare(self, name: str, domain: str) -> Ratio:
        if name not in self.index:
            position = len(self.index)
            if position == len(self._slots):
                raise Swell
            self.index[name], self.name_of[self._slots[position]] = position, name
            self._variables[name] = Ratio(self, self._context.gen(position), self.unit)
        self.domain[name] = domain
        return self[name]

    def __getitem__(self, name: str) -> Ratio:
        return self._variables[name]

    def variables_in(self, key: str) -> tuple[str, ...]:
        if key not in self._mentions:
            slots = sorted(map(int, set(_SLOT.findall(key))))
            self._mentions[key] = tuple(self.name_of[self._slots[slot]] for slot in slots)
        return self._mentions[key]

    def terms_in(self, text: str) -> list[Term]:
        if text not in self._terms:
            terms = []
            for term in text.replace(" - ", " + -").split(" + "):
                coefficient, powers = -1 if term[0] == "-" else 1, []
                for factor in term.lstrip("-").split("*"):
                    if factor[0] == "x":
                        slot, _, power = factor.partition("^")
                        powers.append((self.name_of[slot], int(power) if power else 1))
                    elif len(factor) > _MOST_DIGITS:
                        raise Swell
                    else:
                        coefficient *= int(factor)
                terms.append((coefficient, tuple(powers)))
            if len(terms) > MOST_TERMS_TO_FACTOR:
                return terms
            self._terms[text] = terms
        return self._terms[text]

    def generator(self, name: str) -> Any:
        return self._variables[name].num

    def number(self, value: int | Fraction) -> Ratio:
        if value not in self._numbers:
            constant = self._context.constant
            self._numbers[value] = Ratio(
                self, constant(value.numerator), constant(value.denominator)
            )
        return self._numbers[value]

    def polynomial(self, terms: Iterable[Term]) -> Ratio:
        total = self.zero.num
        for coefficient, powers in terms:
            product = self.unit * coefficient
            for name, power in powers:
                product = product * self.generator(name) ** power
            total = total + product
        return Ratio(self, total, self.unit)

    def sum(self, parts: Iterable[Ratio]) -> Ratio:
        return sum(parts, self.zero)

    def product(self, parts: Iterable[Ratio]) -> Ratio:
        result = self.one
        for part in parts:
            result = result * part
        return result

    def kernel(self, kernel: Kernel, domain: str, name: str = "") -> Ratio:
        if name or kernel not in self._kernel_names:
            name = name or f"#{len(self.index)}"
            self.declare(name, domain)
            self._kernel_names[kernel], self.kernels[name] = name, kernel
            if kernel.function == "root":
                self.surds.append(name)
        return self[self._kernel_names[kernel]]

    def has(self, kernel: Kernel) -> bool:
        return kernel in self._kernel_names

    def kernel_of(self, ratio: Ratio) -> Kernel | None:
        """The kernel that the ratio is, if it is just one."""
        if len(ratio.variables) == 1 and ratio == self[ratio.variables[0]]:
            return self.kernels.get(ratio.variables[0])
        return None

    def support(self, ratio: Ratio) -> frozenset[str]:
        """Every variable that appears, at any depth."""
        variables = ratio.variables
        if variables not in self._supports:
            inner = [a for v in variables if v in self.kernels for a in self.kernels[v].arguments]
            self._supports[variables] = frozenset(variables).union(*map(self.support, inner))
        return self._supports[variables]

    def is_number(self, ratio: Ratio) -> bool:
        return all(name in self.kernels for name in self.support(ratio))

    def factor(self, ratio: Ratio) -> Factors:
        """A number, and irreducible factors with their powers, negative below the line."""
        key = ratio.key
        if key not in self._factored:
            top, above = self._factor(ratio.numerator) if ratio else (0, [])
            bottom, below = (1, []) if ratio.den.is_one() else self._factor(ratio.denominator)
            self._factored[key] = Fraction(top, bottom), above + [(f, -k) for f, k in below]
        return self._factored[key]

    def _factor(self, polynomial: Ratio) -> tuple[int, list[tuple[Ratio, int]]]:
        if polynomial.key not in self._factors:
            self._factors[polynomial.key] = self._factor_afresh(polynomial)
        return self._factors[polynomial.key]

    def _factor_afresh(self, polynomial: Ratio) -> tuple[int, list[tuple[Ratio, int]]]:
        if len(polynomial) == 1:
            content, powers = polynomial.terms[0]
            return content, [(self[name], power) for name, power in powers]
        if len(polynomial) > MOST_TERMS_TO_FACTOR:
            raise Swell
        common = polynomial.num.term_content()
        if polynomial.num.leading_coefficient() < 0:
            common = -common
        if not common.is_one():
            content, single = self._factor(Ratio(self, common, self.unit))
            return content, single + self._factor(Ratio(self, polynomial.num / common, self.unit))[
                1
            ]
        if _plainly_irreducible(polynomial):
            return 1, [(polynomial, 1)]
        content, factors = polynomial.num.factor()
        found = [(Ratio(self, f, self.unit), int(power)) for f, power in factors]
        return int(content), sorted(found, key=lambda pair: (len(pair[0]), pair[0].key))

    def gcd(self, a: Ratio, b: Ratio) -> Ratio:
        """The factors that the two share, above the line and below it."""
        return Ratio(self, a.num.gcd(b.num), a.den.gcd(b.den))

    def resultant(self, a: Ratio, b: Ratio, name: str) -> Ratio:
        if (len(a) ** b.degree(name)) * (len(b) ** a.degree(name)) > 10**9:
            raise Swell
        return Ratio(self, a.num.resultant(b.num, self.index[name]), self.unit)

    def without_surds(self, ratio: Ratio) -> Ratio:
        """Lower the powers of roots, and clear square roots from the denominator."""
        for name in reversed(self.surds):
            if name not in ratio.variables:
                continue
            kernel, root = self.kernels[name], self[name]
            top, bottom = ratio.coefficients(name), ratio.denominator.coefficients(name)
            if max(len(top), len(bottom)) > kernel.order:
                return self._lower(top, name) / self._lower(bottom, name)
            # The conjugate can vanish where the states vary, so those roots stay below.
            if len(bottom) == 2 and kernel.order == 2 and not root.depends_on(self.states):
                conjugate = bottom[0] - bottom[1] * root
                if norm := ratio.denominator * conjugate:
                    return ratio.numerator * conjugate / norm
        return ratio

    def _lower(self, coefficients: list[Ratio], name: str) -> Ratio:
        order, (radicand,) = self.kernels[name].order, self.kernels[name].arguments
        return self.sum(
            c * radicand ** (k // order) * self[name] ** (k % order)
            for k, c in enumerate(coefficients)
        )


def _plainly_irreducible(polynomial: Ratio) -> bool:
    """With no common monomial, that is so if it is a x + b, and a or b is a single term."""
    counts: dict[str, int] = {}
    raised = set()
    for _, powers in polynomial.terms:
        for name, power in powers:
            counts[name] = counts.get(name, 0) + 1
            if power > 1:
                raised.add(name)
    lone = (1, len(polynomial.terms) - 1)
    return any(count in lone and name not in raised for name, count in counts.items())
