"""Rational functions with whole coefficients, always in lowest terms."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import comb
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .field import Field

Term = tuple[int, tuple[tuple[str, int], ...]]  # a coefficient, and the power of each variable

MOST_PRODUCTS = 2_000_000  # of terms, in one multiplication
_LONG = 12  # terms; past this, asking flint for degrees is quicker than reading its text
_GENERATOR = re.compile(r"x\d+")


class Undecided(Exception):
    """The methods at hand do not reach an answer."""


class Swell(Undecided):
    """The next operation would make an expression too large to be of use."""


class Undefined(Undecided):
    """A division by zero, or a function outside its domain."""


def _times(a: Any, b: Any) -> Any:
    if len(a) * len(b) > MOST_PRODUCTS:
        raise Swell
    return a * b


class Ratio:
    __slots__ = ("_key", "_length", "_terms", "_variables", "den", "field", "num")

    def __init__(self, field: Field, num: Any, den: Any) -> None:
        self.field, self.num, self.den = field, num, den
        self._key, self._length = "", -1
        self._variables: tuple[str, ...] | None = None
        self._terms: list[Term] | None = None

    def _lowest(self, num: Any, den: Any) -> Ratio:
        if not den.is_one():
            if den.is_zero():
                raise Undefined
            common = num.gcd(den)
            if not common.is_one():
                num, den = num / common, den / common
            if den.leading_coefficient() < 0:
                num, den = -num, -den
        ratio = Ratio(self.field, num, den)
        return self.field.without_surds(ratio) if self.field.surds else ratio

    def _cast(self, other: Ratio | int | Fraction) -> Ratio:
        return other if isinstance(other, Ratio) else self.field.number(other)

    def __add__(self, other: Ratio | int | Fraction) -> Ratio:
        other = self._cast(other)
        if not other or not self:
            return self or other
        if self.den == other.den:
            return self._lowest(self.num + other.num, self.den)
        common = self.den.gcd(other.den)
        mine, theirs = self.den / common, other.den / common
        num = _times(self.num, theirs) + _times(other.num, mine)
        return self._lowest(num, _times(self.den, theirs))

    __radd__ = __add__

    def __neg__(self) -> Ratio:
        return Ratio(self.field, -self.num, self.den)

    def __sub__(self, other: Ratio | int | Fraction) -> Ratio:
        return self + -other

    def __rsub__(self, other: int | Fraction) -> Ratio:
        return -self + other

    def __mul__(self, other: Ratio | int | Fraction) -> Ratio:
        other = self._cast(other)
        if self is self.field.one or other is self.field.one:
            return other if self is self.field.one else self
        return self._lowest(_times(self.num, other.num), _times(self.den, other.den))

    __rmul__ = __mul__

    def __truediv__(self, other: Ratio | int | Fraction) -> Ratio:
        other = self._cast(other)
        return self._lowest(_times(self.num, other.den), _times(self.den, other.num))

    def __rtruediv__(self, other: int | Fraction) -> Ratio:
        return self._cast(other) / self

    def __pow__(self, power: int) -> Ratio:
        if power == 1:
            return self
        n = abs(power)
        if n > 2000 or comb(max(len(self.num), len(self.den)) + n - 1, n) > MOST_PRODUCTS:
            raise Swell
        num, den = (self.num, self.den) if power >= 0 else (self.den, self.num)
        return self._lowest(num**n, den**n)

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Ratio):
            return bool(self.num == other.num and self.den == other.den)
        return isinstance(other, int | Fraction) and self.constant == other

    def __hash__(self) -> int:
        return hash(self.key)

    def __len__(self) -> int:
        """The number of terms above and below the line."""
        if self._length < 0:
            self._length = len(self.num) + (0 if self.den.is_constant() else len(self.den))
        return self._length

    def __repr__(self) -> str:
        return _GENERATOR.sub(lambda m: self.field.name_of[m[0]], self.key)

    @property
    def key(self) -> str:
        if not self._key:
            self._key = self.num.str() if self.den.is_one() else f"({self.num})/({self.den})"
        return self._key

    @property
    def numerator(self) -> Ratio:
        return self if self.den.is_one() else Ratio(self.field, self.num, self.field.unit)

    @property
    def denominator(self) -> Ratio:
        return Ratio(self.field, self.den, self.field.unit)

    @property
    def constant(self) -> Fraction | None:
        if not self:
            return Fraction(0)
        if self.num.is_constant() and self.den.is_constant():
            return Fraction(
                int(self.num.leading_coefficient()), int(self.den.leading_coefficient())
            )
        return None

    @property
    def variables(self) -> tuple[str, ...]:
        """The generators that appear, kernels among them."""
        if self._variables is None:
            if len(self.num) > _LONG:
                degrees = zip(
                    self.field.index, self.num.degrees(), self.den.degrees(), strict=False
                )
                self._variables = tuple(name for name, up, down in degrees if up > 0 or down > 0)
            else:
                self._variables = self.field.variables_in(self.key)
        return self._variables

    def depends_on(self, names: Iterable[str]) -> bool:
        """Whether any of the names appears, even inside a kernel."""
        return not self.field.support(self).isdisjoint(names)

    @property
    def terms(self) -> list[Term]:
        """The terms of the numerator. Reading flint's text is faster than asking for monomials."""
        if self._terms is None:
            self._terms = self.field.terms_in(self.numerator.key) if self else []
        return self._terms

    def degree(self, name: str) -> int:
        """The degree of the numerator."""
        if name not in self.variables:
            return 0
        if len(self.num) > _LONG:
            return int(self.num.degrees()[self.field.index[name]])
        return max((p for _, powers in self.terms for v, p in powers if v == name), default=0)

    def _split(self, polynomial: Any, name: str) -> list[Any]:
        generator, parts = self.field.generator(name), []
        while not polynomial.is_zero():
            polynomial, rest = divmod(polynomial, generator)
            parts.append(rest)
        return parts

    def coefficients(self, name: str) -> list[Ratio]:
        """Of the numerator as a polynomial in `name`, from the constant up."""
        return [Ratio(self.field, part, self.field.unit) for part in self._split(self.num, name)]

    def partial(self, name: str) -> Ratio:
        """The derivative, with every kernel held fixed."""
        index = self.field.index[name]
        top, bottom = self.num.derivative(index), self.den.derivative(index)
        if bottom.is_zero():
            return self._lowest(top, self.den)
        num = _times(top, self.den) - _times(self.num, bottom)
        return self._lowest(num, _times(self.den, self.den))

    def replace(self, values: Mapping[str, Ratio]) -> Ratio:
        """Put values for generators, one after another, without looking inside kernels."""
        num, den = self.num, self.den
        present = [name for name in values if name in self.variables]
        for name in present:
            value = values[name]
            (num, up), (den, down) = self._horner(num, name, value), self._horner(den, name, value)
            if up != down and not value.den.is_one():
                scale = value.den ** abs(up - down)
                num, den = (num, _times(den, scale)) if up > down else (_times(num, scale), den)
        return self._lowest(num, den) if present else self

    def _horner(self, polynomial: Any, name: str, value: Ratio) -> tuple[Any, int]:
        """The polynomial at the value, times its denominator to the degree; and the degree."""
        if polynomial.is_constant():
            return polynomial, 0
        *lower, result = self._split(polynomial, name)
        scale = self.field.unit
        for coefficient in reversed(lower):
            scale = _times(scale, value.den)
            result = _times(result, value.num) + _times(coefficient, scale)
        return result, len(lower)
