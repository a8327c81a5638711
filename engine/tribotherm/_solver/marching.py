"""From one step to the next: the choice of scheme, and halving a step that fails."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._errors import ConvergenceError
from .._physics.boundary import Memory
from .._physics.interval import Interval
from .._physics.problem import Problem
from .balance import Solution, State
from .inverses import Inverter
from .stepper import Stepper
from .uniqueness import UniquenessWatch

# Each step size has its own factors.
SIZES_KEPT = 2


class March:
    def __init__(self, problem: Problem, inverter: Inverter) -> None:
        self._problem, self._time = problem, problem.scene.time
        displacement, velocity, temperature = problem.initial_state()
        memory, self.first_pairs = problem.boundary.first_memory(displacement, self._time.step)
        problem.solid.begin(Interval.standstill(self._time.step), displacement, None)
        problem.solid.deform(np.zeros_like(velocity))
        forces = np.zeros_like(self.first_pairs.normals)
        self.state = self._before = State(displacement, velocity, temperature, problem.solid.strain, forces, memory)
        self._inverter, self._watch = inverter, UniquenessWatch()
        self._steppers: dict[float, Stepper] = {}
        self._stepper_for(Interval(0.0, self._time.step, self._time.step, False), self.state).examine_whole_region(
            self.first_pairs
        )

    def advance(self, start: float, time: float) -> Iterator[Solution]:
        """The step's solution, or those of its parts. `state` moves on once all have converged."""
        interval = Interval(start, time, self._time.step, self._time.scheme == "bdf2" and start > 0)
        state = self.state
        for solution in self._solved(interval, self.state, self._before, self._problem.scene.solver.max_cuts):
            state = solution.state
            yield solution
        self._before, self.state = self.state, state

    def remember(self) -> dict[str, Any]:
        steppers = [each.remember() for each in self._steppers.values()]
        return {"states": (self._before, self.state), "turns": self._problem.solid.turns, "steppers": steppers}

    def recall(self, memory: dict[str, Any]) -> None:
        solid, first, self._steppers = self._problem.solid, self._steppers, {}
        self._before, self.state = (State(**each | {"memory": Memory(**each["memory"])}) for each in memory["states"])
        for each in memory["steppers"]:
            interval, temperature = Interval(**each["begun_at"][0]), each["begun_at"][1]
            if not (solid.is_linear and interval.start == 0 and interval.step in first):
                first.clear()
                solid.recall(each["solid"])
                first[interval.step] = Stepper(self._problem, self._inverter, interval, temperature, self._watch)
            self._steppers[interval.step] = first.pop(interval.step)
            self._steppers[interval.step].recall(each)
        solid.turns = memory["turns"]

    def _solved(self, interval: Interval, last: State, before_last: State, cuts: int) -> Iterator[Solution]:
        try:
            solution = self._stepper_for(interval, last).solve(interval, last, before_last)
        except (ConvergenceError, np.linalg.LinAlgError):
            if not cuts:
                raise
        else:
            yield solution
            return
        middle, half = (interval.start + interval.time) / 2, interval.length / 2
        for part in (Interval(interval.start, middle, half, False), Interval(middle, interval.time, half, False)):
            for solution in self._solved(part, last, last, cuts - 1):
                last = solution.state
                yield solution

    def _stepper_for(self, interval: Interval, state: State) -> Stepper:
        stepper = self._steppers.pop(interval.step, None)
        if stepper is None:
            # BDF2's first step is by backward Euler, whose factors are then of no more use.
            while len(self._steppers) >= (1 if interval.second_order else SIZES_KEPT):
                del self._steppers[next(iter(self._steppers))]
            solid = self._problem.solid
            solid.begin(interval, state.displacement, state.strain)
            solid.deform(np.zeros_like(state.velocity) if solid.is_corotational else state.velocity)
            stepper = Stepper(self._problem, self._inverter, interval, state.temperature, self._watch)
        self._steppers[interval.step] = stepper
        return stepper
