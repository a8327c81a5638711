"""One backward Euler step: motion, contact and heat in turn, until all three hold together."""

from collections import deque

import numpy as np

from .._arrays import Floats
from .._errors import ConvergenceError
from .._linalg.anderson import Anderson
from .._linalg.elimination import Elimination
from .._physics.contact import Pairs, Reaction, along
from .._physics.loads import total
from .._physics.problem import Problem
from .heat import ROUNDING, HeatSolver
from .methods import Linearisation, Trial, method_for
from .uniqueness import UniquenessWatch

# Heat switches on with contact. A node on the very edge could switch for ever, so after this many
# rounds one that has touched stays touching.
FREE_SWITCHING_ROUNDS = 8
# The share of the tolerance that contact is first solved to.
CONTACT_MARGIN = 0.1
# With nonlinear viscosity, the matrix is made again after this many rounds, or if the imbalance grows.
ROUNDS_PER_MATRIX = 12

norm = np.linalg.norm


class Stepper:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._method_with = problem, method_for(problem)
        self.displacement, self.velocity, self.temperature = problem.initial_state()
        self._plan = Elimination.of(problem.graph)
        self._linearise(self.velocity, problem.step)
        self._heat = HeatSolver(problem, self._plan, self.temperature)
        pairs = problem.boundary.pairs(self.displacement)
        self._watch = UniquenessWatch(pairs, self._motion, self._heat)
        self._past = deque([(self.velocity, self.temperature, np.zeros_like(pairs.normals))], maxlen=2)

    def advance(self, time: float) -> tuple[int, float]:
        """Step to `time`, and return the rounds taken and the relative imbalance. A failure changes no state."""
        problem, settings, step = self._problem, self._problem.scene.solver, self._problem.step
        held = problem.held_displacements
        driven = (held.at(time) - self.displacement) / step
        external, momentum = total(problem.forces, time), problem.momentum(self.velocity) / step
        # Taking out a translation keeps a long journey from drowning the strain in rounding.
        known = momentum + external - problem.elasticity @ (self.displacement - self.displacement[0])
        self._heat.begin(time, self.temperature)
        pairs = problem.boundary.pairs(self.displacement)

        velocity, temperature, forces = (2 * new - old for old, new in zip(self._past[0], self._past[-1], strict=True))
        near = pairs.rubbing | pairs.touching(pairs.of(held.imposed(velocity, driven)))
        forces, touching, margin = forces * near[:, None], np.zeros_like(near), CONTACT_MARGIN
        load = (
            known + problem.thermal_forces(temperature) + pairs.at_nodes(forces) - problem.motion.apply(velocity, time)
        )
        trial = Trial(velocity, held.free(load), pairs, forces, np.flatnonzero(near), None, None)
        # Heat and nonlinear viscosity answer each correction with a new imbalance. Mixing the sums of
        # the corrections given foresees that, and converges even where plain alternation would not.
        mixer, given, imbalances = Anderson(20), np.zeros_like(load), []
        for rounds in range(1, settings.max_iterations + 1):
            velocity, forces = self._method.improve(trial)

            touching = pairs.touching(pairs.of(velocity)) | (touching & (rounds > FREE_SWITCHING_ROUNDS))
            temperature, heat_error = self._heat.solve(pairs.only(np.flatnonzero(touching)), velocity, temperature)
            thermal = problem.thermal_forces(temperature)

            near |= touching | forces.any(axis=1)
            chosen = np.flatnonzero(near)
            active, pushes = pairs.only(chosen), forces[chosen]
            give = self._motion.give(active)
            reaction = active.react(active.of(velocity), pushes, give)
            unbalanced = known + thermal + active.at_nodes(pushes) - problem.motion.apply(velocity, time)
            supports = norm(unbalanced[held.fixed])
            held.free(unbalanced)

            inertial = problem.momentum(velocity) / step - momentum
            scale = max(norm(external), norm(pushes), norm(inertial), supports, 1e-3 * norm(thermal))
            floor = ROUNDING * (norm(self._motion.diagonal * velocity) + norm(known))
            allowed = float(settings.tolerance * scale + floor + 1e-300)
            errors = {
                "motion": float(norm(unbalanced) / allowed),
                "contact": float(norm(reaction.forces - pushes) / allowed),
                "heat": heat_error,
            }
            if not np.isfinite(list(errors.values())).all():
                raise ConvergenceError(
                    f"The step to t = {time:.6g} overflowed. Check the sizes and units of the loads and the material."
                )
            if max(errors.values()) <= 1:
                # The state that is handed out obeys the contact laws exactly, so it is the one to check.
                lawful = held.imposed(_obeying_laws(velocity, active, reaction), driven)
                left = known + thermal + active.at_nodes(reaction.forces) - problem.motion.apply(lawful, time)
                clash = active.react(active.of(lawful), reaction.forces, give).forces - reaction.forces
                if (error := float(max(norm(held.free(left)), norm(clash)) / allowed)) <= 1:
                    self._watch.examine(active, self._motion, self._heat, time)
                    self.displacement = self.displacement + step * lawful
                    self.velocity, self.temperature = lawful, temperature
                    self._past.append((velocity, temperature, forces))
                    return rounds, settings.tolerance * error
                margin /= 2

            imbalances.append(norm(unbalanced))
            stale = len(imbalances) >= ROUNDS_PER_MATRIX or imbalances[-1] > 3 * min(imbalances)
            if stale and errors["motion"] > 1 and not problem.motion.is_linear:
                self._linearise(velocity, time)
                mixer, imbalances = Anderson(20), []
            load = np.zeros_like(velocity)
            # On a stiff body, correcting an imbalance that is only rounding would upset the contact again.
            if errors["motion"] > 0.5:
                load = mixer.next(given + unbalanced, unbalanced) - given
                given = given + load
            target = margin * allowed if errors["contact"] > margin else None
            trial = Trial(velocity, load, pairs, forces, chosen, target, allowed)
        worst = max(errors, key=lambda name: errors[name])
        raise ConvergenceError(
            f"The step to t = {time:.6g} did not converge: after {rounds} iterations the {worst} imbalance was "
            f"still {max(1, errors[worst]):.3g} times what the tolerance allows. Try a smaller time step."
        )

    def _linearise(self, velocity: Floats, time: float) -> None:
        self._motion = Linearisation(self._problem, self._plan, velocity, time)
        self._method = self._method_with(self._motion)


def _obeying_laws(velocity: Floats, pairs: Pairs, reaction: Reaction) -> Floats:
    """The velocity of the proximal map's answer, in which a sticking node does not slip at all."""
    lawful = velocity + pairs.at_nodes(reaction.yielding)
    for _, part in pairs.groups():
        nodes, normals = (values[part][reaction.sticking[part]] for values in (pairs.nodes, pairs.normals))
        lawful[nodes] = along(lawful[nodes], normals)[:, None] * normals
    return lawful
