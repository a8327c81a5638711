"""The contact laws at work. A pair is one place of the body, usually a node, and one plane of a foundation."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .._arrays import Floats, Ints, Mask
from .._errors import SceneError
from .._linalg.compiling import kernel
from .._scene.curves import TINY, Curve, damped, resolve
from .._scene.foundation import Foundation
from .._scene.hypotheses import steepest
from .._scene.laws.base import Law
from .._scene.laws.heating import WorkHeating

ARRAYS = (
    "foundation",
    "nodes",
    "shares",
    "weights",
    "normals",
    "carried",
    "resting_depth",
    "always",
    "rubbing",
    "fade",
)
JUST_ABOVE_ZERO = np.array([TINY])


def along(vectors: Floats, directions: Floats) -> Floats:
    return np.einsum("ij,ij->i", vectors, directions)


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(along(vectors, vectors))


@dataclass(frozen=True)
class Reaction:
    """What the contact laws answer to a trial state."""

    forces: Floats
    depth: Floats
    speed: Floats
    direction: Floats  # of slip
    trial_speed: Floats
    push: Floats
    grip: Floats  # what multiplies the friction curve: an area, or for Coulomb's kind a normal force
    sticking: Mask
    yielding: Floats  # the change of velocity that goes with the change of forces


@dataclass(frozen=True)
class Pairs:
    """Pairs during one step, sorted by foundation. Velocities are relative to the foundation."""

    foundations: tuple[Foundation, ...]
    step: float
    node_count: int  # of the whole mesh
    rounding: float  # a depth no greater than this is not inside
    foundation: Ints
    nodes: Ints  # with `shares`, the place as a blend of one node or of a facet's
    shares: Floats
    weights: Floats
    normals: Floats
    carried: Floats  # the foundation's own velocity
    resting_depth: Floats  # at the end of the step, if the place moves with the foundation
    always: Mask  # friction and heat act whether it touches or not
    rubbing: Mask  # friction acts
    fade: Floats  # of friction, by temperature

    def only(self, chosen: Ints) -> "Pairs":
        return self._with({name: getattr(self, name).take(chosen, axis=0) for name in ARRAYS})

    def _with(self, arrays: dict[str, Any]) -> "Pairs":
        """As `dataclasses.replace`, which is slow enough to be felt on a small mesh."""
        pairs = object.__new__(Pairs)
        vars(pairs).update(vars(self), **arrays)
        return pairs

    def groups(self) -> list[tuple[Foundation, slice]]:
        if len(self.foundations) == 1:
            return [(self.foundations[0], slice(0, len(self.weights)))]
        ends = np.searchsorted(self.foundation, np.arange(len(self.foundations) + 1))
        return [(each, slice(*span)) for each, span in zip(self.foundations, pairwise(ends), strict=True)]

    def of(self, nodal: Floats) -> Floats:
        if self.nodes.shape[1] == 1:
            return nodal.take(self.nodes[:, 0], axis=0)
        return np.einsum("ps,psi->pi", self.shares, nodal.take(self.nodes, axis=0))

    def relative(self, velocity: Floats) -> Floats:
        return self.of(velocity) - self.carried

    def at_nodes(self, values: Floats) -> Floats:
        return self.added(np.zeros((self.node_count, values.shape[1])), values)

    def added(self, nodal: Floats, values: Floats) -> Floats:
        """Adds to `nodal` in place."""
        _add_at_nodes(nodal, self.nodes, self.shares, np.ascontiguousarray(values))
        return nodal

    def turned(self, turn: Callable[[Floats], Floats]) -> "Pairs":
        return self._with({"normals": turn(self.normals), "carried": turn(self.carried)})

    def at_temperature(self, temperature: Floats) -> "Pairs":
        fade = self.fade
        for foundation, part in self.groups():
            if foundation.friction and getattr(foundation.friction, "fade", 1.0) != 1.0:
                fade, local = fade.copy(), self.only(np.arange(part.start, part.stop)).of(temperature)[:, 0]
                fade[part] = foundation.friction.faded(local)
                if (wrong := ~(fade[part] >= 0) & np.isfinite(local)).any():
                    raise SceneError(
                        f"A foundation's friction fade is negative or has no value at θ = {local[wrong][0]:.6g}."
                    )
        return self if fade is self.fade else self._with({"fade": fade})

    def depth(self, velocity: Floats) -> Floats:
        """At the end of the step."""
        return self.resting_depth - self.step * along(velocity, self.normals)

    def touching(self, velocity: Floats) -> Mask:
        return self.always | (self.depth(velocity) > self.rounding)

    def tangential(self, vectors: Floats) -> Floats:
        return vectors - along(vectors, self.normals)[:, None] * self.normals

    def pushes(self, forces: Floats) -> Floats:
        return np.maximum(along(forces, self.normals), 0)

    def softenings(self, forces: Floats) -> tuple[Floats, Floats]:
        """How fast the push and the drag can fall as the velocity against them grows."""
        push, drag = np.zeros((2, len(self.weights)))
        for foundation, part in self.groups():
            push[part] = self.step * self.weights[part] * steepest(foundation.compliance, -1)
            if (law := foundation.friction) and (fall := steepest(law, -1)):
                drag[part] = fall * self.fade[part] * (self.pushes(forces) if law.by_pressure else self.weights)[part]
        return push, drag

    def safe_give(self, give: Floats, forces: Floats) -> Floats:
        """`give`, lowered where a softening law would let `react` have two answers."""
        return np.minimum(give, 0.5 / (np.maximum(*self.softenings(forces)) + 1e-300))

    def react(self, velocity: Floats, forces: Floats, give: Floats, pressed_by: Floats | None = None) -> Reaction:
        """The proximal map: the forces that obey the laws if each place yields by `give` per extra force.

        It returns `forces` unchanged exactly when they and `velocity` obey the laws, whatever `give` is.
        With `pressed_by`, Coulomb's friction takes those normal forces, and is then the slope of an energy.
        """
        trial_depth, trial_speed, direction = _unloaded(
            velocity, forces, give, self.normals, self.resting_depth, self.step
        )
        depth, speed = trial_depth.copy(), trial_speed.copy()
        push, drag, grip = np.zeros((3, len(depth)))
        sticking = np.zeros(len(depth), bool)
        for foundation, part in self.groups():
            compliance, curve, weights = foundation.compliance, self._pressure(foundation, part), self.weights[part]
            trial, sinking = trial_depth[part], self.step * give[part]
            depth[part] = (
                resolve(curve, trial, sinking * weights)
                if compliance.rate_factor
                else compliance.resolve(trial, sinking * weights)
            )
            push[part] = _force(compliance, curve, depth[part], weights, trial / sinking)
            if law := foundation.friction:
                load = (push if pressed_by is None else pressed_by)[part] if law.by_pressure else weights
                grip[part] = load * self.fade[part] * self.rubbing[part]
                speed[part] = law.resolve(trial_speed[part], give[part] * grip[part])
                drag[part] = _force(law, law.curve, speed[part], grip[part], trial_speed[part] / give[part])
                sticking[part] = (grip[part] > 0) & (speed[part] == 0) & (law.curve.value(JUST_ABOVE_ZERO) > 0)
        answer, yielding = _answer(push, drag, self.normals, direction, forces, give)
        return Reaction(answer, depth, speed, direction, trial_speed, push, grip, sticking, yielding)

    def root_stiffness(self, reaction: Reaction, give: Floats) -> Floats:
        """Square roots of the blocks −∂(forces)/∂(velocity) of `react`, without their negative parts."""
        normal, ahead = np.zeros_like(give), np.zeros_like(give)
        for foundation, part in self.groups():
            depth, speed = (np.maximum(each[part], TINY) for each in (reaction.depth, reaction.speed))
            normal[part] = self.step * self.weights[part] * self._pressure(foundation, part).slope(depth)
            if foundation.friction:
                ahead[part] = reaction.grip[part] * foundation.friction.curve.slope(speed)
        # A node that is pushed though its depth is 0 rests on a jump of the pressure.
        normal = np.where(reaction.depth > 0, np.maximum(normal, 0), 1e30 / give * (reaction.push > 0))
        ahead = np.maximum(ahead, 0)
        turning = lengths(self.tangential(reaction.forces)) / np.maximum(reaction.trial_speed, 1e-300)
        aside = np.where(reaction.sticking, 1 / give, np.minimum(turning, 1 / give)) * (reaction.grip > 0)
        ahead = np.where(reaction.sticking, 1 / give, ahead / (1 + give * ahead))
        normal, ahead, aside = (np.sqrt(s)[:, None, None] for s in (normal / (1 + give * normal), ahead, aside))
        on_normal, on_slip = (v[:, :, None] * v[:, None, :] for v in (self.normals, reaction.direction))
        return normal * on_normal + ahead * on_slip + aside * (np.eye(self.normals.shape[1]) - on_normal - on_slip)

    def frictional_heat(self, velocity: Floats, forces: Floats, touching: Mask) -> Floats:
        slip, heat = self.tangential(velocity), np.zeros(len(self.weights))
        for foundation, part in self.groups():
            if isinstance(law := foundation.heating, WorkHeating):
                heat[part] = law.share * np.maximum(-along(forces[part], slip[part]), 0)
            elif law:
                speed = np.maximum(lengths(slip[part]) * touching[part], TINY)
                heat[part] = self.weights[part] * touching[part] * _checked(law, law.curve, speed)
        return heat

    def exchanged_heat(self, temperature: Floats) -> tuple[Floats, Floats]:
        """The inflow at each pair, and how fast it falls with temperature."""
        heat, fall = np.zeros((2, len(self.weights)))
        for foundation, part in self.groups():
            if law := foundation.exchange:
                heat[part] = self.weights[part] * _checked(law, law.curve, temperature[part])
                fall[part] = -self.weights[part] * np.nan_to_num(law.curve.slope(temperature[part]), posinf=0, neginf=0)
        return heat, fall

    def _pressure(self, foundation: Foundation, part: slice) -> Curve:
        law = foundation.compliance
        return damped(law.curve, law.rate_factor, self.resting_depth[part], self.step)


def _force(law: Law, curve: Curve, argument: Floats, weights: Floats, holding: Floats) -> Floats:
    """The law's force where its argument is positive; at 0, the force that holds it there."""
    values = _checked(law, curve, np.maximum(argument, TINY) * (weights > 0) + TINY)
    return np.where(argument > 0, weights * values, np.maximum(holding, 0))


