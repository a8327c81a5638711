"""One backward Euler step: motion, contact and heat in turn, until all three hold together."""

from collections import deque

import numpy as np

from .._arrays import Floats
from .._errors import ConvergenceError, TribothermError
from .._linalg.anderson import Anderson
from .._linalg.cholesky import Cholesky
from .._linalg.elimination import Elimination
from .._physics.contact import Pairs
from .._physics.loads import gathered, total
from .._physics.problem import Problem
from .contact_forces import ContactProblem, ContactSolver
from .heat import ROUNDING, HeatSolver

# A surface node responds to its own force about this many times more than its diagonal entry says.
GIVE_OVER_DIAGONAL = 2.0
# Beyond this ratio of stiffness to inertia a single-precision factor loses more rounds than it saves time.
SINGLE_PRECISION_LIMIT = 1e6
# Heat switches on with contact. A node on the very edge could switch for ever, so after this many
# rounds one that has touched stays touching.
FREE_SWITCHING_ROUNDS = 8

norm = np.linalg.norm


class Stepper:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._diagonal = problem.motion.diagonal()
        self._give = GIVE_OVER_DIAGONAL / self._diagonal.mean(axis=1)
        stiffness_ratio = self._diagonal.mean() * problem.step / problem.mass.diagonal().mean()
        plan = Elimination.of(problem.graph)
        try:
            precision = np.float32 if stiffness_ratio < SINGLE_PRECISION_LIMIT else np.float64
            self._factor = Cholesky(problem.motion, plan, precision)
            self._heat = HeatSolver(problem, plan)
        except np.linalg.LinAlgError:
            raise TribothermError(
                "The body's inertia or heat capacity is lost in rounding beside its stiffness or conductivity. "
                "Check the material's units, or use a smaller time step."
            ) from None
        self._contact = ContactSolver()
        self.displacement, self.velocity, self.temperature = problem.initial_state()
        at_rest = np.zeros_like(problem.boundary.pairs(self.displacement).normals)
        self._past = deque([(self.velocity, self.temperature, at_rest)], maxlen=2)

    def advance(self, time: float) -> tuple[int, float]:
        """Step to `time`, and return the rounds taken and the relative imbalance. A failure changes nothing."""
        problem, settings, step = self._problem, self._problem.scene.solver, self._problem.step
        external, momentum = total(problem.forces, time), problem.momentum(self.velocity) / step
        # Taking out the mean keeps a long journey from drowning the strain in rounding.
        elastic = problem.elasticity @ (self.displacement - self.displacement[0])
        known = momentum - elastic + external
        known_heat = problem.capacity @ self.temperature / step + total(problem.heat_sources, time)
        pairs = problem.boundary.pairs(self.displacement)

        velocity, temperature, forces = (2 * new - old for old, new in zip(self._past[0], self._past[-1], strict=True))
        near = pairs.rubbing | pairs.touching(velocity.take(pairs.nodes, axis=0))
        forces = forces * near[:, None]
        touching = np.zeros_like(near)
        thermal, mixer = problem.thermal_forces(temperature), Anderson(20)
        load = known + thermal + self._at_nodes(pairs, forces) - problem.motion @ velocity
        for rounds in range(1, settings.max_iterations + 1):
            velocity = velocity + self._factor.solve(load)

            now_touching = pairs.touching(velocity.take(pairs.nodes, axis=0))
            touching = now_touching | (touching & (rounds > FREE_SWITCHING_ROUNDS))
            warmed = pairs.only(np.flatnonzero(touching))
            temperature, heat_error = self._heat.solve(known_heat, warmed, velocity, temperature)
            true_thermal = problem.thermal_forces(temperature)

            near |= now_touching
            chosen = np.flatnonzero(near)
            active = pairs.only(chosen)
            give, slip = active.safe_give(self._give[active.nodes]), velocity.take(active.nodes, axis=0)
            reaction = active.react(slip, forces[chosen], give)
            applied = self._at_nodes(active, forces[chosen])
            unbalanced = known + applied - problem.motion @ velocity

            inertial = problem.momentum(velocity) / step - momentum
            scale = max(norm(external), norm(applied), norm(inertial), 1e-3 * norm(true_thermal))
            floor = ROUNDING * (norm(self._diagonal * velocity) + norm(known))
            allowed = float(settings.tolerance * scale + floor + 1e-300)
            motion_error = norm(unbalanced + true_thermal) / allowed
            contact_error = norm(reaction.forces - forces[chosen]) / allowed
            error = float(np.max([motion_error, contact_error, heat_error]))
            if error <= 1:
                _hold_still(velocity, active.only(np.flatnonzero(reaction.sticking)))
                self.displacement = self.displacement + step * velocity
                self.velocity, self.temperature = velocity, temperature
                self._past.append((velocity, temperature, forces))
                return rounds, settings.tolerance * float(max(motion_error, contact_error))
            if not np.isfinite(error):
                break

            load = np.zeros_like(velocity)
            # On a stiff body, correcting an imbalance that is only rounding would upset the contact again.
            if motion_error > 0.5:
                thermal = mixer.next(true_thermal, true_thermal - thermal)
                load = unbalanced + thermal
            if contact_error > 0.3:
                respond = self._factor.restricted(active.nodes)
                found = self._contact.solve(ContactProblem(active, respond, give, slip, forces[chosen], 0.3 * allowed))
                load += self._at_nodes(active, found - forces[chosen])
                forces[chosen] = found
        errors = {"motion": motion_error, "contact": contact_error, "heat": heat_error}
        raise ConvergenceError(_failure(time, rounds, errors))

    def _at_nodes(self, pairs: Pairs, forces: Floats) -> Floats:
        if not len(forces):
            return np.zeros_like(self.velocity)
        return gathered(pairs.nodes[:, None], forces, len(self.velocity))


def _hold_still(velocity: Floats, sticking: Pairs) -> None:
    """Remove the slip, smaller than the tolerance, that iterating leaves on sticking nodes, lest they creep."""
    for _, part in sticking.groups():
        nodes, normal = sticking.nodes[part], sticking.normals[part]
        velocity[nodes] = np.einsum("ij,ij->i", velocity[nodes], normal)[:, None] * normal


def _failure(time: float, rounds: int, errors: dict[str, float]) -> str:
    if not np.isfinite(list(errors.values())).all():
        return f"The step to t = {time:.6g} overflowed. Check the sizes and units of the loads and the material."
    worst = max(errors, key=lambda name: errors[name])
    return (
        f"The step to t = {time:.6g} did not converge: after {rounds} iterations the {worst} imbalance was "
        f"{errors[worst]:.3g} times what the tolerance allows. Try a smaller time step."
    )
