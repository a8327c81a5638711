"""Ways to bring motion and contact closer to balance. The stepper checks whatever they return."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from .._arrays import Floats, Ints, Mask
from .._linalg.blocks import BlockMatrix
from .._linalg.cholesky import Cholesky
from .._linalg.elimination import Elimination
from .._physics.contact import Pairs
from .._physics.problem import Problem
from .contact_forces import ContactProblem, ContactSolver

# A surface node responds to its own force about this many times more than its diagonal entry says.
GIVE_OVER_DIAGONAL = 2.0
# Beyond this ratio of stiffness to inertia a single-precision factor loses more rounds than it saves time.
SINGLE_PRECISION_LIMIT = 1e6


class Linearisation:
    """The matrix that stands for the equation of motion, and its factor."""

    def __init__(self, problem: Problem, plan: Elimination, velocity: Floats, time: float) -> None:
        self.fixed: Mask = problem.held_displacements.fixed
        self.matrix: BlockMatrix = problem.motion.matrix(velocity, time)
        self.diagonal = self.matrix.diagonal()
        self._plan = plan
        self._give = GIVE_OVER_DIAGONAL / self.diagonal.mean(axis=1)
        self._stiffness_ratio = self.diagonal.mean() * problem.step / problem.mass.diagonal().mean()

    @cached_property
    def factor(self) -> Cholesky:
        precision = np.float32 if self._stiffness_ratio < SINGLE_PRECISION_LIMIT else np.float64
        return Cholesky(self.matrix.decoupled(self.fixed), self._plan, precision)

    def response(self, nodes: Ints) -> Callable[[Floats], Floats]:
        """How the velocity of these nodes changes with forces on them."""
        respond, free = self.factor.restricted(nodes), ~self.fixed[nodes]
        return lambda forces: respond(forces * free)

    def give(self, pairs: Pairs) -> Floats:
        """Roughly each node's response to its own force."""
        give, fixed = self._give[pairs.nodes], self.fixed[pairs.nodes]
        if fixed.any():
            # A node that is driven along the foundation does not yield to friction at all.
            driven = (~fixed * (1 - pairs.normals**2)).sum(axis=1) < 1e-12
            give = np.where(driven & pairs.rubbing, 1e-9 * give, give)
        return pairs.safe_give(give)


@dataclass(frozen=True)
class Trial:
    """A state on the way to a step's solution."""

    velocity: Floats
    load: Floats  # the imbalance of nodal forces that is to be corrected
    pairs: Pairs  # all of them
    forces: Floats
    near: Ints  # the pairs that touch or may touch
    contact_target: float | None  # how exactly to solve contact; None to leave it for now
    allowed: float | None  # the imbalance that the step may keep; None until it is known


class Method(Protocol):
    def improve(self, trial: Trial) -> tuple[Floats, Floats]:
        """A better velocity and better contact forces."""


class FactoredMethod:
    """Solves for the contact forces on the contact nodes alone, then for the whole body with the factor."""

    def __init__(self, linearisation: Linearisation, solve_contact: Callable[[ContactProblem], Floats]) -> None:
        self._linearisation, self._solve_contact = linearisation, solve_contact
        self._factor = linearisation.factor

    def improve(self, trial: Trial) -> tuple[Floats, Floats]:
        motion, load, forces = self._linearisation, trial.load, trial.forces
        if trial.contact_target is not None:
            pairs, before = trial.pairs.only(trial.near), forces[trial.near]
            response, velocity = motion.response(pairs.nodes), pairs.of(trial.velocity)
            after = self._solve_contact(
                ContactProblem(pairs, response, motion.give(pairs), velocity, before, trial.contact_target)
            )
            load, forces = load + pairs.at_nodes(after - before) * ~motion.fixed, forces.copy()
            forces[trial.near] = after
        return trial.velocity + self._factor.solve(load), forces


def method_for(problem: Problem) -> Callable[[Linearisation], Method]:
    match problem.scene.solver.method:
        case "jax":
            from .jax_method import JaxSetup

            return JaxSetup(problem).method
        case "powell":
            from .powell import powell_solver

            solve_contact = powell_solver(problem)
        case _:
            solve_contact = ContactSolver().solve
    return lambda linearisation: FactoredMethod(linearisation, solve_contact)
