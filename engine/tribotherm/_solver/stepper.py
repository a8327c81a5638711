"""One implicit step: motion, contact and heat in turn, until all three hold together."""

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats
from .._errors import ConvergenceError
from .._linalg.anderson import Anderson
from .._linalg.elimination import Elimination
from .._physics.boundary import Memory, merged
from .._physics.contact import Pairs, Reaction, along
from .._physics.interval import Interval
from .._physics.loads import total
from .._physics.problem import Problem
from .heat import ROUNDING, HeatSolver
from .methods import Linearisation, Trial, method_for
from .uniqueness import UniquenessWatch

# Heat switches on with contact, and a node on an edge has two faces to choose from. Either could switch for
# ever, so after this many rounds a node that has touched stays touching, and keeps its face.
FREE_SWITCHING_ROUNDS = 8
# The share of the tolerance that contact is first solved to.
CONTACT_MARGIN = 0.1
# Where the matrix depends on the state, it is made again after this many rounds.
ROUNDS_PER_MATRIX = 12
# It is also made again once its age has cost about as many rounds as making it does.
ROUNDS_A_MATRIX_COSTS = 30

norm = np.linalg.norm


@dataclass(frozen=True)
class State:
    displacement: Floats
    velocity: Floats
    temperature: Floats
    strain: Floats | None
    forces: Floats  # of all pairs
    memory: Memory


@dataclass(frozen=True)
class Solution:
    """A converged step. The problem's solid is left in its state."""

    state: State
    interval: Interval
    rounds: int
    residual: float
    pairs: Pairs  # those near contact
    reaction: Reaction
    loads: Floats
    support_forces: Floats


