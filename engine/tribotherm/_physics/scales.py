"""Sizes that the scene implies: a hardness for an allowed depth, and a time step."""

import math
from dataclasses import dataclass

import numpy as np

from .._mesh.mesh import Mesh
from .._scene.foundation import Foundation
from .._scene.laws.compliance import AutomaticCompliance, LinearCompliance
from .._scene.scene import Scene
from .coefficients import Coefficients
from .fields import Field
from .loads import force_loads, total
from .regions import lumped

DEPTH_SHARE = 1e-3  # of the body's size, where none is given
STEPS_A_TURN = 120
FEWEST_STEPS = 100


@dataclass(frozen=True)
class Scales:
    size: float
    mass: float
    force: float  # the largest that the loads add up to
    speed: float  # the greatest that is likely, against a foundation
    spin: float
    modulus: float
    driven: bool  # something may squeeze the body however hard it resists

    @classmethod
    def of(cls, scene: Scene, mesh: Mesh) -> "Scales":
        body, material = scene.body[0], Coefficients(scene.body[0].material, mesh)
        size, density = float(np.ptp(mesh.points, axis=0).max()), material.positive("density")
        mass, loads = float((density * mesh.volumes).sum()), force_loads(scene, mesh, density)
        times = np.linspace(scene.time.step, scene.time.end, 9)
        force = max(float(np.linalg.norm(total(loads, float(time)), axis=1).sum()) for time in times)
        velocity = Field("body.initial_velocity", body.initial_velocity or [0.0] * mesh.dimension).at(mesh.points)
        motions = [each.motion for each in scene.foundation if each.motion]
        carried = [
            np.linalg.norm(np.diff([each.shift(float(t)) for t in times], axis=0), axis=1).max()
            / (times[1] - times[0] + 1e-300)
            for each in motions
        ]
        # A fall from three times its size; more than that is rare in a scene about contact.
        fall = min(force / mass * scene.time.end, math.sqrt(6 * force / mass * size))
        speed = float(np.linalg.norm(velocity, axis=1).max() + max(carried, default=0) + fall)
        spin = float(2 * np.linalg.norm(velocity - velocity.mean(axis=0), axis=1).max() / size)
        modulus = float((material.elasticity[:, 0, 0] + material.viscosity[:, 0, 0] / scene.time.step).max())
        driven = bool(body.displacement) or any(
            not each.in_place and (each.velocity or each.displacement) for each in motions
        )
        return cls(size, mass, force, speed, spin, modulus, driven)


def allowed_depth(law: AutomaticCompliance, size: float) -> float:
    return law.penetration or DEPTH_SHARE * size


def with_hardness(scene: Scene, mesh: Mesh) -> tuple[Foundation, ...]:
    """The foundations, each automatic law replaced by a linear one under which a single node could stop the body."""
    if not any(isinstance(each.compliance, AutomaticCompliance) for each in scene.foundation):
        return scene.foundation
    scales, area = Scales.of(scene, mesh), float(np.median(lumped(mesh, mesh.boundary)[1]))

    def chosen(foundation: Foundation) -> Foundation:
        if not isinstance(law := foundation.compliance, AutomaticCompliance):
            return foundation
        depth = allowed_depth(law, scales.size)
        impact = scales.mass * scales.speed * min(scales.speed / depth, 1.5 / scene.time.step)
        # No pressure is much above the body's own stiffness, and one that is driven may come near it.
        pressure = min((2 * scales.force + impact) / area, 2 * scales.modulus)
        pressure = max(pressure, scales.modulus * (0.5 if scales.driven else 1e-6))
        linear = LinearCompliance(law="linear", hardness=pressure / depth, damping=law.damping)
        return foundation.model_copy(update={"compliance": linear})

    return tuple(map(chosen, scene.foundation))


def suggested_step(scene: Scene, mesh: Mesh) -> float:
    scales = Scales.of(scene, mesh)
    rolling = 2 * scales.speed / scales.size * bool(scene.foundation)
    step = min(scene.time.end / FEWEST_STEPS, math.tau / STEPS_A_TURN / (max(scales.spin, rolling) + 1e-300))
    power = 10.0 ** math.floor(math.log10(step) + 1e-9)
    return float(f"{max(factor for factor in (1, 2, 5) if factor * power <= step * (1 + 1e-9)) * power:.1g}")
