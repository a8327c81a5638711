"""Contact, lumped at nodes. A pair is one node of the contact region with one foundation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import Floats, Ints, Mask
from .._mesh.mesh import Mesh
from .._scene.foundation import Foundation
from .._scene.scene import Scene
from .regions import facets_in, lumped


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
        """`give`, lowered where softening friction would let `react` have two answers."""
        give = give.copy()
        for foundation, part in self.groups():
            if foundation.friction and (softening := foundation.friction.softening()) > 0:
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
            push[part] = weights * foundation.compliance.pressure(depth[part])
            if law := foundation.friction:
                rubbing = self.rubbing[part]
                speed[part] = law.resolve(trial_speed[part], softness * rubbing)
                bound = weights * law.traction(speed[part]) * rubbing
                sticking[part] = (speed[part] == 0) & (bound > 0)
                drag[part] = np.where(sticking[part], trial_speed[part] / give[part], bound)
        answer = push[:, None] * self.normals - drag[:, None] * direction
        return Reaction(answer, depth, speed, direction, trial_speed, sticking, give[:, None] * (answer - forces))

    def root_stiffness(self, reaction: Reaction, give: Floats) -> Floats:
        """Square roots of the blocks −∂(forces)/∂(velocity) of `react`, without their negative parts."""
        normal, ahead = np.zeros_like(give), np.zeros_like(give)
        for foundation, part in self.groups():
            normal[part] = self.step * self.weights[part] * foundation.compliance.slope(reaction.depth[part])
            if foundation.friction:
                ahead[part] = self.weights[part] * foundation.friction.slope(reaction.speed[part])
        normal, ahead = np.maximum(normal, 0), np.maximum(ahead, 0) * self.rubbing
        turning = lengths(self.tangential(reaction.forces)) / np.maximum(reaction.trial_speed, 1e-300)
        aside = np.where(reaction.sticking, 1 / give, np.minimum(turning, 1 / give)) * self.rubbing
        ahead = np.where(reaction.sticking, 1 / give, ahead / (1 + give * ahead))
        normal, ahead, aside = (np.sqrt(s)[:, None, None] for s in (normal / (1 + give * normal), ahead, aside))
        on_normal, on_slip = (v[:, :, None] * v[:, None, :] for v in (self.normals, reaction.direction))
        return normal * on_normal + ahead * on_slip + aside * (np.eye(self.normals.shape[1]) - on_normal - on_slip)

    def frictional_heat(self, velocity: Floats) -> Floats:
        speed, heat = lengths(self.tangential(velocity)), np.zeros(len(self.nodes))
        for foundation, part in self.groups():
            if foundation.heating:
                heat[part] = self.weights[part] * foundation.heating.inflow(speed[part])
        return heat

    def exchanged_heat(self, temperature: Floats) -> tuple[Floats, Floats]:
        """The inflow at each pair, and how fast it falls with temperature."""
        heat, fall = np.zeros((2, len(self.nodes)))
        for foundation, part in self.groups():
            if foundation.exchange:
                heat[part] = self.weights[part] * foundation.exchange.inflow(temperature[part])
                fall[part] = -self.weights[part] * foundation.exchange.slope(temperature[part])
        return heat, fall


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
