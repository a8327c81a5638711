"""The paper's 3D solver: the step's functional, minimised with L-BFGS on whatever device JAX finds.

L-BFGS needs a gradient, and friction has none at rest. So each law is replaced by its Moreau envelope around
the last forces found (an augmented Lagrangian). The envelope is smooth, and as the forces settle its
minimiser becomes that of the true functional, with exact sticking.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._errors import TribothermError
from ..._scene.curves import TINY, Curve, damped
from ..._scene.foundation import Foundation
from ..tangent.system import Correction, LinearisedStep, Tangent
from .schwarz import DeviceMatrices, device_matrices, layout_of

try:
    import jax
    import jax.numpy as jnp
    from jax import Array, lax
except ImportError:
    raise TribothermError("The JAX method needs the package jax. Install it, or choose the default method.") from None

from .lbfgs import minimise

SPRING = 5.0  # the envelope's springs are this many times stiffer than the body at a node
MULTIPLIER_UPDATES = 40
LBFGS_ITERATIONS = 2000
INEXACT = 0.05  # while the forces still move, a minimum is good enough at this share of their last change
ROOT_ITERATIONS = 80
ROOT_TOLERANCE = 1e-15


class DevicePoints(NamedTuple):
    slots: Array
    blocks: Array  # of B
    velocity: Array
    weights: Array
    resting_depth: Array
    fade: Array  # of friction, or 0 where that does not act
    compliance: Array


class JaxMethod:
    separates_rigid_modes = False
    needs_all_points = True  # so that the shapes stay the same, and it is compiled once

    def __init__(self) -> None:
        self._solve = jax.jit(_solve, static_argnums=0)

    def solver_for(self, tangent: Tangent) -> "JaxSolver":
        return JaxSolver(self._solve, tangent)


class JaxSolver:
    def __init__(self, solve: Any, tangent: Tangent) -> None:
        self._solve = solve
        self._layout = layout_of(tangent.matrix.graph)
        with jax.enable_x64(True):
            matrices = device_matrices(tangent.matrix, tangent.fixed, tangent.positions, self._layout)
            self._matrices = jax.device_put(matrices)

    def solve(self, system: LinearisedStep) -> Correction:
        layout = self._layout
        points = system.points
        load = np.zeros((layout.subdomains * layout.size, system.load.shape[1]))
        load[layout.slot] = system.load - system.rows.nodal_forces(system.forces, len(system.load))
        arrays = (
            layout.slot[system.rows.nodes],
            system.rows.blocks,
            system.velocity,
            points.weights,
            points.resting_depth,
            points.rubbing * points.fade,
            system.compliance / SPRING,
        )
        groups = tuple((foundation, group.start, group.stop) for foundation, group in points.groups)
        target = max(system.target(system.forces), system.tolerance * float(np.linalg.norm(system.load)))
        with jax.enable_x64(True):
            on_device = DevicePoints(*map(jnp.asarray, arrays))
            change, forces = self._solve(groups, points.step, self._matrices, on_device, load, system.forces, target)
        return Correction(np.asarray(change)[layout.slot], system.rigid.free_motion(), np.array(forces))

    def remember(self) -> None:
        return None

    def recall(self, memory: Any) -> None:
        pass


def _solve(
    groups: tuple[tuple[Foundation, int, int], ...],
    step: float,
    matrices: DeviceMatrices,
    points: DevicePoints,
    load: Array,
    forces: Array,
    target: Array,
) -> tuple[Array, Array]:
    """Minimise ½ x·A x − load·x + contact over the change of velocity x. Returns x and the contact forces."""

    def multiply(x: Array) -> Array:
        inner = (matrices.inner * x.reshape(len(matrices.inner), 1, -1)).sum(axis=2).reshape(x.shape)
        outer = (matrices.outer_values * x[matrices.outer_columns][:, None, :]).sum(axis=2)
        return inner.at[matrices.outer_rows].add(outer)

    def precondition(residual: Array) -> Array:
        parts = residual.reshape(len(matrices.inner), -1)
        rigid = matrices.coarse_inverse @ jnp.einsum("sim,si->sm", matrices.modes, parts).ravel()
        coarse = jnp.einsum("sim,sm->si", matrices.modes, rigid.reshape(len(parts), -1))
        return ((matrices.inner_inverse * parts[:, None]).sum(axis=2) + coarse).reshape(residual.shape)

    def react(x: Array, anchor: Array) -> Array:
        unloaded = (
            points.velocity + jnp.einsum("paij,paj->pi", points.blocks, x[points.slots]) - points.compliance * anchor
        )
        answers = [
            _react(
                foundation,
                step,
                DevicePoints(*(each[first:last] for each in points)),
                unloaded[first:last],
                anchor[first:last],
            )
            for foundation, first, last in groups
        ]
        return jnp.concatenate(answers) if answers else anchor

    def settle(state: tuple[Array, ...]) -> tuple[Array, ...]:
        x, quadratic, anchor, moved, count = state

        def contact_gradient(x: Array) -> Array:
            return jnp.zeros_like(x).at[points.slots].add(-jnp.einsum("paij,pi->paj", points.blocks, react(x, anchor)))

        enough = jnp.maximum(target, jnp.where(count > 0, INEXACT * moved, 0))
        x, quadratic = minimise(x, quadratic, multiply, precondition, contact_gradient, enough, LBFGS_ITERATIONS)
        answer = react(x, anchor)
        moved = jnp.linalg.norm((react(x, answer) - answer).ravel())
        return (
            x,
            quadratic,
            answer,
            jnp.maximum(moved, jnp.where(enough > target, 1.01 * SPRING * target, 0)),
            count + 1,
        )

    start: tuple[Array, ...] = jnp.zeros_like(load), -load, forces, jnp.array(jnp.inf), jnp.array(0)
    x, _, forces, _, _ = lax.while_loop(lambda s: (s[3] > SPRING * target) & (s[4] < MULTIPLIER_UPDATES), settle, start)
    return x, forces


def _react(foundation: Foundation, step: float, points: DevicePoints, unloaded: Array, anchor: Array) -> Array:
    """Minus the envelope's gradient: the forces of the proximal map, as in the default method's `react`."""
    depth = points.resting_depth - step * unloaded[:, 0]
    law = foundation.compliance
    pressure = damped(law.curve, law.rate_factor, points.resting_depth, step)  # type: ignore[arg-type]
    normal_force = _force(pressure, depth, step * points.compliance[:, 0], points.weights)
    slip = unloaded[:, 1:]
    friction = jnp.zeros_like(slip)
    if foundation.friction:
        speed = jnp.linalg.norm(slip, axis=1)
        load = (jnp.maximum(anchor[:, 0], 0) if foundation.friction.by_pressure else points.weights) * points.fade
        size = _force(foundation.friction.curve, speed * (load > 0), points.compliance[:, 1], load)
        friction = -(size / jnp.maximum(speed, 1e-300))[:, None] * slip
    return jnp.column_stack([normal_force, friction])


def _force(curve: Curve, trial: Array, compliance: Array, weights: Array) -> Array:
    """The force f = weights · curve(x) with x + compliance · f = trial, or the one that holds x at 0."""
    softness = compliance * weights
    moving = trial > jnp.maximum(softness * curve.value(jnp.full_like(trial, TINY)), 0)  # type: ignore[arg-type]
    goal = jnp.where(moving, trial, 1.0)

    def miss_at(x: Array) -> Array:
        return jnp.where(moving, x + softness * curve.value(x) - goal, 0)  # type: ignore[arg-type]

    def narrow(state: tuple[Array, ...]) -> tuple[Array, ...]:
        x, miss, low, high, count = state
        low = jnp.where(miss < 0, x, low)
        high = jnp.where(miss < 0, high, x)
        newton = x - miss / (1 + softness * curve.slope(x))  # type: ignore[arg-type]
        usable = (low < newton) & (newton < high) & (count % 4 != 3)
        better = jnp.where(usable, newton, jnp.where(jnp.isinf(high), 2 * x, (low + high) / 2))
        x = jnp.where(jnp.abs(miss) <= ROOT_TOLERANCE * goal, x, better)
        return x, miss_at(x), low, high, count + 1

    start: tuple[Array, ...] = goal, miss_at(goal), jnp.zeros_like(goal), jnp.full_like(goal, jnp.inf), jnp.array(0)
    x = lax.while_loop(
        lambda s: ~(jnp.abs(s[1]) <= ROOT_TOLERANCE * goal).all() & (s[4] < ROOT_ITERATIONS), narrow, start
    )[0]
    return jnp.where(moving, weights * curve.value(x), jnp.maximum(trial, 0) / compliance)  # type: ignore[arg-type]
