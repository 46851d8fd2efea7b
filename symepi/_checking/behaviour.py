"""Where a point is stable, a saddle, a focus and so on."""

import numpy as np

from .._formula.tree import ONE, Formula, Rel
from .arrays import Array, Evaluator, Grid
from .calculus import Unknown
from .comparing import Truth, truth
from .notation import JACOBIAN
from .reproduction import R0
from .views import View


def has_property(view: View, words: tuple[str, ...]) -> Truth:
    result = Truth(view.present, np.zeros_like(view.present))
    for word in words:
        result &= _one(view, word)
    return result


def _one(view: View, word: str) -> Truth:
    if word in ("exists", "positive", "globally"):
        return Truth(view.feasible, ~view.feasible)
    if view.believed and (criterion := _believed_criterion(view, word)):
        return criterion
    spectrum = view.spectrum()
    spectrum = spectrum + 0 * view.present[..., None]
    discrete = view.world.dynamics.discrete
    tiny = 1e-7 * np.abs(spectrum).max(axis=-1, keepdims=True) + 1e-13
    growth = np.abs(spectrum) - 1 if discrete else np.real(spectrum)
    grows, shrinks = growth > tiny, growth < -tiny
    turns = (np.abs(np.imag(spectrum)) > tiny).any(axis=-1)
    found = np.isfinite(spectrum).all(axis=-1) & view.present
    hyperbolic = (grows | shrinks).all(axis=-1) & found
    if word in ("stable", "unstable"):
        stable = Truth(shrinks.all(axis=-1) & found, grows.any(axis=-1) & found)
        if found.any() and not (stable.holds | stable.fails).any() and not view.believed:
            stable = _beyond_linear(view, spectrum)
        return stable if word == "stable" else ~stable
    if word in ("real", "complex"):
        is_complex = Truth(turns & found, ~turns & found)
        return is_complex if word == "complex" else ~is_complex
    saddle = grows.any(axis=-1) & shrinks.any(axis=-1)
    if word == "centre":
        neutral = ~(grows | shrinks).any(axis=-1) & turns & found
        return Truth(neutral & ~_spirals(view, spectrum, neutral), hyperbolic)
    if word not in ("saddle", "source", "node", "focus") or (
        spectrum.shape[-1] == 1 and word != "source"
    ):
        raise Unknown
    mask = {
        "saddle": saddle,
        "source": grows.all(axis=-1),
        "node": ~saddle & ~turns,
        "focus": turns,
    }[word]
    return Truth(mask & hyperbolic, ~mask & hyperbolic)


def _believed_criterion(view: View, word: str) -> Truth | None:
    """What the writer's wrong condition, or wrong R_0, says."""

    criteria: dict[str, Formula] = dict(view.place.criteria) if view.place else {}
    if R0 in view.context.beliefs and view.place and not view.place.beliefs:
        is_free = any(not np.any(x[np.isfinite(x)]) for x in view.point.values())
        criteria.setdefault("stable", Rel(R0, "<" if is_free else ">", ONE))
    opposite = {"stable": "unstable", "unstable": "stable", "node": "focus", "focus": "node"}
    if word in criteria:
        return truth(view, criteria[word])
    return ~truth(view, criteria[opposite[word]]) if opposite.get(word) in criteria else None


def _spirals(view: View, spectrum: Array, neutral: Array) -> Array:
    if not neutral.any():
        return neutral
    stable = _beyond_linear(view, spectrum)
    return stable.holds | stable.fails


def _beyond_linear(view: View, spectrum: Array) -> Truth:
    """Follow a small disturbance, where the eigenvalues of a flow settle nothing."""
    dynamics, nowhere = view.world.dynamics, np.zeros_like(view.present)
    if dynamics.discrete or len(view.frame.kept) > 2:
        return Truth(nowhere, nowhere)
    rates = dynamics.in_frame(view.frame)
    centre = np.stack([np.real(view.point[state]) + 0.0 * view.present for state in rates])
    reach = 0.05 * np.where(centre == 0, 1, np.abs(centre))

    def velocity(x: Array) -> Array:
        at = Evaluator({**view.values, **dict(zip(rates, x, strict=True))})
        return np.stack([at.value(rate) + 0 * x[0] for rate in rates.values()])

    if len(rates) == 1:
        above, below = velocity(centre + reach / 50)[0], velocity(centre - reach / 50)[0]
        one_sided = (centre[0] == 0) & (view.frame.kept[0] not in dynamics.real)
        return Truth(
            (above < 0) & ((below > 0) | one_sided), (above > 0) & ((below < 0) | one_sided)
        )
    jacobian: Grid = view.value(JACOBIAN)
    frequency = np.abs(np.imag(spectrum[..., 0]))
    if not np.any(frequency > 0):
        return Truth(nowhere, nowhere)
    a, b = jacobian.entries[..., 0, 0].real, jacobian.entries[..., 0, 1].real
    x, step = (
        centre + reach * np.array([1, 0]).reshape(2, *[1] * frequency.ndim),
        np.pi / 24 / frequency,
    )
    sizes = []
    for _ in range(48 * 6):
        u, v = x - centre
        sizes.append(u**2 + ((a * u + b * v) / frequency) ** 2)  # constant on the linear orbits
        k1 = velocity(x)
        k2 = velocity(x + step * k1 / 2)
        k3 = velocity(x + step * k2 / 2)
        x = x + step * (k1 + 2 * k2 + 2 * k3 + velocity(x + step * k3)) / 6
    ratio = np.mean(sizes[-48:], axis=0) / np.mean(sizes[:48], axis=0)
    shrinking, growing = (ratio < 0.985) & view.present, (ratio > 1.015) & view.present
    most = 0.8 * view.present.sum()
    return Truth(shrinking & (shrinking.sum() > most), growing & (growing.sum() > most))
