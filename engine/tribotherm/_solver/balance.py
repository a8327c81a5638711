"""The equations of one step: how far a trial state is from meeting them, and whether it may be handed out."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints
from .._physics.boundary import Memory, merged
from .._physics.contact import Pairs, Reaction, along
from .._physics.interval import Interval
from .._physics.loads import total
from .._physics.problem import Problem
from .heat import ROUNDING, HeatSolver
from .methods import Linearisation, Trial

NEARLY = 0.1  # of the greatest depth


def norm(values: Floats) -> float:
    return float(np.sqrt(np.vdot(values, values)))


@dataclass(frozen=True)
class State:
    displacement: Floats
    velocity: Floats
    temperature: Floats
    strain: Floats | None
    forces: Floats  # of all pairs
    memory: Memory
    imbalances: tuple[float, ...] = ()  # after each round of the step that led here, and last what was allowed
    bend: Floats | None = None  # how far the velocity is from the line through the two before it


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


@dataclass(frozen=True)
class Verdict:
    velocity: Floats
    forces: Floats
    near: Ints
    active: Pairs
    give: Floats
    reaction: Reaction
    resistance: Floats
    unbalanced: Floats
    allowed: float  # the force imbalance that the tolerance allows
    errors: dict[str, float]  # as shares of what it allows


class Balance:
    """It follows the trial states, so that heat and the planes of contact always belong to the latest."""

    def __init__(self, problem: Problem, heat: HeatSolver, interval: Interval, last: State, before_last: State) -> None:
        self._problem, self._heat, self._interval, self._last = problem, heat, interval, last
        solid, step = problem.solid, interval.step

        def base(name: str) -> Floats:
            return interval.base(getattr(last, name), getattr(before_last, name))

        def foreseen(name: str) -> Floats:
            return 2 * getattr(last, name) - getattr(before_last, name)

        self._start = base("displacement")
        self._driven = (problem.held_displacements.at(interval.time) - self._start) / step
        self._external, self._momentum = total(problem.forces, interval.time), problem.momentum(base("velocity")) / step
        self._known = self._momentum + self._external
        solid.begin(interval, self._start, base("strain") if solid.is_corotational else None)
        heat.begin(interval.time, base("temperature"))

        self._straight = foreseen("velocity") if interval.length == problem.scene.time.step else None
        guess = last.velocity if self._straight is None else self._straight + _next_bend(last.bend, before_last.bend)
        velocity = problem.held_displacements.imposed(guess, self._driven)
        self._temperature, self._pairs = foreseen("temperature"), self._located(velocity)
        depth = self._pairs.depth(self._pairs.relative(velocity))
        self._touching = self._pairs.always | (depth > self._pairs.rounding)
        self._near = self._touching | (self._pairs.rubbing & last.memory.inside)
        forces = foreseen("forces") * self._near[:, None]
        # A node that touches unforeseen costs a round, and one more that only might costs little.
        self._near |= depth > -NEARLY * depth.max(initial=0)
        solid.deform(velocity)
        if problem.heat_moves:
            near = np.flatnonzero(self._near)
            self._temperature = heat.foresee(
                *self._heating(self._pairs.only(near), near, velocity, forces), self._temperature
            )
        load = self._unbalanced(self._pairs, forces, solid.resistance(self._temperature)[0])
        self.first_trial = self.trial(velocity, forces, problem.held_displacements.free(load), None, None)

    def trial(
        self, velocity: Floats, forces: Floats, load: Floats, contact_target: float | None, allowed: float | None
    ) -> Trial:
        pairs = self._pairs.at_temperature(self._temperature)
        return Trial(velocity, load, pairs, forces, np.flatnonzero(self._near), contact_target, allowed)

    def judge(self, velocity: Floats, forces: Floats, motion: Linearisation, settled: bool) -> Verdict:
        """Solve for heat at this velocity, and measure what is left. Once `settled`, contact is only added."""
        problem, solid, held = self._problem, self._problem.solid, self._problem.held_displacements
        solid.deform(velocity)
        if not problem.boundary.is_flat:
            self._pairs = merged(self._pairs, self._located(velocity), velocity, settled)
        self._touching = self._pairs.touching(self._pairs.relative(velocity)) | (self._touching & settled)
        self._near |= self._touching | (along(forces, forces) > 0)
        near = np.flatnonzero(self._near)
        active, pushes = self._pairs.only(near), forces[near]
        slip = active.relative(velocity)
        self._temperature, heat_error = self._heat.solve(
            *self._heating(active, near, velocity, forces), self._temperature
        )

        active = active.at_temperature(self._temperature)
        give = motion.give(active, pushes)
        reaction = active.react(slip, pushes, give)
        resistance, thermal_size = solid.resistance(self._temperature)
        unbalanced = self._unbalanced(active, pushes, resistance)
        inertial = problem.momentum(velocity) / self._interval.step - self._momentum
        acting = self._external + solid.following_loads, pushes, inertial, held.part(unbalanced)
        scale = np.max([*map(norm, acting), 1e-3 * thermal_size])
        floor = ROUNDING * (norm(motion.diagonal * solid.rounding_velocity()) + norm(self._known) + thermal_size)
        allowed = float(problem.scene.solver.tolerance * scale + floor + 1e-300)
        errors = {
            "motion": float(norm(held.free(unbalanced)) / allowed),
            "contact": float(norm(reaction.forces - pushes) / allowed),
            "heat": heat_error,
        }
        return Verdict(velocity, forces, near, active, give, reaction, resistance, unbalanced, allowed, errors)

    def accepted(self, verdict: Verdict, imbalances: list[float]) -> Solution | None:
        """The state that is handed out obeys the contact laws exactly, so it is checked once more."""
        problem, solid, held = self._problem, self._problem.solid, self._problem.held_displacements
        active, reaction, resistance = verdict.active, verdict.reaction, verdict.resistance
        velocity = held.imposed(_obeying_laws(verdict.velocity, active, reaction), self._driven)
        if len(verdict.near):
            resistance = solid.resistance_nearby(velocity, self._temperature, resistance)
        left = self._unbalanced(active, reaction.forces, resistance)
        support_forces = held.imposed(np.zeros(left.shape), -left)
        clash = active.react(active.relative(velocity), reaction.forces, verdict.give).forces - reaction.forces
        error = float(np.max([norm(held.free(left)), norm(clash)]) / verdict.allowed)
        if not error <= 1:
            return None
        memory = Memory(self._tethers, self._pairs.depth(self._pairs.relative(velocity)) > self._pairs.rounding)
        displacement = self._start + self._interval.step * velocity
        state = State(
            displacement,
            velocity,
            self._temperature,
            solid.strain,
            verdict.forces,
            memory,
            (*imbalances, verdict.allowed),
            None if self._straight is None else velocity - self._straight,
        )
        residual, loads = problem.scene.solver.tolerance * error, self._external + solid.following_loads
        return Solution(state, self._interval, len(imbalances), residual, active, reaction, loads, support_forces)

    def _heating(self, active: Pairs, near: Ints, velocity: Floats, forces: Floats) -> tuple[Pairs, Floats]:
        """The pairs that exchange heat, and the heat that is made."""
        touching = self._touching[near]
        rubbed = active.frictional_heat(active.relative(velocity), forces[near], touching)
        return active.only(np.flatnonzero(touching)), active.added(self._problem.solid.heat(), rubbed[:, None])

    def _located(self, velocity: Floats) -> Pairs:
        last, boundary = self._last, self._problem.boundary
        pairs, self._tethers = boundary.locate(last.memory, last.displacement, self._start, velocity, self._interval)
        return pairs

    def _unbalanced(self, pairs: Pairs, forces: Floats, resistance: Floats) -> Floats:
        return pairs.added(self._known - resistance, forces)


def _next_bend(last: Floats | None, before_last: Floats | None) -> Floats | float:
    """The last bend, as far as it repeated the one before it: wholly in smooth motion, and hardly after a blow."""
    if last is None or before_last is None:
        return 0.0
    return last * np.clip(np.vdot(last, before_last) / (np.vdot(before_last, before_last) + 1e-300), 0, 1)


def _obeying_laws(velocity: Floats, pairs: Pairs, reaction: Reaction) -> Floats:
    """The velocity of the proximal map's answer, in which a sticking node does not slip at all."""
    lawful = pairs.added(velocity.copy(), reaction.yielding)
    if not reaction.sticking.any():
        return lawful
    stuck = pairs.only(np.flatnonzero(reaction.sticking & (pairs.shares[:, 0] == 1)))
    nodes = stuck.nodes[:, 0]
    lawful[nodes] = stuck.carried + along(lawful[nodes] - stuck.carried, stuck.normals)[:, None] * stuck.normals
    # A node that sticks to two faces has no one direction left to it, and is held to the tolerance only.
    twice = nodes[np.bincount(nodes, minlength=len(lawful))[nodes] > 1]
    lawful[twice] = velocity[twice]
    return lawful
