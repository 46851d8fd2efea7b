"""Evaluate the writer's formulas at a place: truly, or as the writer believes."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy

import numpy as np

from .._formula.tree import Call, Formula, Neg, Sym, add, names, substitute
from .arrays import Array, Evaluator, Grid
from .calculus import Unknown, derivative
from .context import Context, Place
from .dynamics import SAMPLES, Frame
from .notation import JACOBIAN, SLOPE
from .worlds import World

EIGENVALUE = Sym("lambda", "eigenvalue")
CHARACTERISTIC = Sym("polynomial", "characteristic")


class View(Evaluator):
    """`point` has a value of each state for each sample, or several rows of them."""

    def __init__(
        self,
        context: Context,
        world: World,
        point: Mapping[str, Array],
        place: Place | None = None,
        believed: bool = False,
        frame: Frame | None = None,
    ) -> None:
        super().__init__({**world.values, **point}, complex)
        self.context, self.world, self.point = context, world, point
        self.place, self.believed, self.frame = place, believed, frame or context.frame
        self.special: dict[Formula, Array] = {}
        self._busy: set[Formula] = set()

    @property
    def present(self) -> Array:
        return np.isfinite(sum(self.point.values())) & np.ones(SAMPLES, bool)

    @property
    def feasible(self) -> Array:
        return self.present & self.world.feasible(self.point)

    def moved(self, point: Mapping[str, Array]) -> View:
        return View(
            self.context, self.world, {**self.point, **point}, None, self.believed, self.frame
        )

    def given(self, node: Formula, value: Array) -> View:
        view = copy(self)
        view.special = {**self.special, node: value}
        return view

    def value(self, node: Formula) -> Array:
        if not isinstance(node, Sym | Call):
            return super().value(node)
        if node in self.special:
            return self.special[node]
        belief = self._belief(node)
        if belief is None:
            return super().value(node)
        self._busy.add(node)
        try:
            return self.value(belief)
        finally:
            self._busy.remove(node)

    def _belief(self, node: Formula) -> Formula | None:
        if not self.believed or node in self._busy:
            return None
        local = self.place.beliefs if self.place else {}
        return local.get(node) or self.context.beliefs.get(node)

    def symbol(self, node: Sym) -> Array:
        context, name = self.context, node.name
        if node == JACOBIAN:
            return self.world.dynamics.jacobian(self.frame, self)
        if node.mark:
            return self.value(self.meaning(node))
        if name in self.values:
            return self.values[name]
        if name in context.names and node not in self._busy:
            self._busy.add(node)
            try:
                return self.value(context.names[name])
            finally:
                self._busy.remove(node)
        if found := context.decorated(name):
            return self._coordinate(*found)
        if name in ("i", "j", "e", "pi"):
            return np.asarray({"e": np.e, "pi": np.pi}.get(name, 1j))
        raise Unknown

    def _coordinate(self, state: str, label: str) -> Array:
        from .places import view_at

        place = self.context.labels.get(label)
        if place is None and label == "0" and not self.place:
            place = Place(role="free")
        if self.place and (
            place is None or place is self.place or (label == "star" and self.context.certain)
        ):
            return self.point[state]
        if place is None:
            raise Unknown
        return view_at(self.context, self.world, place, self.believed).point[state][0]

    def meaning(self, node: Formula) -> Formula:
        """A rate, a next value or a change in one step, written out."""
        dynamics, context = self.world.dynamics, self.context
        if isinstance(node, Sym):
            inner, mark = context.written_out(Sym(node.name)), node.mark
        else:
            assert isinstance(node, Call)
            inner, mark = context.written_out(node.arguments[0]), "Δ" if dynamics.discrete else "'"
        constants = (n for n in names(inner) if not context.decorated(n))
        if not all(map(context.is_known, constants)) or dynamics.discrete != (mark in ("+1", "Δ")):
            raise Unknown
        if dynamics.discrete:
            following = substitute(inner, dynamics.equations)
            return following if mark == "+1" else add([following, Neg(inner)])
        if set(mark) != {"'"} or len(mark) > 2:
            raise Unknown
        for _ in mark:
            inner = add(derivative(inner, s) * rate for s, rate in dynamics.equations.items())
        return inner

    def call(self, node: Call) -> Array:
        if node == SLOPE:
            jacobian = self.value(JACOBIAN)
            if jacobian.size != (1, 1):
                raise Unknown
            return jacobian.entries[..., 0, 0]
        if node.function == "rate":
            return self.value(self.meaning(node))
        if node.function == "slope at":
            return self.moved({self.frame.kept[0]: self.scalar(node.arguments[0])}).value(SLOPE)
        if node.function == "J at label":
            from .places import view_at

            there = view_at(
                self.context,
                self.world,
                self.context.labels[names(node)[0]],
                self.believed,
                self.frame,
            )
            return Grid(there.value(JACOBIAN).entries[0])
        if node.function == "J at":
            if len(node.arguments) not in (len(self.frame.kept), len(self.point)):
                raise Unknown
            states = self.frame.kept if len(node.arguments) < len(self.point) else self.point
            return self.moved(
                dict(zip(states, map(self.scalar, node.arguments), strict=True))
            ).value(JACOBIAN)
        if node.function == "nearest eigenvalue":
            matrix, guess = node.arguments
            spectrum = self.spectrum(matrix)
            gaps = np.abs(spectrum - np.asarray(self.scalar(guess))[..., None])
            nearest = np.argmin(np.nan_to_num(gaps, nan=np.inf), axis=-1)[..., None]
            return np.take_along_axis(np.broadcast_to(spectrum, gaps.shape), nearest, -1)[..., 0]
        if node.function == "coefficient":  # of a power in the monic characteristic polynomial
            matrix, power = node.arguments
            spectrum = self.spectrum(matrix)
            coefficients = [np.ones(spectrum.shape[:-1], complex)]
            for k in range(spectrum.shape[-1]):
                shifted = zip([0, *coefficients], [*coefficients, 0], strict=True)
                coefficients = [low - spectrum[..., k] * high for low, high in shifted]
            if int(self.scalar(power)) >= spectrum.shape[-1]:
                raise Unknown
            return np.real(coefficients[int(self.scalar(power))])
        if node.function == "next generation":
            from .reproduction import next_generation

            return next_generation(self, names(node)[0])
        return super().call(node)

    def sum(self, terms: tuple[Formula, ...]) -> Array:
        """Beside a matrix, I is the identity."""
        for position, term in enumerate(terms):
            letters = set(names(term))
            if letters & {"I", "Id", "I_2", "I_3"} and len(letters) < 3 and len(terms) == 2:
                matrix = self.value(terms[1 - position])
                if isinstance(matrix, Grid):
                    one = self
                    for name in ("I", "Id", "I_2", "I_3"):
                        one = one.given(Sym(name), Grid(np.eye(matrix.size[0])))
                    other = one.value(term)
                    if not isinstance(other, Grid) or other.size != matrix.size:
                        raise Unknown
                    return Grid(matrix.entries + other.entries)
        return super().sum(terms)

    def magnitude(self, node: Formula) -> Array:
        if isinstance(node, Sym | Call) and node not in self.special and node not in self._busy:
            meaning = self._belief(node) or self.context.names.get(
                getattr(node, "name", "") + getattr(node, "mark", "")
            )
            if meaning:
                self._busy.add(node)
                try:
                    return self.magnitude(meaning)
                finally:
                    self._busy.remove(node)
        if isinstance(node, Sym) and node.mark in ("'", "+1", "Δ"):
            return self.magnitude(self.meaning(node))
        if isinstance(node, Call) and node.function == "rate":
            return self.magnitude(self.meaning(node))
        if isinstance(node, Call) and node.function in ("tr", "nearest eigenvalue"):
            return self.magnitude(node.arguments[0])
        try:
            return super().magnitude(node)
        except Unknown:
            return np.abs(self.value(node).entries).max(axis=(-2, -1))

    def _roots(self, polynomial: Formula, degree: int) -> Array:
        """Of a polynomial in λ, whose coefficients come from its values on the unit circle."""
        turns = np.exp(2j * np.pi * np.arange(degree + 1) / (degree + 1))
        values = [
            self.given(EIGENVALUE, turn).scalar(polynomial) + 0 * self.present for turn in turns
        ]
        *lower, leading = np.real(np.fft.fft(values, axis=0))
        if degree > 1 and not np.any(np.abs(leading) > 1e-12 * np.abs(lower[-1])):
            roots = self._roots(polynomial, degree - 1)  # one factor was split off
            return np.concatenate([roots, roots[..., :1]], axis=-1)
        companion = np.zeros((*np.shape(leading), degree, degree)) + np.eye(degree, k=-1)
        companion[..., -1] = np.stack([-coefficient / leading for coefficient in lower], axis=-1)
        return Grid(companion).of_square(np.linalg.eigvals) + 0j

    def spectrum(self, matrix: Formula = JACOBIAN) -> Array:
        """The eigenvalues, on the last axis."""
        grid = self.value(matrix)
        if not isinstance(grid, Grid):
            raise Unknown
        if self.believed and matrix == JACOBIAN:
            stated = self.place.eigenvalues if self.place else []
            if len(stated) == grid.size[0]:
                return (
                    np.stack(np.broadcast_arrays(*map(self.scalar, stated), self.present)[:-1], -1)
                    + 0j
                )
            if self.place and CHARACTERISTIC in self.place.beliefs:
                return self._roots(self.place.beliefs[CHARACTERISTIC], grid.size[0])
            if grid.size == (1, 1):
                return (self.value(SLOPE) + 0j * self.present)[..., None]
        if grid.size != (2, 2):
            return grid.of_square(np.linalg.eigvals) + 0j
        trace, determinant = (self.value(Call(f, (matrix,))) + 0j for f in ("tr", "det"))
        gap = trace**2 - 4 * determinant
        root = np.sqrt(np.where(np.abs(gap) < 1e-10 * np.abs(trace) ** 2, 0, gap))
        larger = (trace + np.where(np.real(trace) < 0, -root, root)) / 2
        return np.stack(
            np.broadcast_arrays(larger, np.where(larger == 0, 0, determinant / larger)), -1
        )
