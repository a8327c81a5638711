"""With multigrid: motion and contact together, by Newton's method on the augmented Lagrangian of `contact_solver`.

Without a factor the response of the contact points costs as much as a whole solve, so contact is not solved apart.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.linalg import norm

from ..._arrays import Floats
from ..._contact.laws import Reaction, react, reaction_tangent
from ..._linalg.multigrid import Multigrid
from .line_search import zero_of_slope
from .system import Correction, LinearisedStep

NEWTON_ITERATIONS = 60
SPRING = 0.3  # of a point's compliance; a stiffer spring settles sooner, but multigrid knows nothing of it
# While the contact changes, a linear solve need only lower the residual to between these shares.
FINEST_REDUCTION = 0.03
COARSEST_REDUCTION = 0.5


class IterativeSolver:
    def __init__(self, multigrid: Multigrid) -> None:
        self._multigrid = multigrid

    def solve(self, system: LinearisedStep) -> Correction:
        rigid = system.rigid
        count = len(system.load)
        spring = SPRING * system.compliance
        anchor = system.forces
        change = np.zeros_like(system.load)
        amplitudes = np.zeros_like(rigid.load)
        # What is out of balance without any contact force.
        load = system.load - system.rows.nodal_forces(anchor, count)
        rigid_load = rigid.load - rigid.resultant(anchor)

        def residuals(forces: Floats) -> tuple[Floats, Floats, float]:
            nodal = load + system.rows.nodal_forces(forces, count)
            modal = rigid_load + rigid.resultant(forces)
            return nodal, modal, float(np.hypot(norm(nodal), norm(modal)))

        for iteration in range(NEWTON_ITERATIONS):
            velocity = system.velocity + system.rows.velocities(change) + rigid.rows @ amplitudes
            reaction = react(system.points, velocity, anchor, spring, anchor[:, 0])
            nodal, modal, size = residuals(reaction.forces)
            drift = norm(react(system.points, velocity, reaction.forces, system.compliance).forces - reaction.forces)
            target = max(system.target(reaction.forces), system.tolerance * float(norm(system.load)))
            if iteration and not max(size, float(drift)) > target:
                break
            if drift > COARSEST_REDUCTION * size:
                anchor = reaction.forces
                reaction = react(system.points, velocity, anchor, spring, anchor[:, 0])
                nodal, modal, size = residuals(reaction.forces)
            reduction = np.clip(target / (size + 1e-300), FINEST_REDUCTION * bool(len(anchor)), COARSEST_REDUCTION)
            step, rigid_step = self._direction(system, reaction, spring, nodal, modal, reduction)
            resisted = self._multigrid.matrix @ step
            rigid_resisted = rigid.tangent @ rigid_step
            move = system.rows.velocities(step) + rigid.rows @ rigid_step
            pull = np.vdot(load, step) + rigid_load @ rigid_step
            resistance = np.vdot(resisted, step) + rigid_resisted @ rigid_step
            length = zero_of_slope(partial(_slope, system, velocity, move, anchor, spring, pull, resistance))
            change += length * step
            amplitudes += length * rigid_step
            load -= length * resisted
            rigid_load -= length * rigid_resisted
        return Correction(change, amplitudes, reaction.forces)

    def remember(self) -> None:
        return None

    def recall(self, memory: Any) -> None:
        pass

    def _direction(
        self, system: LinearisedStep, reaction: Reaction, spring: Floats, nodal: Floats, modal: Floats, reduction: float
    ) -> tuple[Floats, Floats]:
        """The rigid modes are eliminated, which leaves a symmetric matrix for conjugate gradients."""
        rigid = system.rigid
        nodes, rows = system.rows.compacted()
        tangent = reaction_tangent(system.points, reaction, spring, coupled=False)
        reactions = tangent @ rigid.rows
        rigid_inverse = rigid.eliminating(reactions.reshape(spring.size, len(modal)), lambda forces: forces)

        def resisting(change: Floats) -> Floats:
            return np.einsum("pij,pj->pi", tangent, rows.velocities(change[nodes]))

        def add_contact(change: Floats, result: Floats) -> None:
            forces = resisting(change)
            result[nodes] += rows.nodal_forces(forces - reactions @ rigid_inverse(rigid.resultant(forces)), len(nodes))

        load = nodal - system.rows.nodal_forces(reactions @ rigid_inverse(modal), len(nodal))
        step = self._multigrid.solve(load, reduction, add_contact)
        return step, rigid_inverse(modal - rigid.resultant(resisting(step)))


def _slope(
    system: LinearisedStep,
    velocity: Floats,
    move: Floats,
    anchor: Floats,
    spring: Floats,
    pull: float,
    resistance: float,
    length: float,
) -> float:
    forces = react(system.points, velocity + length * move, anchor, spring, anchor[:, 0]).forces
    return float(length * resistance - pull - np.vdot(forces, move))
