"""Contact, lumped at nodes. A pair is one node of the contact region with one foundation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import Floats, Ints, Mask
from .._errors import SceneError
from .._mesh.mesh import Mesh
from .._scene.curves import TINY
from .._scene.foundation import Foundation
from .._scene.hypotheses import steepest
from .._scene.laws import Law
from .._scene.scene import Scene
from .regions import facets_in, lumped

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
    pushed: Mask
    sticking: Mask
    yielding: Floats  # the change of velocity that goes with the change of forces


@dataclass(frozen=True)
class Pairs:
    """Pairs during one step, sorted by foundation. Velocities and forces have one row for each pair."""

    foundations: tuple[Foundation, ...]
    step: float
    node_count: int  # of the whole mesh
    rounding: float  # a depth no greater than this is not inside
    foundation: Ints
    nodes: Ints
    weights: Floats
    normals: Floats
    start_depth: Floats
    always: Mask  # friction and heat act whether it touches or not
    rubbing: Mask  # friction acts

    def only(self, chosen: Ints) -> "Pairs":
        arrays: dict[str, Any] = {
            name: value[chosen] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)

    def groups(self) -> Iterator[tuple[Foundation, slice]]:
        ends = np.searchsorted(self.foundation, np.arange(len(self.foundations) + 1))
        for foundation, first, last in zip(self.foundations, ends, ends[1:], strict=False):
            yield foundation, slice(first, last)

    def of(self, nodal: Floats) -> Floats:
        return nodal.take(self.nodes, axis=0)

    def at_nodes(self, values: Floats) -> Floats:
        summed = np.zeros((self.node_count, values.shape[1]))
        for _, part in self.groups():  # within one foundation no node comes twice
            summed[self.nodes[part]] += values[part]
        return summed

    def depth(self, velocity: Floats) -> Floats:
        """At the end of the step."""
        return self.start_depth - self.step * along(velocity, self.normals)

    def touching(self, velocity: Floats) -> Mask:
        return self.always | (self.depth(velocity) > self.rounding)

    def tangential(self, vectors: Floats) -> Floats:
        return vectors - along(vectors, self.normals)[:, None] * self.normals

    def safe_give(self, give: Floats) -> Floats:
        """`give`, lowered where a softening law would let `react` have two answers."""
        give = give.copy()
        for foundation, part in self.groups():
            if (softening := max(softenings(foundation, self.step))) > 0:
                give[part] = np.minimum(give[part], 0.5 / (self.weights[part] * softening))
        return give

    def react(self, velocity: Floats, forces: Floats, give: Floats) -> Reaction:
        """The proximal map: the forces that obey the laws if each node yields by `give` per extra force.

        It returns `forces` unchanged exactly when they and `velocity` obey the laws, whatever `give` is.
        """
        unloaded = velocity - give[:, None] * forces
        trial_depth, trial_slip = self.depth(unloaded), self.tangential(unloaded)
        trial_speed = lengths(trial_slip)
        direction = trial_slip / np.maximum(trial_speed, 1e-300)[:, None]
        depth, speed = trial_depth.copy(), trial_speed.copy()
        push, drag = np.zeros_like(depth), np.zeros_like(depth)
        sticking = np.zeros(len(depth), bool)
        for foundation, part in self.groups():
            weights, softness = self.weights[part], give[part] * self.weights[part]
            depth[part] = foundation.compliance.resolve(trial_depth[part], self.step * softness)
            push[part] = _force(
                foundation.compliance, depth[part], weights, trial_depth[part] / (self.step * give[part])
            )
            if law := foundation.friction:
                rubbing = self.rubbing[part]
                speed[part] = law.resolve(trial_speed[part], softness * rubbing)
                holding = trial_speed[part] / give[part]
                drag[part] = _force(law, speed[part], weights, holding) * rubbing
                sticking[part] = rubbing & (speed[part] == 0) & (law.curve.value(JUST_ABOVE_ZERO) > 0)
        answer = push[:, None] * self.normals - drag[:, None] * direction
        return Reaction(
            answer, depth, speed, direction, trial_speed, push > 0, sticking, give[:, None] * (answer - forces)
        )

    def root_stiffness(self, reaction: Reaction, give: Floats) -> Floats:
        """Square roots of the blocks −∂(forces)/∂(velocity) of `react`, without their negative parts."""
        normal, ahead = np.zeros_like(give), np.zeros_like(give)
        for foundation, part in self.groups():
            depth, speed = (np.maximum(each[part], TINY) for each in (reaction.depth, reaction.speed))
            normal[part] = self.step * self.weights[part] * foundation.compliance.curve.slope(depth)
            if foundation.friction:
                ahead[part] = self.weights[part] * foundation.friction.curve.slope(speed)
        # A node that is pushed though its depth is 0 rests on a jump of the pressure.
        normal = np.where(reaction.depth > 0, normal, 1e30 / give * reaction.pushed)
        normal, ahead = np.maximum(normal, 0), np.maximum(ahead, 0) * self.rubbing
        turning = lengths(self.tangential(reaction.forces)) / np.maximum(reaction.trial_speed, 1e-300)
        aside = np.where(reaction.sticking, 1 / give, np.minimum(turning, 1 / give)) * self.rubbing
        ahead = np.where(reaction.sticking, 1 / give, ahead / (1 + give * ahead))
        normal, ahead, aside = (np.sqrt(s)[:, None, None] for s in (normal / (1 + give * normal), ahead, aside))
        on_normal, on_slip = (v[:, :, None] * v[:, None, :] for v in (self.normals, reaction.direction))
        return normal * on_normal + ahead * on_slip + aside * (np.eye(self.normals.shape[1]) - on_normal - on_slip)

    def frictional_heat(self, velocity: Floats) -> Floats:
        speed, heat = np.maximum(lengths(self.tangential(velocity)), TINY), np.zeros(len(self.nodes))
        for foundation, part in self.groups():
            if foundation.heating:
                heat[part] = self.weights[part] * _checked(foundation.heating, speed[part])
        return heat

    def exchanged_heat(self, temperature: Floats) -> tuple[Floats, Floats]:
        """The inflow at each pair, and how fast it falls with temperature."""
        heat, fall = np.zeros((2, len(self.nodes)))
        for foundation, part in self.groups():
            if law := foundation.exchange:
                heat[part] = self.weights[part] * _checked(law, temperature[part])
                fall[part] = -self.weights[part] * np.nan_to_num(law.curve.slope(temperature[part]), posinf=0, neginf=0)
        return heat, fall


def softenings(foundation: Foundation, step: float) -> tuple[float, float]:
    """How fast the push and the drag per area can fall as the velocity against them grows."""
    return step * steepest(foundation.compliance, -1), steepest(foundation.friction, -1) if foundation.friction else 0.0


def _force(law: Law, argument: Floats, weights: Floats, holding: Floats) -> Floats:
    """The law's force where its argument is positive; at 0, the force that holds it there."""
    forces, positive = np.maximum(holding, 0), argument > 0
    forces[positive] = weights[positive] * _checked(law, argument[positive])
    return forces