def _checked(law: Law, curve: Curve, arguments: Floats) -> Floats:
    values = curve.value(arguments)
    if np.isnan(values.sum()) and (undefined := np.isnan(values) & np.isfinite(arguments)).any():
        variable, name = law.axes
        raise SceneError(f"A foundation's {name} has no value at {variable} = {arguments[undefined][0]:.6g}.")
    return values


@kernel
def _add_at_nodes(nodal: Floats, nodes: Ints, shares: Floats, values: Floats) -> None:
    for pair in range(len(nodes)):
        for corner in range(nodes.shape[1]):
            for axis in range(values.shape[1]):
                nodal[nodes[pair, corner], axis] += shares[pair, corner] * values[pair, axis]


@kernel
def _unloaded(
    velocity: Floats, forces: Floats, give: Floats, normals: Floats, resting_depth: Floats, step: float
) -> tuple[Floats, Floats, Floats]:
    """The depth, slip speed and slip direction that each place would have without its force."""
    depth, speed, direction = np.empty(len(give)), np.empty(len(give)), np.empty(velocity.shape)
    for pair in range(len(give)):
        leaving = square = 0.0
        for axis in range(velocity.shape[1]):
            direction[pair, axis] = velocity[pair, axis] - give[pair] * forces[pair, axis]
            leaving += direction[pair, axis] * normals[pair, axis]
        for axis in range(velocity.shape[1]):
            direction[pair, axis] -= leaving * normals[pair, axis]
            square += direction[pair, axis] ** 2
        depth[pair], speed[pair] = resting_depth[pair] - step * leaving, np.sqrt(square)
        for axis in range(velocity.shape[1]):
            direction[pair, axis] /= max(speed[pair], 1e-300)
    return depth, speed, direction


@kernel
def _answer(
    push: Floats, drag: Floats, normals: Floats, direction: Floats, forces: Floats, give: Floats
) -> tuple[Floats, Floats]:
    answer, yielding = np.empty(forces.shape), np.empty(forces.shape)
    for pair in range(len(give)):
        for axis in range(forces.shape[1]):
            answer[pair, axis] = push[pair] * normals[pair, axis] - drag[pair] * direction[pair, axis]
            yielding[pair, axis] = give[pair] * (answer[pair, axis] - forces[pair, axis])
    return answer, yielding
