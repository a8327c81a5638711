"""The paper's 3D solver: the step's functional, minimised with L-BFGS on whatever device JAX finds.

L-BFGS needs a gradient, and friction has none at rest. So each law is replaced by its Moreau envelope around
the last forces found (an augmented Lagrangian). The envelope is smooth, and as the forces settle its
minimiser becomes that of the true functional, with exact sticking.
"""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .._errors import TribothermError
from .._physics.problem import Problem
from .._scene.curves import TINY, Curve, damped
from .._scene.foundation import Foundation
from .methods import Linearisation, Trial
from .schwarz import DeviceMatrices, device_matrices, layout_of

try:
    import jax
    import jax.numpy as jnp
    from jax import Array, lax
except ImportError:
    raise TribothermError("The JAX method needs the package jax. Install it, or choose the default method.") from None

from .lbfgs import minimise

# The envelope's springs are this many times stiffer than the body at a node.
SPRING = 5.0
MULTIPLIER_ROUNDS = 40
LBFGS_ROUNDS = 2000


class DevicePairs(NamedTuple):
    slots: Array
    spread: Array  # each node's share, or 0 where it is held
    velocity: Array
    weights: Array
    normals: Array
    resting_depth: Array
    grip: Array  # friction's fade, or 0 where it does not act
    give: Array


class JaxSetup:
    """What a run's linearisations share: the order of the unknowns, and the compiled function."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.layout = problem, layout_of(problem.graph)
        self.solve = jax.jit(_solve, static_argnums=0)

    def method(self, linearisation: Linearisation) -> "JaxMethod":
        return JaxMethod(self, linearisation)


class JaxMethod:
    def __init__(self, setup: JaxSetup, motion: Linearisation) -> None:
        self._setup, self._motion = setup, motion
        with jax.enable_x64(True):
            self._matrices = jax.device_put(device_matrices(motion.matrix, motion.fixed, motion.shape, setup.layout))

    def improve(self, trial: Trial) -> tuple[Floats, Floats]:
        layout, pairs, free = self._setup.layout, trial.pairs, ~self._motion.fixed
        load = np.zeros((layout.subdomains * layout.size, trial.load.shape[1]))
        load[layout.slot] = trial.load - pairs.at_nodes(trial.forces) * free
        arrays = [
            layout.slot[pairs.nodes],
            pairs.shares[:, :, None] * free[pairs.nodes],
            pairs.relative(trial.velocity),
        ]
        arrays += [pairs.weights, pairs.normals, pairs.resting_depth, pairs.rubbing * pairs.fade]
        arrays.append(self._motion.give(pairs, trial.forces) / SPRING)
        groups = tuple((foundation, int(part.start), int(part.stop)) for foundation, part in pairs.groups())
        # Until the step's forces are known, a rough minimum serves: heat is still to change them.
        target = 1e-2 * np.linalg.norm(trial.load) if trial.allowed is None else 0.2 * trial.allowed
        target = min(target, trial.contact_target or np.inf)
        with jax.enable_x64(True):
            change, forces = self._setup.solve(
                groups, pairs.step, self._matrices, DevicePairs(*map(jnp.asarray, arrays)), load, trial.forces, target
            )
        return trial.velocity + np.asarray(change)[layout.slot], np.array(forces)


def _solve(
    groups: tuple[tuple[Foundation, int, int], ...],
    step: float,
    matrices: DeviceMatrices,
    pairs: DevicePairs,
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
        unloaded = pairs.velocity + (pairs.spread * x[pairs.slots]).sum(axis=1) - pairs.give[:, None] * anchor
        answers = [
            _react(
                foundation,
                step,
                DevicePairs(*(each[first:last] for each in pairs)),
                unloaded[first:last],
                anchor[first:last],
            )
            for foundation, first, last in groups
        ]
        return jnp.concatenate(answers) if answers else anchor

    def settle(state: tuple[Array, ...]) -> tuple[Array, ...]:
        x, quadratic, anchor, moved, count = state

        def contact_gradient(x: Array) -> Array:
            return jnp.zeros_like(x).at[pairs.slots].add(-react(x, anchor)[:, None] * pairs.spread)

        # While the forces still move, an exact minimum would be wasted.
        enough = jnp.maximum(target, jnp.where(count > 0, 0.05 * moved, 0))
        x, quadratic = minimise(x, quadratic, multiply, precondition, contact_gradient, enough, LBFGS_ROUNDS)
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
    x, _, forces, _, _ = lax.while_loop(lambda s: (s[3] > SPRING * target) & (s[4] < MULTIPLIER_ROUNDS), settle, start)
    return x, forces


def _react(foundation: Foundation, step: float, pairs: DevicePairs, unloaded: Array, anchor: Array) -> Array:
    """Minus the envelope's gradient: the forces of the proximal map, as in `Pairs.react`."""
    rising = (unloaded * pairs.normals).sum(axis=1)
    depth = pairs.resting_depth - step * rising
    law = foundation.compliance
    push = _force(
        damped(law.curve, law.rate_factor, pairs.resting_depth, step),  # type: ignore[arg-type]
        depth,
        step * pairs.give,
        pairs.weights,
    )
    forces = push[:, None] * pairs.normals
    if foundation.friction:
        slip = unloaded - rising[:, None] * pairs.normals
        speed = jnp.linalg.norm(slip, axis=1)
        load = (
            jnp.maximum((anchor * pairs.normals).sum(axis=1), 0) if foundation.friction.by_pressure else pairs.weights
        )
        drag = _force(foundation.friction.curve, speed * (load * pairs.grip > 0), pairs.give, load * pairs.grip)
        forces -= (drag / jnp.maximum(speed, 1e-300))[:, None] * slip
    return forces


def _force(curve: Curve, trial: Array, give: Array, weights: Array) -> Array:
    """The force f = weights · curve(x) with x + give · f = trial, or the one that holds x at 0."""
    softness = give * weights
    moving = trial > jnp.maximum(softness * curve.value(jnp.full_like(trial, TINY)), 0)  # type: ignore[arg-type]
    goal = jnp.where(moving, trial, 1.0)

    def miss_at(x: Array) -> Array:
        return jnp.where(moving, x + softness * curve.value(x) - goal, 0)  # type: ignore[arg-type]

    def narrow(state: tuple[Array, ...]) -> tuple[Array, ...]:
        x, miss, low, high, count = state
        low, high = jnp.where(miss < 0, x, low), jnp.where(miss < 0, high, x)
        newton = x - miss / (1 + softness * curve.slope(x))  # type: ignore[arg-type]
        usable = (low < newton) & (newton < high) & (count % 4 != 3)
        better = jnp.where(usable, newton, jnp.where(jnp.isinf(high), 2 * x, (low + high) / 2))
        x = jnp.where(jnp.abs(miss) <= 1e-15 * goal, x, better)
        return x, miss_at(x), low, high, count + 1

    start: tuple[Array, ...] = goal, miss_at(goal), jnp.zeros_like(goal), jnp.full_like(goal, jnp.inf), jnp.array(0)
    x = lax.while_loop(lambda s: ~(jnp.abs(s[1]) <= 1e-15 * goal).all() & (s[4] < 80), narrow, start)[0]
    return jnp.where(moving, weights * curve.value(x), jnp.maximum(trial, 0) / give)  # type: ignore[arg-type]
