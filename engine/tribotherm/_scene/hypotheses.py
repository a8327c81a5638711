"""The paper's hypotheses on the laws, probed at many points. A probe can miss a narrow fault; it proves nothing."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from .._arrays import Floats
from .curves import TINY, Function, formula_curve
from .laws.base import Compliance, Exchange, Friction, Heating, Law, Tabulated
from .laws.friction import FormulaFriction

DECADE = 120
POSITIVE = np.logspace(-12, 12, 24 * DECADE + 1)
NAMES = {Compliance: ("p", "d"), Friction: ("j", "speed"), Heating: ("h", "speed"), Exchange: ("r", "θ")}


def _probes(law: Law) -> Floats:
    probes = np.r_[-POSITIVE[::-1], POSITIVE] if isinstance(law, Exchange) else POSITIVE
    if isinstance(law, Tabulated):
        knots = np.array(law.points)[:, 0]
        probes = np.union1d(probes, knots[knots > probes[0]])
    return probes


@lru_cache(maxsize=64)
def steepest(law: Law, sign: int) -> float:
    """How fast the law's curve rises (`sign` 1) or falls (-1) at most; 0 if it never does."""
    probes = _probes(law)
    with np.errstate(all="ignore"):
        # Differences catch a jump, which slopes do not; those of nearly equal values are only rounding.
        values = law.curve.value(probes)
        steps = np.diff(values) * (np.abs(np.diff(values)) > 1e-9 * np.abs(values[1:]))
        rates = sign * np.r_[law.curve.slope(probes), steps / np.diff(probes)]
    return float(rates[np.isfinite(rates)].max(initial=0))


@lru_cache(maxsize=64)
def breaches(law: Law) -> tuple[str, ...]:
    with np.errstate(all="ignore"):
        return tuple(_breaches(law))


def _breaches(law: Law) -> Iterator[str]:
    name, variable = next(names for kind, names in NAMES.items() if isinstance(law, kind))
    curve = law.curve
    probes = _probes(law)
    values = curve.value(probes)

    def first(where: Floats) -> str:
        return f"{variable} = {_nearest_zero(probes[where])}"

    if np.isnan(values).any():
        yield f"{name} has no value at {first(np.isnan(values))}. The run stops if it gets there."
    if not isinstance(law, Exchange) and (values < 0).any():
        faults = {
            "p": "p is negative at {}: the foundation pulls, and the paper takes p ≥ 0.",
            "j": "j falls at {}, so friction would drive the slip.",
            "h": "h is negative at {}, but the paper's H(h) takes h ≥ 0.",
        }
        yield faults[name].format(first(values < 0))
    if isinstance(law, Friction):
        if isinstance(law, FormulaFriction) and (at := _jump(formula_curve(law.j, variable).value, probes)):
            yield f"j jumps near speed = {at}, but the paper's H(j) needs it locally Lipschitz. The jump is ignored."
        if place := _unbounded(lambda x: np.abs(curve.value(x)), [1]):
            yield f"The traction grows without bound {place}, but the paper's H(j) needs it bounded."
        drop = _jump(curve.value, probes, -1)
        if place := f"near speed = {drop}" if drop else _unbounded(lambda x: -curve.slope(x), [1]):
            yield f"The traction falls infinitely steeply {place}, but the paper's H(j) needs a limit to that."
        return
    if isinstance(law, Compliance) and abs(curve.value(np.array([TINY]))[0]) > 1e-6 * abs(
        curve.value(probes[:1] * 1e9)[0]
    ):
        yield "p is not 0 at d = 0, so it jumps at first touch, but the paper's H(p) needs it Lipschitz."
    jump = _jump(curve.value, probes)
    sides = [1, -1] if isinstance(law, Exchange) else [1]
    if place := f"near {variable} = {jump}" if jump else _unbounded(lambda x: np.abs(curve.slope(x)), sides):
        yield f"The slope of {name} has no bound {place}, but the paper's H({name}) needs it Lipschitz."


def _unbounded(size: Function, sides: list[int]) -> str | None:
    """Whether a size keeps growing over the outermost decades."""
    for side in sides:
        for place, probes in (("towards 0", POSITIVE[::-1]), ("for large values", POSITIVE)):
            sizes = np.nan_to_num(size(side * probes), nan=0, posinf=np.inf)
            inner, middle, outer = (sizes[-count * DECADE :][: 2 * DECADE].max() for count in (6, 4, 2))
            if np.isinf(outer) or (outer > 1.02 * middle > 0 and outer - middle > 0.5 * (middle - inner) > 0):
                return place
    return None


def _jump(function: Function, probes: Floats, sign: int = 0) -> str | None:
    """Where a function jumps (down only, for `sign` -1): its change survives any narrowing of the interval."""
    low = probes[:-1]
    high = probes[1:]
    whole = np.abs(function(high) - function(low))
    for _ in range(40):
        middle = (low + high) / 2
        left = np.abs(function(middle) - function(low)) >= np.abs(function(high) - function(middle))
        low = np.where(left, low, middle)
        high = np.where(left, middle, high)
    change = function(high) - function(low)
    size = np.nanmax(np.abs(function(np.array([1e-3, 1.0]))), initial=0)
    noise = 1e-6 * np.maximum(np.abs(function(low)), size)
    jumps = np.isfinite(change) & (np.abs(change) > np.maximum(0.1 * whole, noise)) & (sign * change >= 0)
    jumps &= np.abs(low) < 1e6  # beyond this, rounding in the argument looks like a jump
    return _nearest_zero(low[jumps]) if jumps.any() else None


def _nearest_zero(places: Floats) -> str:
    return f"{round(places[np.abs(places).argmin()], 11) + 0:.3g}"
