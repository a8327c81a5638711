"""One backward Euler step: motion, contact and heat in turn, until all three hold together."""

from collections import deque

import numpy as np

from .._arrays import Floats
from .._errors import ConvergenceError, TribothermError
from .._linalg.anderson import Anderson
from .._linalg.cholesky import Cholesky
from .._linalg.elimination import Elimination
from .._physics.contact import Pairs, Reaction, along
from .._physics.loads import total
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
# The share of the tolerance that contact is first solved to.
CONTACT_MARGIN = 0.1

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
        # Taking out a translation keeps a long journey from drowning the strain in rounding.
        known = momentum + external - problem.elasticity @ (self.displacement - self.displacement[0])
        known_heat = problem.capacity @ self.temperature / step + total(problem.heat_sources, time)
        pairs = problem.boundary.pairs(self.displacement)

        velocity, temperature, forces = (2 * new - old for old, new in zip(self._past[0], self._past[-1], strict=True))
        near = pairs.rubbing | pairs.touching(pairs.of(velocity))
        forces = forces * near[:, None]
        touching, margin = np.zeros_like(near), CONTACT_MARGIN
        thermal, mixer = problem.thermal_forces(temperature), Anderson(20)
        load = known + thermal + pairs.at_nodes(forces) - problem.motion @ velocity
        for rounds in range(1, settings.max_iterations + 1):
            velocity = velocity + self._factor.solve(load)

            touching = pairs.touching(pairs.of(velocity)) | (touching & (rounds > FREE_SWITCHING_ROUNDS))
            warmed = pairs.only(np.flatnonzero(touching))
            temperature, heat_error = self._heat.solve(known_heat, warmed, velocity, temperature)
            true_thermal = problem.thermal_forces(temperature)

            near |= touching
            chosen = np.flatnonzero(near)
            active, pushes = pairs.only(chosen), forces[chosen]
            give = active.safe_give(self._give[active.nodes])
            reaction = active.react(active.of(velocity), pushes, give)
            unbalanced = known + active.at_nodes(pushes) - problem.motion @ velocity

            inertial = problem.momentum(velocity) / step - momentum
            scale = max(norm(external), norm(pushes), norm(inertial), 1e-3 * norm(true_thermal))
            floor = ROUNDING * (norm(self._diagonal * velocity) + norm(known))
            allowed = float(settings.tolerance * scale + floor + 1e-300)
            errors = {
                "motion": float(norm(unbalanced + true_thermal) / allowed),
                "contact": float(norm(reaction.forces - pushes) / allowed),
                "heat": heat_error,
            }
            if not np.isfinite(list(errors.values())).all():
                raise ConvergenceError(
                    f"The step to t = {time:.6g} overflowed. Check the sizes and units of the loads and the material."
                )
            if max(errors.values()) <= 1:
                # The state that is handed out obeys the contact laws exactly, so it is the one to check.
                lawful = _obeying_laws(velocity, active, reaction)
                left = known + true_thermal + active.at_nodes(reaction.forces) - problem.motion @ lawful
                clash = active.react(active.of(lawful), reaction.forces, give).forces - reaction.forces
                if (error := float(max(norm(left), norm(clash)) / allowed)) <= 1:
                    self.displacement = self.displacement + step * lawful
                    self.velocity, self.temperature = lawful, temperature
                    self._past.append((velocity, temperature, forces))
                    return rounds, settings.tolerance * error
                margin /= 2

            load = np.zeros_like(velocity)
            # On a stiff body, correcting an imbalance that is only rounding would upset the contact again.
            if errors["motion"] > 0.5:
                thermal = mixer.next(true_thermal, true_thermal - thermal)
                load = unbalanced + thermal
            if errors["contact"] > margin:
                respond = self._factor.restricted(active.nodes)
                contact = ContactProblem(active, respond, give, active.of(velocity), pushes, margin * allowed)
                forces[chosen] = self._contact.solve(contact)
                load += active.at_nodes(forces[chosen] - pushes)
        worst = max(errors, key=lambda name: errors[name])
        raise ConvergenceError(
            f"The step to t = {time:.6g} did not converge: after {rounds} iterations the {worst} imbalance was "
            f"still {max(1, errors[worst]):.3g} times what the tolerance allows. Try a smaller time step."
        )


def _obeying_laws(velocity: Floats, pairs: Pairs, reaction: Reaction) -> Floats:
    """The velocity of the proximal map's answer, in which a sticking node does not slip at all."""
    lawful = velocity + pairs.at_nodes(reaction.yielding)
    for _, part in pairs.groups():
        nodes, normals = (values[part][reaction.sticking[part]] for values in (pairs.nodes, pairs.normals))
        lawful[nodes] = along(lawful[nodes], normals)[:, None] * normals
    return lawful
