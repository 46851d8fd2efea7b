"""R_0 and the matrices of the next generation."""

import numpy as np

from .._formula.tree import Call, Formula, Sym
from .arrays import Array, Evaluator, Grid
from .calculus import Unknown, derivative
from .disease import disease_free, new_infections
from .views import View

NEW, TRANSFERS, R0, LINEARISED = (
    Call("next generation", (Sym(n, "part"),)) for n in ("F", "V", "R0", "J")
)


def next_generation(view: View, part: str) -> Array:
    dynamics = view.world.dynamics
    point, infected = disease_free(view.world)
    at = Evaluator({**view.world.values, **point})

    def slopes(formulas: dict[str, Formula]) -> Grid:
        rows = [
            [at.exact(derivative(formulas[a], b)) + 0 * point[a] for b in infected]
            for a in infected
        ]
        return Grid.of(rows)

    if part == "J":
        return slopes(dynamics.rates)
    if part == "F":
        return slopes(new_infections(dynamics, infected))
    if part == "V":
        return Grid(view.value(NEW).entries - slopes(dynamics.rates).entries)
    transfers = view.value(TRANSFERS)
    product = Grid(view.value(NEW).entries @ transfers.of_square(np.linalg.inv))
    if not np.any(product.entries):
        raise Unknown
    return np.abs(product.of_square(np.linalg.eigvals)).max(axis=-1)
