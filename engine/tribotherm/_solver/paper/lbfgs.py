"""Preconditioned L-BFGS in JAX, for a quadratic plus a smooth term on a few unknowns.

Library versions take no preconditioner, and compare function values, which rounding blurs near the minimum.
This one searches on the slope, which needs no further product with the matrix.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

MEMORY = 8
SEARCH_ITERATIONS = 30

Map = Callable[[Array], Array]


class State(NamedTuple):
    x: Array
    quadratic: Array  # the gradient of the quadratic part
    gradient: Array
    steps: Array
    changes: Array  # of the gradient
    inverse_curvatures: Array
    iterations: Array


def minimise(
    x: Array, quadratic: Array, multiply: Map, precondition: Map, other: Map, target: Array, limit: int
) -> tuple[Array, Array]:
    """From `x`, where the quadratic's gradient is `quadratic`. `other` is the other term's gradient.

    Returns the minimiser and the quadratic's gradient there.
    """

    def iterate(state: State) -> State:
        direction = -_inverse_hessian_times(state, precondition)
        image = multiply(direction)
        base = jnp.vdot(state.quadratic, direction)
        curvature = jnp.vdot(image, direction)

        def slope(length: Array) -> Array:
            return base + length * curvature + jnp.vdot(other(state.x + length * direction), direction)

        length = _line_search(slope, jnp.vdot(state.gradient, direction), curvature)
        x = state.x + length * direction
        quadratic = state.quadratic + length * image
        gradient = quadratic + other(x)
        step = length * direction
        change = gradient - state.gradient
        slot = state.iterations % MEMORY
        product = jnp.vdot(step, change)
        return State(
            x,
            quadratic,
            gradient,
            state.steps.at[slot].set(step),
            state.changes.at[slot].set(change),
            # Softening friction can bend the functional the wrong way; such a pair is ignored.
            state.inverse_curvatures.at[slot].set(jnp.where(product > 0, 1 / product, 0)),
            state.iterations + 1,
        )

    history = jnp.zeros((MEMORY, *x.shape))
    start = State(x, quadratic, quadratic + other(x), history, history, jnp.zeros(MEMORY), jnp.array(0))
    end = lax.while_loop(
        lambda state: (jnp.linalg.norm(state.gradient) > target) & (state.iterations < limit), iterate, start
    )
    return end.x, end.quadratic


def _inverse_hessian_times(state: State, precondition: Map) -> Array:
    vector = state.gradient
    shares = []
    newest_first = [(state.iterations - 1 - age) % MEMORY for age in range(MEMORY)]
    for slot in newest_first:
        shares.append(state.inverse_curvatures[slot] * jnp.vdot(state.steps[slot], vector))
        vector = vector - shares[-1] * state.changes[slot]
    vector = precondition(vector)
    for slot, share in zip(newest_first[::-1], shares[::-1], strict=True):
        correction = share - state.inverse_curvatures[slot] * jnp.vdot(state.changes[slot], vector)
        vector = vector + correction * state.steps[slot]
    return vector


def _line_search(slope: Map, start: Array, curvature: Array) -> Array:
    """Where the slope nearly vanishes: by doubling until it turns, then by secant and bisection in turn."""

    def narrow(bracket: tuple[Array, ...]) -> tuple[Array, ...]:
        length, value, low, low_value, high, high_value, count = bracket
        falling = value < 0
        low = jnp.where(falling, length, low)
        low_value = jnp.where(falling, value, low_value)
        high = jnp.where(falling, high, length)
        high_value = jnp.where(falling, high_value, value)
        share = jnp.where(count % 2 == 0, low_value / (low_value - high_value), 0.5)
        length = jnp.where(jnp.isinf(high), 2 * length, low + share * (high - low))
        return length, slope(length), low, low_value, high, high_value, count + 1

    first = -start / curvature
    far = jnp.array(jnp.inf)
    bracket: tuple[Array, ...] = first, slope(first), jnp.array(0.0), start, far, far, jnp.array(0)
    return lax.while_loop(lambda b: (jnp.abs(b[1]) > -0.05 * start) & (b[-1] < SEARCH_ITERATIONS), narrow, bracket)[0]
