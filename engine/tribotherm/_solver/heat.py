"""The heat equation of one step, given the heat that deformation and friction make."""

import numpy as np

from .._arrays import Floats
from .._linalg.anderson import Anderson
from .._linalg.cholesky import Cholesky
from .._linalg.elimination import Elimination
from .._physics.contact import Pairs
from .._physics.interval import Interval
from .._physics.loads import total
from .._physics.problem import Problem
from .dips import DipLimiter

ROUNDS = 12
REFACTORS = 8
ROUNDING = 20 * np.finfo(float).eps


class HeatSolver:
    """Exchange with foundations and nonlinear conduction change the matrix as the run goes.

    That is iterated away with the old factor; only a large change has it made again.
    """

    def __init__(self, problem: Problem, plan: Elimination, interval: Interval, temperature: Floats) -> None:
        self._problem, self._plan, self._held = problem, plan, problem.held_temperatures
        self._time, self._step, self._conduction = interval.time, interval.step, problem.conduction(interval.step)
        self._factorize(temperature, problem.surroundings.at(self._time)[1])
        self._limiter = DipLimiter(self._conduction.matrix(temperature, self._time), problem.lumped_heat)

    def begin(self, time: float, base: Floats) -> None:
        problem, self._time = self._problem, time
        inflow, self._cooling = problem.surroundings.at(time)
        self._known = problem.capacity @ base / self._step + total(problem.heat_sources, time) + inflow
        self._limiter.begin(base)
        self._prescribed, self._scale = self._held.at(time), 0.0

    def solve(self, touching: Pairs, made: Floats, guess: Floats) -> tuple[Floats, float]:
        """The temperature, and its heat imbalance as a share of what the tolerance allows."""
        temperature, error = self._solve_once(touching, made, guess)
        while error <= 1 and self._limiter.guards_more(temperature):
            temperature, error = self._solve_once(touching, made, temperature)
        return temperature, error

    def _solve_once(self, touching: Pairs, made: Floats, guess: Floats) -> tuple[Floats, float]:
        problem, known = self._problem, self._known + made

        def imbalance(temperature: Floats) -> tuple[Floats, Floats]:
            heat, fall = touching.exchanged_heat(touching.of(temperature)[:, 0])
            residual = known + touching.at_nodes(heat[:, None]) - self._cooling * temperature
            residual -= self._conduction.apply(temperature, self._time) - self._limiter.inflow(temperature)
            return self._held.free(residual), self._cooling + touching.at_nodes(np.maximum(fall, 0)[:, None])

        best, least = self._held.imposed(guess.copy(), self._prescribed), np.inf
        residual, fall = imbalance(best)
        self._scale = max(self._scale, float(np.linalg.norm(residual)))
        # Far stricter than the forces, which feel every error in temperature.
        allowed = 1e-3 * problem.scene.solver.tolerance * self._scale + 1e-300
        for attempt in range(REFACTORS + 1):
            temperature, mixer = best, Anderson(ROUNDS)
            if attempt:
                residual, fall = imbalance(temperature)
                self._factorize(temperature, fall)
            for _ in range(ROUNDS):
                change = self.factor.solve(residual)
                temperature = mixer.next(temperature + change, change)
                residual, fall = imbalance(temperature)
                floor = ROUNDING * np.linalg.norm((self._diagonal + fall) * temperature)
                error = float(np.linalg.norm(residual) / (allowed + floor))
                if error <= 1 or not np.isfinite(known).all():
                    return temperature, error
                if error < least:
                    best, least = temperature, error
                elif not error < 10 * least:
                    break
        return best, least

    def _factorize(self, temperature: Floats, fall: Floats) -> None:
        matrix = self._conduction.matrix(temperature, self._time)
        self._diagonal = matrix.diagonal()
        self.factor = Cholesky(matrix.plus_diagonal(fall).decoupled(self._held.fixed), self._plan)