def _checked(law: Law, arguments: Floats) -> Floats:
    values = law.curve.value(arguments)
    if (undefined := np.isnan(values) & np.isfinite(arguments)).any():
        variable, name = law.axes
        raise SceneError(f"A foundation's {name} has no value at {variable} = {arguments[undefined][0]:.6g}.")
    return values


class ContactBoundary:
    def __init__(self, scene: Scene, mesh: Mesh) -> None:
        facets = facets_in(mesh, scene.body[0].contact_region, "body.contact_region")
        self._nodes, weights = lumped(mesh, facets)
        self._points = mesh.points[self._nodes]
        foundations = scene.foundation
        foundation = np.repeat(np.arange(len(foundations)), len(self._nodes))
        normals = np.reshape([each.geometry.unit_normal() for each in foundations], (-1, mesh.dimension))
        self._has_friction = np.array([each.friction is not None for each in foundations], bool)[foundation]
        self._at_rest = Pairs(
            foundations=foundations,
            step=scene.time.step,
            node_count=len(mesh.points),
            rounding=float(8 * np.finfo(float).eps * np.abs(self._points).max()),
            foundation=foundation,
            nodes=np.tile(self._nodes, len(foundations)),
            weights=np.tile(weights, len(foundations)),
            normals=normals[foundation],
            start_depth=np.zeros(len(foundation)),
            always=np.array([each.acts == "always" for each in foundations], bool)[foundation],
            rubbing=self._has_friction,
        )

    def pairs(self, displacement: Floats) -> Pairs:
        """All pairs, for the step that starts from `displacement`."""
        rest, points = self._at_rest, self._points + displacement.take(self._nodes, axis=0)
        depth = np.ravel([each.geometry.depth(points) for each in rest.foundations])
        return replace(rest, start_depth=depth, rubbing=self._has_friction & (rest.always | (depth > rest.rounding)))