class Stepper:
    """Solves steps of one size; it holds their factors."""

    def __init__(
        self, problem: Problem, plan: Elimination, interval: Interval, state: State, watch: UniquenessWatch
    ) -> None:
        self._problem, self._plan, self._watch, self._method_with = problem, plan, watch, method_for(problem)
        problem.solid.begin(interval, state.displacement, state.strain)
        problem.solid.deform(np.zeros_like(state.velocity) if problem.solid.is_corotational else state.velocity)
        self._linearise(interval)
        self._heat = HeatSolver(problem, plan, interval, state.temperature)

    def solve(self, interval: Interval, last: State, before_last: State) -> Solution:
        problem, settings, step, time = self._problem, self._problem.scene.solver, interval.step, interval.time
        solid, held, boundary = problem.solid, problem.held_displacements, problem.boundary

        def base(name: str) -> Floats:
            return interval.base(getattr(last, name), getattr(before_last, name))

        start = base("displacement")
        driven = (held.at(time) - start) / step
        external, momentum = total(problem.forces, time), problem.momentum(base("velocity")) / step
        known = momentum + external
        solid.begin(interval, start, base("strain") if solid.is_corotational else None)
        self._heat.begin(time, base("temperature"))

        velocity, temperature, forces = (
            2 * getattr(last, name) - getattr(before_last, name) for name in ("velocity", "temperature", "forces")
        )
        held.imposed(velocity, driven)
        pairs, tethers = boundary.locate(last.memory, last.displacement, start, velocity, interval)
        near = (pairs.rubbing & last.memory.inside) | pairs.touching(pairs.relative(velocity))
        forces, touching, margin = forces * near[:, None], np.zeros_like(near), CONTACT_MARGIN
        solid.deform(velocity)
        if self._slow_rounds > ROUNDS_A_MATRIX_COSTS:
            self._linearise(interval)
        load = held.free(known + pairs.at_nodes(forces) - solid.resistance(temperature)[0])
        trial = Trial(velocity, load, pairs.at_temperature(temperature), forces, np.flatnonzero(near), None, None)
        # Heat and nonlinear forces answer each correction with a new imbalance. Mixing the sums of
        # the corrections given foresees that, and converges even where plain alternation would not.
        mixer, given, imbalances = Anderson(20), np.zeros_like(load), []
        for rounds in range(1, settings.max_iterations + 1):
            velocity, forces = self._motion.in_own_frame(self._method.improve, trial)
            solid.deform(velocity)
            if not boundary.is_flat:
                found, tethers = boundary.locate(last.memory, last.displacement, start, velocity, interval)
                pairs = merged(pairs, found, velocity, settled=rounds > FREE_SWITCHING_ROUNDS)

            touching = pairs.touching(pairs.relative(velocity)) | (touching & (rounds > FREE_SWITCHING_ROUNDS))
            near |= touching | forces.any(axis=1)
            chosen = np.flatnonzero(near)
            active, pushes = pairs.only(chosen), forces[chosen]
            slip = active.relative(velocity)
            made = solid.heat() + active.at_nodes(active.frictional_heat(slip, pushes, touching[chosen])[:, None])
            temperature, heat_error = self._heat.solve(pairs.only(np.flatnonzero(touching)), made, temperature)
            active = active.at_temperature(temperature)
            give = self._motion.give(active, pushes)
            reaction = active.react(slip, pushes, give)
            resistance, thermal_size = solid.resistance(temperature)
            unbalanced = known + active.at_nodes(pushes) - resistance
            supports = norm(unbalanced[held.fixed])
            held.free(unbalanced)

            loads = external + solid.following_loads
            inertial = problem.momentum(velocity) / step - momentum
            scale = np.max([norm(loads), norm(pushes), norm(inertial), supports, 1e-3 * thermal_size])
            floor = ROUNDING * (norm(self._motion.diagonal * solid.rounding_velocity()) + norm(known) + thermal_size)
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
                if len(chosen):
                    solid.deform(lawful)
                    resistance = solid.resistance(temperature)[0]
                left = known + active.at_nodes(reaction.forces) - resistance
                support_forces = -left * held.fixed
                clash = active.react(active.relative(lawful), reaction.forces, give).forces - reaction.forces
                if (error := float(max(norm(held.free(left)), norm(clash)) / allowed)) <= 1:
                    self._watch.examine(active, reaction.forces, self._motion, self._heat, time)
                    memory = Memory(tethers, pairs.depth(pairs.relative(lawful)) > pairs.rounding)
                    state = State(start + step * lawful, lawful, temperature, solid.strain, forces, memory)
                    return Solution(
                        state, interval, rounds, settings.tolerance * error, active, reaction, loads, support_forces
                    )
                margin /= 2

            self._slow_rounds += rounds >= 3 and errors["motion"] > max(1, errors["contact"]) and not solid.is_linear
            imbalances.append(norm(unbalanced))
            leap = imbalances[-1] / (imbalances[-2] + 1e-300) if len(imbalances) > 1 else 1.0
            diverging = imbalances[-1] > 3 * min(imbalances) and not solid.is_corotational
            if (len(imbalances) >= ROUNDS_PER_MATRIX or diverging) and errors["motion"] > 1 and not solid.is_linear:
                self._linearise(interval)
                mixer, imbalances = Anderson(20), []
            elif solid.is_corotational and not 0.02 < leap < 10:
                mixer = Anderson(20)  # a turn strains a stiff body by its square, which no mixing can foresee
            load = np.zeros_like(velocity)
            # On a stiff body, correcting an imbalance that is only rounding would upset the contact again.
            if errors["motion"] > 0.5:
                load = mixer.next(given + unbalanced, unbalanced) - given
                given = given + load
            target = margin * allowed if errors["contact"] > margin else None
            trial = Trial(velocity, load, pairs.at_temperature(temperature), forces, chosen, target, allowed)
        worst = max(errors, key=lambda name: errors[name])
        raise ConvergenceError(
            f"The step to t = {time:.6g} did not converge: after {rounds} iterations the {worst} imbalance was "
            f"still {max(1, errors[worst]):.3g} times what the tolerance allows. Try a smaller time step."
        )

    def examine_whole_region(self, pairs: Pairs) -> None:
        self._watch.clear_if_safe(replace(pairs, step=self._motion.step), self._motion, self._heat)

    def _linearise(self, interval: Interval) -> None:
        self._motion = Linearisation(self._problem, self._plan, interval.step)
        self._method, self._slow_rounds = self._method_with(self._motion), 0


def _obeying_laws(velocity: Floats, pairs: Pairs, reaction: Reaction) -> Floats:
    """The velocity of the proximal map's answer, in which a sticking node does not slip at all."""
    lawful = velocity + pairs.at_nodes(reaction.yielding)
    stuck = pairs.only(np.flatnonzero(reaction.sticking & (pairs.shares[:, 0] == 1)))
    nodes = stuck.nodes[:, 0]
    lawful[nodes] = stuck.carried + along(lawful[nodes] - stuck.carried, stuck.normals)[:, None] * stuck.normals
    # A node that sticks to two faces cannot move along either's normal.
    twice = np.bincount(nodes, minlength=len(lawful))[nodes] > 1
    lawful[nodes[twice]] = velocity[nodes[twice]]
    return lawful
