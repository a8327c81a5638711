"""Ways to bring motion and contact closer to balance. The stepper checks whatever they return."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from .._arrays import Floats, Ints, Mask
from .._linalg.cholesky import Cholesky
from .._linalg.elimination import Elimination
from .._linalg.flexibility import Flexibility
from .._physics.contact import Pairs
from .._physics.problem import Problem
from .contact_forces import ContactProblem, ContactSolver
from .rigid_frame import RigidFrame

# A surface node responds to its own force about this many times more than its diagonal entry says.
GIVE_OVER_DIAGONAL = 2.0
# Beyond this ratio of stiffness to inertia a single-precision factor loses more rounds than it saves time.
SINGLE_PRECISION_LIMIT = 1e6
DELICATE_RATIO = 30  # of stiffness to inertia, for the body as a whole
MOST_DENSE_UNKNOWNS = 330


class Linearisation:
    """The matrix that stands for the equation of motion, and its factor."""

    def __init__(self, problem: Problem, plan: Elimination, step: float) -> None:
        self.fixed: Mask = problem.held_displacements.fixed
        self._rotations: Floats | None
        self.matrix, self._rotations = problem.solid.matrix()
        self.step, self._solid, self._points = step, problem.solid, problem.mesh.points
        self._masses = (problem.mass @ np.ones(len(self.fixed)))[:, 0]
        self.shape = (
            problem.mesh.points if self._rotations is None else problem.mesh.points + problem.solid.displacement()
        )
        self.diagonal = self.matrix.diagonal()
        self._plan = plan
        self._give = GIVE_OVER_DIAGONAL / self.diagonal.mean(axis=1)
        self._stiffness_ratio = self.diagonal.mean() * step / problem.mass.diagonal().mean()
        # A stiff body whose geometry changes answers the least unbalanced moment with a great turn.
        # Contact must then know of each correction before it is made, at the price of a second solve.
        fineness = problem.facet_size / np.ptp(self._points, axis=0).max()
        changing = problem.solid.is_corotational or not problem.boundary.is_flat
        self.is_delicate = changing and self._stiffness_ratio * fineness**2 > DELICATE_RATIO

    @cached_property
    def factor(self) -> Cholesky:
        precision = np.float32 if self._stiffness_ratio < SINGLE_PRECISION_LIMIT else np.float64
        return Cholesky(self.matrix.decoupled(self.fixed), self._plan, precision)

    def response(self, pairs: Pairs) -> Callable[[Floats], Floats]:
        """How the velocity at these pairs changes with forces on them."""
        respond, free = self.factor.restricted(pairs.nodes.ravel()), ~self.fixed[pairs.nodes]
        spread = pairs.shares[:, :, None] * free
        if pairs.nodes.shape[1] == 1:
            return lambda forces: respond(forces * spread[:, 0])
        return lambda forces: (
            spread * respond((spread * forces[:, None]).reshape(-1, forces.shape[1])).reshape(spread.shape)
        ).sum(axis=1)

    @cached_property
    def _flexibility(self) -> Flexibility:
        return Flexibility(self.factor, self.fixed)

    def dense_response(self, pairs: Pairs) -> Floats | None:
        """`response` as a matrix, if the pairs are few."""
        if pairs.normals.size > MOST_DENSE_UNKNOWNS:
            return None
        nodes, place = np.unique(pairs.nodes, return_inverse=True)
        blend = np.zeros((len(pairs.nodes), len(nodes)))
        np.add.at(blend, (np.arange(len(blend))[:, None], place.reshape(pairs.nodes.shape)), pairs.shares)
        spread = np.kron(blend, np.eye(pairs.normals.shape[1]))
        return spread @ self._flexibility.between(nodes).reshape(spread.shape[1], -1) @ spread.T

    def give(self, pairs: Pairs, forces: Floats) -> Floats:
        """Roughly each pair's response to its own force."""
        give, fixed = (np.abs(pairs.shares) * self._give[pairs.nodes]).sum(axis=1), self.fixed[pairs.nodes].all(axis=1)
        if fixed.any():
            # A node that is driven along the foundation does not yield to friction at all.
            driven = (~fixed * (1 - pairs.normals**2)).sum(axis=1) < 1e-12
            give = np.where(driven & pairs.rubbing, 1e-9 * give, give)
        return pairs.safe_give(give, forces)

    def turn(self) -> Floats | None:
        """How the body has turned since the matrix was made. Turning the matrix with it spares factoring again."""
        # Held components keep to the scene's axes, so there the matrix is made anew instead.
        if self._rotations is None or self.fixed.any():
            return None
        return self._solid.turn_since(self._rotations)  # type: ignore[union-attr]

    def in_own_frame(
        self, improve: Callable[["Trial"], tuple[Floats, Floats]], trial: "Trial"
    ) -> tuple[Floats, Floats]:
        if (turn := self.turn()) is None:
            return improve(trial)
        rigid = RigidFrame(self._masses, self.shape, (self._points + self._solid.displacement()) @ turn)
        turned = replace(
            trial,
            velocity=trial.velocity @ turn,
            load=rigid.with_true_moment(trial.load @ turn),
            forces=trial.forces @ turn,
            pairs=trial.pairs.turned(turn),
        )
        velocity, forces = improve(turned)
        # Only the change is turned back: on a stiff body, rounding the whole velocity would be felt.
        return trial.velocity + rigid.with_exact_turn(velocity - turned.velocity, self.step) @ turn.T, forces @ turn.T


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
        motion, velocity, load, forces = self._linearisation, trial.velocity, trial.load, trial.forces
        target = (trial.contact_target or 0.1 * (trial.allowed or 0)) if motion.is_delicate else trial.contact_target
        if target is None or not len(trial.near):
            return velocity + self._factor.solve(load), forces
        if motion.is_delicate:
            velocity, load = velocity + self._factor.solve(load), 0 * load
        pairs, before = trial.pairs.only(trial.near), forces[trial.near]
        give, dense = motion.give(pairs, before), partial(motion.dense_response, pairs)
        contact = ContactProblem(pairs, motion.response(pairs), give, pairs.relative(velocity), before, target, dense)
        if motion.is_delicate:  # the geometry is still to change, so an exact answer would be wasted
            size = float(np.linalg.norm(contact.imbalance(contact.velocity, before)))
            contact = replace(contact, target=max(target, 1e-5 * min(size, float(np.linalg.norm(before)) or size)))
        forces = forces.copy()
        forces[trial.near] = self._solve_contact(contact)
        load = load + pairs.at_nodes(forces[trial.near] - before) * ~motion.fixed
        return velocity + self._factor.solve(load), forces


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
