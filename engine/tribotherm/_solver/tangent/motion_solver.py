"""Newton's correction of velocities and contact forces, with a solver for each part, which is renewed as it ages."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._arrays import Floats, Ints, Mask
from ..._contact.laws import at_temperature, softening, with_level_friction
from ..._contact.points import ContactPoints
from ..._fem.parts import Part
from ..._fem.state import State, Step, Vectors
from ..._linalg.anderson import Anderson
from ..._linalg.blocks import BlockMatrix
from ..iterate import Iterate
from ..problem import Problem
from .frames import Frames
from .inverses import Inverter
from .part_solver import Linearisation, Loading, PartSolver
from .system import Method

# A surface node responds to its own force about this many times more than its diagonal entry says.
COMPLIANCE_OVER_DIAGONAL = 2.0
UNYIELDING = 1e-9  # of that compliance, along directions in which a support drives the node
CONTACT_MARGIN = 0.2  # contact is solved to this share of the tolerance
# A point that touches unforeseen costs another solve, and one that only might costs little. Those count as near whose
# gap is within this share of the greatest depth, or of a facet.
NEAR_BY_DEPTH = 0.1
NEAR_BY_FACET = 1e-3
FEWEST_ADDED = 32
MIXING_MEMORY = 20
# A factor costs about as many iterations as this share of nodes^(2/3). It is renewed once its age has cost as many.
FACTOR_COST = 0.025
SOFT_FACTOR_COST = 30  # at least: a new factor spares a soft part few iterations, as its frames follow its bending
USUAL_ITERATIONS = 2
ITERATIONS_A_TANGENT = 12
# Angles between a node's rotation and its part's. Below the first the matrix is as good as new, and above the second
# a stiff part's would not converge.
SLIGHT_MISFIT = 1e-3
GREAT_MISFIT = 0.03


class MotionSolver:
    """For steps of one size."""

    def __init__(
        self, problem: Problem, inverter: Inverter, method: Method, step: Step, state: State, memory: Any = None
    ) -> None:
        self.problem = problem
        self.method = method
        self.extra_iterations = [each["extra"] for each in memory] if memory else [0] * len(problem.parts)
        self.stiffness = np.empty(problem.mesh.points.shape)  # the diagonal of the stress term's tangent
        self.solvers: dict[int, PartSolver] = {}
        self._inverter = inverter
        self._step_size = step.size
        self._nodal_compliance = np.empty(len(self.stiffness))
        self._is_constant = all(term.has_constant_tangent for term in problem.motion_terms)
        if memory and not self._is_constant:
            for part, each in zip(problem.parts, memory, strict=True):
                self._install(part, each["made_from"])
        else:
            self.renew(list(problem.parts), problem.motion_tangent(state, step), state)
        for solver, each in zip(self.solvers.values(), memory or (), strict=False):
            solver.solver.recall(each["solver"])

    @property
    def stiff_parts(self) -> list[Part]:
        return [solver.part for solver in self.solvers.values() if solver.is_stiff]

    def corrector(self, step: Step) -> "Corrector":
        return Corrector(self, step)

    def compliance(self, points: ContactPoints, forces: Floats) -> Floats:
        """Roughly each point's response to its own force, lowered where a softening law would have two answers."""
        own = (np.abs(points.shape_values) * self._nodal_compliance[points.nodes]).sum(axis=1, keepdims=True)
        compliance = np.repeat(own, forces.shape[1], axis=1)
        if (fixed := self.problem.supports.fixed[points.nodes]).any():
            freedom = ((points.blocks * ~fixed[:, :, None, :]) ** 2).sum(axis=(1, 3))
            compliance[freedom[:, 0] < UNYIELDING, 0] *= UNYIELDING
            compliance[freedom[:, 1:].sum(axis=1) < UNYIELDING, 1:] *= UNYIELDING
        return np.minimum(compliance, 0.5 / (softening(points, forces) + 1e-300))

    def response(self, points: ContactPoints, state: State, reduction: float) -> Callable[[Floats], Floats]:
        """How the velocity at these points changes with forces on them."""
        groups = {index: np.flatnonzero(points.part == index) for index in np.unique(points.part).tolist()}
        responses = {
            index: self.solvers[index].response(points.only(own), state, reduction) for index, own in groups.items()
        }

        def respond(forces: Floats) -> Floats:
            velocities = np.empty_like(forces)
            for index, own in groups.items():
                velocities[own] = responses[index](forces[own])
            return velocities

        return respond

    def renew(self, parts: list[Part], tangent: BlockMatrix, state: State) -> None:
        cells = len(self.problem.basis.cells)
        for part in parts:
            blocks = self._inverter.restricted(tangent, part).blocks
            rotations = state.rotations.reshape(cells, len(state.rotations) // cells, 4)[part.cells].reshape(-1, 4)
            own_blocks = blocks if len(blocks) == len(tangent.blocks) else blocks.copy()
            self._install(part, Linearisation(own_blocks, self.problem.shape(state, part.nodes), rotations.copy()))
            self.extra_iterations[part.index] = 0

    def remember(self) -> list[dict[str, Any]]:
        return [
            {
                "made_from": None if self._is_constant else each.made_from,
                "solver": each.solver.remember(),
                "extra": extra,
            }
            for each, extra in zip(self.solvers.values(), self.extra_iterations, strict=True)
        ]

    def _install(self, part: Part, made_from: Linearisation) -> None:
        solver = PartSolver(self.problem, part, self._inverter, self.method, self._step_size, made_from)
        self.solvers[part.index] = solver
        self.stiffness[part.nodes] = solver.stiffness
        self._nodal_compliance[part.nodes] = COMPLIANCE_OVER_DIAGONAL / solver.diagonal.mean(axis=1)


class _History:
    """Of one part's iterations in a step, since its tangent was made."""

    def __init__(self) -> None:
        self.iterations = 0
        self.frames: Frames | None = None
        self.misfit = 0.0
        self._mixer = Anderson(MIXING_MEMORY)
        self._heated: Mask = np.empty(0, bool)
        self._applied: Floats | float = 0.0

    def mixed(self, out_of_balance: Floats, heated: Mask) -> Floats:
        """The load to correct.

        Heat and nonlinear forces answer each correction with a new imbalance. Mixing the sums of the loads that have
        been applied foresees that, and converges even where plain alternation would not.
        """
        if not np.array_equal(heated, self._heated):  # heat jumps where a point starts to touch
            self._mixer = Anderson(MIXING_MEMORY)
            self._heated = heated
        load = self._mixer.next(self._applied + out_of_balance, out_of_balance) - self._applied
        self._applied = self._applied + load
        self.iterations += 1
        return load


class Corrector:
    """For the iterations of one step."""

    def __init__(self, motion: MotionSolver, step: Step) -> None:
        self._motion = motion
        self._problem = motion.problem
        self._step = step
        self._is_first = True
        self._histories = [_History() for _ in motion.problem.parts]

    def corrected(self, iterate: Iterate) -> tuple[Vectors, Floats]:
        state = iterate.state
        if stale := [part for part in self._problem.parts if self._is_stale(part, iterate)]:
            self._motion.renew(stale, self._problem.motion_tangent(state, self._step), state)
            for part in stale:
                self._histories[part.index] = _History()
                self._histories[part.index].frames = Frames()
        velocity = state.velocity.relative.copy()
        forces = np.zeros_like(iterate.contact.forces)
        for part in self._problem.parts:
            change, near, near_forces = self._corrected_part(part, iterate)
            forces[near] = near_forces
            velocity[part.nodes] += change
        self._is_first = False
        return replace(state.velocity, relative=velocity), forces

    def _is_stale(self, part: Part, iterate: Iterate) -> bool:
        """Also brings the part's frames up to date."""
        solver = self._motion.solvers[part.index]
        history = self._histories[part.index]
        if history.frames is None or solver.is_stiff:
            history.frames, history.misfit = solver.frames_at(iterate.state)
        has_changed = history.misfit > SLIGHT_MISFIT or not self._problem.material.has_constant_tangent
        if has_changed and history.iterations >= USUAL_ITERATIONS and iterate.balance.errors["force"][part.index] > 1:
            self._motion.extra_iterations[part.index] += 1
        cost = max(FACTOR_COST * len(solver.diagonal) ** (2 / 3), SOFT_FACTOR_COST * (not solver.is_stiff))
        return (
            self._motion.extra_iterations[part.index] > cost
            or (solver.is_stiff and history.misfit > GREAT_MISFIT)
            or (history.iterations >= ITERATIONS_A_TANGENT and not self._problem.stress.has_constant_tangent)
        )

    def _corrected_part(self, part: Part, iterate: Iterate) -> tuple[Floats, Ints, Floats]:
        """The change of its velocity, the points that were considered, and their forces."""
        solver = self._motion.solvers[part.index]
        frames = self._histories[part.index].frames or Frames()
        loading = self._loading(part, iterate)
        contact = iterate.contact
        everywhere = contact.located.points
        velocity = everywhere.relative_velocity(iterate.state.velocity)
        depth = everywhere.depth(velocity)
        own = everywhere.part == part.index
        margin = NEAR_BY_DEPTH * depth[own].max(initial=0) + NEAR_BY_FACET * self._problem.contact.region.facet_size
        is_near = (depth > -margin) | self._motion.method.needs_all_points
        is_near[contact.active] = True
        while True:
            near = np.flatnonzero(is_near & own)
            points = at_temperature(everywhere.only(near), iterate.state.temperature)
            if solver.is_stiff and self._motion.method.separates_rigid_modes:
                points = with_level_friction(points, velocity[near], even_if_rising=self._is_first)
            forces = contact.forces[near]
            motion = solver.solve(
                frames, loading, points, velocity[near], forces, self._motion.compliance(points, forces)
            )
            sinking = self._sinking(part, everywhere, solver.linear_change(motion, loading.modes))
            missed = np.flatnonzero(own & ~is_near & (depth + sinking > 0))
            if not len(missed):
                break
            # A free body may have gone far through the foundation. Only the points that meet it first can stop it.
            is_near[missed[np.argsort(-depth[missed] / sinking[missed])[: max(FEWEST_ADDED, len(near))]]] = True
        change, share = solver.finite_change(motion, loading.modes)
        return change, near, motion.forces if share == 1 else forces + share * (motion.forces - forces)

    def _loading(self, part: Part, iterate: Iterate) -> Loading:
        balance = iterate.balance
        modes = balance.modes[part.index]
        out_of_balance = balance.out_of_balance[part.nodes]
        load = self._histories[part.index].mixed(
            out_of_balance, iterate.contact.touching[iterate.contact.located.points.part == part.index]
        )
        if self._motion.solvers[part.index].is_stiff:  # rigid motion answers the true resultant alone
            load = load - modes.vectors @ modes.amplitudes(load - out_of_balance)
        tolerance = CONTACT_MARGIN * self._problem.scene.solver.tolerance
        resultant = balance.resultants[part.index]
        allowed = tolerance * balance.scale[part.index]
        return Loading(load, resultant, balance.external[part.nodes], modes, tolerance, allowed)

    def _sinking(self, part: Part, points: ContactPoints, change: Floats) -> Floats:
        """How much deeper a change of the part's velocity takes each point."""
        nodal = np.zeros(self._problem.mesh.points.shape)
        nodal[part.nodes] = change
        return -self._step.size * points.rows.velocities(nodal)[:, 0]
