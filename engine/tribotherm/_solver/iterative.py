"""Motion and contact together, by Newton's method with multigrid.

Without a factor a response of the contact nodes costs as much as a whole solve, so contact is not solved apart.
The augmented Lagrangian is that of `contact_forces`.
"""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats
from .._linalg.multigrid import Multigrid
from .._physics.contact import Pairs
from .contact_forces import zero_of_slope

if TYPE_CHECKING:
    from .methods import Linearisation, Trial

NEWTON_ROUNDS = 60
SPRING_GIVE = 0.3  # of a node's own; a stiffer spring settles sooner, but multigrid knows nothing of it
norm = np.linalg.norm


class IterativeMethod:
    def __init__(self, motion: "Linearisation", multigrid: Multigrid) -> None:
        self._motion, self._multigrid = motion, multigrid

    def improve(self, trial: "Trial") -> tuple[Floats, Floats]:
        pairs, anchor, free = trial.pairs.only(trial.near), trial.forces[trial.near], ~self._motion.fixed
        own_give = self._motion.give(pairs, anchor)
        give, velocity = SPRING_GIVE * own_give, trial.velocity.copy()
        left = pairs.added(trial.load.copy(), -anchor)  # the imbalance without contact
        target = trial.contact_target or 0.25 * (trial.allowed or 1e-3 * float(norm(trial.load)))
        for _ in range(NEWTON_ROUNDS):
            relative = pairs.relative(velocity)
            reaction = pairs.react(relative, anchor, give, pairs.pushes(anchor))
            size = norm(residual := pairs.added(left.copy(), reaction.forces) * free)
            drift = norm(pairs.react(relative, reaction.forces, own_give).forces - reaction.forces)
            if not max(size, drift) > target:
                break
            if drift > 0.5 * size:
                anchor = reaction.forces
                reaction = pairs.react(relative, anchor, give, pairs.pushes(anchor))
                size = norm(residual := pairs.added(left.copy(), reaction.forces) * free)
            root = pairs.root_stiffness(reaction, give)
            reduction = np.clip(0.8 * target / (size + 1e-300), 0.03 if len(anchor) else 0, 0.5)
            change = self._multigrid.solve(residual, reduction, partial(_add_contact, pairs, root @ root, free))
            resisted = self._multigrid.matrix @ change
            slope = partial(
                _slope,
                pairs,
                relative,
                pairs.of(change),
                anchor,
                give,
                float(np.vdot(left, change)),
                float(np.vdot(resisted, change)),
            )
            length = zero_of_slope(slope, -float(np.vdot(residual, change)))
            velocity += length * change
            left -= length * resisted
        forces = trial.forces.copy()
        forces[trial.near] = reaction.forces
        return velocity, forces


def _add_contact(pairs: Pairs, stiffness: Floats, free: Floats, change: Floats, result: Floats) -> None:
    pairs.added(result, np.einsum("nij,nj->ni", stiffness, pairs.of(change)))
    result[pairs.nodes] *= free[pairs.nodes]


def _slope(
    pairs: Pairs,
    relative: Floats,
    move: Floats,
    anchor: Floats,
    give: Floats,
    pull: float,
    resistance: float,
    length: float,
) -> float:
    forces = pairs.react(relative + length * move, anchor, give, pairs.pushes(anchor)).forces
    return float(length * resistance - pull - np.vdot(forces, move))
