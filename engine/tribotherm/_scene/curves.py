"""Functions of one variable, from a formula or a table. They take NumPy and JAX arrays alike."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._arrays import Floats
from .calculus import derivative
from .formula import Term, evaluate, parse

Function = Callable[[Floats], Floats]
# Stands for "just above 0", where one-sided limits are taken. Its square is still a number.
TINY = 1e-150


@dataclass(frozen=True)
class Curve:
    value: Function
    slope: Function


@lru_cache(maxsize=64)
def formula_curve(formula: float | str, variable: str, *, differentiated: bool = False) -> Curve:
    def function(term: Term) -> Function:
        return lambda x: x.__array_namespace__().broadcast_to(evaluate(term, **{variable: x}), x.shape)

    # Derivatives are deeper than their formula, whose own depth is limited.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 10_000))
    term = parse(formula, (variable,))
    term = derivative(term, variable) if differentiated else term
    return Curve(function(term), function(derivative(term, variable)))


def table_curve(xs: Floats, ys: Floats, *, level_beyond: bool = False) -> Curve:
    """Straight between the points, and beyond them level, or straight on."""
    slopes = np.diff(ys) / np.diff(xs)
    slopes = np.pad(slopes, 1) if level_beyond else np.pad(slopes, 1, mode="edge")

    def slope(x: Floats) -> Floats:
        xp = x.__array_namespace__()
        return xp.asarray(slopes)[xp.searchsorted(xp.asarray(xs), x, side="right")]

    def value(x: Floats) -> Floats:
        xp = x.__array_namespace__()
        return xp.interp(x, xs, ys) + slope(x) * (x - xp.clip(x, xs[0], xs[-1]))

    return Curve(value, slope)


def resolve(curve: Curve, trial: Floats, give: Floats) -> Floats:
    """The x > 0 that solves `x + give * curve(x) = trial`, or exactly 0 where even the smallest x is too much.

    Newton's method, kept inside a bracket by bisection.
    """
    with np.errstate(all="ignore"):
        moving = (give > 0) & (trial > np.maximum(give * curve.value(np.full_like(trial, TINY)), 0))
        x, low, high = np.where(moving, trial, TINY), np.zeros_like(trial), np.full_like(trial, np.inf)
        for round_ in range(200):
            miss = x + give * curve.value(x) - trial
            # Past the end of its domain a law has no value, and counts as too much.
            low, high = np.where(miss < 0, x, low), np.where(miss < 0, high, x)
            unsettled = moving & ~(np.abs(miss) <= 1e-15 * trial) & (high - low > 1e-15 * x)
            if not unsettled.any():
                break
            newton = x - miss / (1 + give * curve.slope(x))
            # Now and then bisection steps in anyway, for Newton's method can crawl or cycle.
            usable = (low < newton) & (newton < high) & (round_ % 6 != 5)
            x = np.where(unsettled, np.where(usable, newton, np.where(np.isinf(high), 2 * x, (low + high) / 2)), x)
    return np.where(moving, x, np.where(give > 0, 0, np.maximum(trial, 0)))


def damped(curve: Curve, rate_factor: float, resting_depth: Floats, step: float) -> Curve:
    """A pressure times 1 + rate_factor × speed of entering, which never pulls. It takes one depth for each node."""

    def factor(depth: Floats) -> Floats:
        return (1 + rate_factor * (depth - resting_depth) / step).clip(0)

    def slope(depth: Floats) -> Floats:
        return curve.slope(depth) * factor(depth) + curve.value(depth) * (factor(depth) > 0) * rate_factor / step

    return Curve(lambda depth: curve.value(depth) * factor(depth), slope) if rate_factor else curve
