"""Ways to bring motion and contact closer to balance. The stepper checks whatever they return."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from .._arrays import Floats, Ints, Mask
from .._linalg.cholesky import Cholesky
from .._linalg.flexibility import Flexibility
from .._physics.contact import Pairs
from .._physics.problem import Problem
from .contact_forces import ContactProblem, ContactSolver
from .inverses import Inverse, Inverter
from .iterative import IterativeMethod
from .rigid_frame import RigidFrame
from .warping import nodal_turns, turned_each

# A surface node responds to its own force about this many times more than its diagonal entry says.
GIVE_OVER_DIAGONAL = 2.0
# Beyond this ratio of stiffness to inertia a single-precision factor loses more rounds than it saves time.
SINGLE_PRECISION_LIMIT = 1e6
ROUGH_LIMIT = 1e5  # the same, for one that is also made in single precision
SLOW_TO_FACTOR = 20_000  # nodes
DELICATE_RATIO = 30  # of stiffness to inertia, for the body as a whole
MOST_DENSE_PAIRS = 1800


class Linearisation:
    """The matrix that stands for the equation of motion, and its factor."""

    def __init__(self, problem: Problem, inverter: Inverter, step: float) -> None:
        self.fixed: Mask = problem.held_displacements.fixed
        self.matrix, self._rotations = problem.solid.matrix(), problem.solid.turns
        self.step, self._solid, self._points = step, problem.solid, problem.mesh.points
        self._masses = (problem.mass @ np.ones(len(self.fixed)))[:, 0]
        self.shape = (
            problem.mesh.points if self._rotations is None else problem.mesh.points + problem.solid.displacement()
        )
        self.diagonal = self.matrix.diagonal()
        self._inverter, self._mesh = inverter, problem.mesh
        self._nodal_turns: Floats | None = None
        self._give = GIVE_OVER_DIAGONAL / self.diagonal.mean(axis=1)
        self._stiffness_ratio = self.diagonal.mean() * step / problem.mass.diagonal().mean()
        # A stiff body whose geometry changes answers the least unbalanced moment with a great turn.
        fineness = problem.facet_size / np.ptp(self._points, axis=0).max()
        changing = problem.solid.is_corotational or not problem.boundary.is_flat
        self.is_delicate = changing and self._stiffness_ratio * fineness**2 > DELICATE_RATIO

    @cached_property
    def factor(self) -> Inverse:
        precision = np.float32 if self._stiffness_ratio < SINGLE_PRECISION_LIMIT else np.float64
        if self._stiffness_ratio < ROUGH_LIMIT and (not self._solid.is_linear or len(self.fixed) > SLOW_TO_FACTOR):
            with suppress(np.linalg.LinAlgError):  # a few poor cells may be too much for single precision
                return self._inverter.of(self.matrix, self.fixed, precision, self.shape, rough=True)
        return self._inverter.of(self.matrix, self.fixed, precision, self.shape)

    def response(self, pairs: Pairs) -> Callable[[Floats], Floats]:
        """How the velocity at these pairs changes with forces on them."""
        respond, (spread, gather) = self.factor.restricted(pairs.nodes.ravel()), self.blending(pairs)
        return lambda forces: gather(respond(spread(forces)))

    def blending(self, pairs: Pairs) -> tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]:
        """From forces on pairs to loads on `pairs.nodes`, and from those nodes' velocities back."""
        shares = pairs.shares[:, :, None] * ~self.fixed[pairs.nodes]
        if shares.shape[1] == 1:
            return partial(np.multiply, shares[:, 0]), partial(np.multiply, shares[:, 0])
        return (
            lambda forces: (shares * forces[:, None]).reshape(-1, forces.shape[1]),
            lambda velocities: (shares * velocities.reshape(shares.shape)).sum(axis=1),
        )

    @cached_property
    def flexibility(self) -> Flexibility:
        assert isinstance(self.factor, Cholesky)
        return Flexibility(self.factor, self.fixed)

    def dense_response(self, pairs: Pairs) -> Floats | None:
        """`response` as a matrix, unless the pairs are too many."""
        if pairs.nodes.shape[1] == 1:
            return self.flexibility.between(pairs.nodes[:, 0]) if len(pairs.nodes) <= MOST_DENSE_PAIRS else None
        if len(pairs.nodes) > MOST_DENSE_PAIRS // 6:
            return None
        nodes, place = np.unique(pairs.nodes, return_inverse=True)
        blend = np.zeros((len(pairs.nodes), len(nodes)))
        np.add.at(blend, (np.arange(len(blend))[:, None], place.reshape(pairs.nodes.shape)), pairs.shares)
        spread = np.kron(blend, np.eye(pairs.normals.shape[1]))
        return spread @ self.flexibility.between(nodes) @ spread.T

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

    def follow_bending(self) -> None:
        """Once a step. A stiff body would feel any difference between its nodes' turns as a great strain."""
        if self._rotations is not None and not (self.is_delicate or self.fixed.any()):
            mesh = self._mesh
            self._nodal_turns = nodal_turns(
                mesh.cells, mesh.volumes, self._solid.turns, self._rotations, len(mesh.points)
            )

    def in_own_frame(
        self, improve: Callable[["Trial"], tuple[Floats, Floats]], trial: "Trial"
    ) -> tuple[Floats, Floats]:
        if self._nodal_turns is not None and trial.pairs.nodes.shape[1] == 1:
            return _in_nodal_frames(self._nodal_turns, improve, trial)
        if (turn := self.turn()) is None:
            return improve(trial)
        rigid = RigidFrame(self._masses, self.shape, (self._points + self._solid.displacement()) @ turn)
        turned = replace(
            trial,
            velocity=trial.velocity @ turn,
            load=rigid.with_true_moment(trial.load @ turn),
            forces=trial.forces @ turn,
            pairs=trial.pairs.turned(lambda vectors: vectors @ turn),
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


def _in_nodal_frames(
    turns: Floats, improve: Callable[[Trial], tuple[Floats, Floats]], trial: Trial
) -> tuple[Floats, Floats]:
    at_pairs = turns.take(trial.pairs.nodes[:, 0], axis=0)
    turned = replace(
        trial,
        velocity=turned_each(trial.velocity, turns, True),
        load=turned_each(trial.load, turns, True),
        forces=turned_each(trial.forces, at_pairs, True),
        pairs=trial.pairs.turned(lambda vectors: turned_each(vectors, at_pairs, True)),
    )
    velocity, forces = improve(turned)
    return trial.velocity + turned_each(velocity - turned.velocity, turns, False), turned_each(forces, at_pairs, False)


class Method(Protocol):
    def improve(self, trial: Trial) -> tuple[Floats, Floats]:
        """A better velocity and better contact forces."""


class FactoredMethod:
    """Solves for the contact forces on the contact nodes alone, then for the whole body with the factor."""

    def __init__(
        self, linearisation: Linearisation, factor: Cholesky, solve_contact: Callable[[ContactProblem], Floats]
    ) -> None:
        self._linearisation, self._solve_contact = linearisation, solve_contact
        self._factor = factor

    def improve(self, trial: Trial) -> tuple[Floats, Floats]:
        motion, velocity, load, forces = self._linearisation, trial.velocity, trial.load, trial.forces
        target = (trial.contact_target or 0.1 * (trial.allowed or 0)) if motion.is_delicate else trial.contact_target
        if target is None or not len(trial.near):
            return velocity + self._factor.solve(load), forces
        factor, pairs, before = self._factor, trial.pairs.only(trial.near), forces[trial.near]
        # Between the two halves of one solve, contact learns of the load and adds its own.
        half, nodes, (spread, gather) = factor.begin(load), pairs.nodes.ravel(), motion.blending(pairs)
        relative = pairs.relative(velocity) + gather(factor.peek(half, nodes))
        give, dense = motion.give(pairs, before), partial(motion.dense_response, pairs)
        contact = ContactProblem(pairs, motion.response(pairs), give, relative, before, target, dense)
        if pairs.always.all() and (matrix := dense()) is not None:  # the same nodes in every step
            contact = contact.with_matrix(matrix)
        if motion.is_delicate:  # the geometry is still to change, so an exact answer would be wasted
            size = float(np.linalg.norm(contact.imbalance(contact.velocity, before)))
            contact = replace(contact, target=max(target, 1e-5 * min(size, float(np.linalg.norm(before)) or size)))
        forces = forces.copy()
        forces[trial.near] = self._solve_contact(contact)
        factor.add(half, nodes, spread(forces[trial.near] - before))
        return velocity + factor.finish(half), forces


def method_for(problem: Problem, contact: ContactSolver) -> Callable[[Linearisation], Method]:
    match problem.scene.solver.method:
        case "jax":
            from .jax_method import JaxSetup

            return JaxSetup(problem).method
        case "powell":
            from .powell import powell_solver

            solve_contact = powell_solver(problem)
        case _:
            solve_contact = contact.solve

    def method(motion: Linearisation) -> Method:
        inverse = motion.factor
        return (
            FactoredMethod(motion, inverse, solve_contact)
            if isinstance(inverse, Cholesky)
            else IterativeMethod(motion, inverse)
        )

    return method
