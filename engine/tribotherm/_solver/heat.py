"""The heat equation of one step, given the heat that deformation and friction make."""

from functools import partial

import numpy as np

from .._arrays import Floats
from .._linalg.anderson import Anderson
from .._physics.contact import Pairs
from .._physics.interval import Interval
from .._physics.loads import total
from .._physics.problem import Problem
from .dips import DipLimiter
from .inverses import Inverter

ROUNDS = 12
REFACTORS = 8
ROUNDS_A_FACTOR_COSTS = 60
ROUNDING = 20 * np.finfo(float).eps


class HeatSolver:
    """Exchange with foundations and nonlinear conduction change the matrix as the run goes.

    That is iterated away with the old factor; only a large change has it made again.
    """

    def __init__(self, problem: Problem, inverter: Inverter, interval: Interval, temperature: Floats) -> None:
        self._problem, self._inverter, self._held = problem, inverter, problem.held_temperatures
        self._time, self._step, self._conduction = interval.time, interval.step, problem.conduction(interval.step)
        self._exchanges = any(each.exchange for each in problem.scene.foundation)
        self.factorize(temperature, problem.surroundings.at(self._time)[1], self._time)
        self._limiter = DipLimiter(self._conduction.matrix(temperature, self._time), problem.lumped_heat)

    def begin(self, time: float, base: Floats) -> None:
        problem, self._time = self._problem, time
        inflow, self._cooling = problem.surroundings.at(time)
        self._known = problem.capacity @ base / self._step + total(problem.heat_sources, time) + inflow
        self._limiter.begin(base)
        self._prescribed, self._scale = self._held.at(time), 0.0
        self._plain_guess: Floats | None = None

    def solve(self, touching: Pairs, made: Floats, guess: Floats) -> tuple[Floats, float]:
        """The temperature, and its heat imbalance as a share of what the tolerance allows."""
        temperature, error = self._solve_once(touching, made, guess)
        while error <= 1 and self._limiter.guards_more(temperature):
            temperature, error = self._solve_once(touching, made, temperature)
        return temperature, error

    def foresee(self, touching: Pairs, made: Floats, guess: Floats) -> Floats:
        """A better guess, for the price of one solve. The motion that follows from it often needs no second round."""
        self._plain_guess = guess = self._held.imposed(guess.copy(), self._prescribed)
        residual, fall = self._imbalance(touching, self._known + made, guess)
        self._scale = float(np.linalg.norm(residual))
        overshoots = self._exchanges and (fall - self.made_at[1] > 0.5 * (self._diagonal + self.made_at[1])).any()
        return guess + self.factor.solve(residual, 1e-3) if self._scale < np.inf and not overshoots else guess

    def _imbalance(self, touching: Pairs, known: Floats, temperature: Floats) -> tuple[Floats, Floats]:
        residual = known - self._conduction.apply(temperature, self._time)
        residual += self._limiter.inflow(temperature) - self._cooling * temperature
        if not self._exchanges:
            return self._held.free(residual), self._cooling
        heat, fall = touching.exchanged_heat(touching.of(temperature)[:, 0])
        falls = touching.added(self._cooling.copy(), np.maximum(fall, 0)[:, None])
        return self._held.free(touching.added(residual, heat[:, None])), falls

    def _solve_once(self, touching: Pairs, made: Floats, guess: Floats) -> tuple[Floats, float]:
        problem, known = self._problem, self._known + made
        imbalance = partial(self._imbalance, touching, known)
        best, least = self._held.imposed(guess.copy(), self._prescribed), np.inf
        residual, fall = imbalance(best)
        if (size := float(np.linalg.norm(residual))) > self._scale and self._plain_guess is not None:
            # A poor forecast must not loosen the tolerance.
            size = min(size, float(np.linalg.norm(imbalance(self._plain_guess)[0])))
        self._scale = max(self._scale, size)
        # Far stricter than the forces, which feel every error in temperature.
        allowed = 1e-3 * problem.scene.solver.tolerance * self._scale + 1e-300
        if self.wasted_rounds > ROUNDS_A_FACTOR_COSTS:
            self.factorize(best, fall, self._time)
        for attempt in range(REFACTORS + 1):
            temperature, mixer = best, Anderson(ROUNDS)
            if attempt:
                residual, fall = imbalance(temperature)
                self.factorize(temperature, fall, self._time)
            for _ in range(ROUNDS):
                change = self.factor.solve(
                    residual, np.clip(0.5 * allowed / (np.linalg.norm(residual) + 1e-300), 1e-9, 0.5)
                )
                temperature = mixer.next(temperature + change, change)
                residual, fall = imbalance(temperature)
                floor = ROUNDING * np.linalg.norm((self._diagonal + fall) * temperature)
                error = float(np.linalg.norm(residual) / (allowed + floor))
                if error <= 1 or not np.isfinite(known).all():
                    return temperature, error
                self.wasted_rounds += not np.array_equal(fall, self.made_at[1])
                if error < least:
                    best, least = temperature, error
                elif not error < 10 * least:
                    break
        return best, least

    def factorize(self, temperature: Floats, fall: Floats, time: float) -> None:
        matrix = self._conduction.matrix(temperature, time)
        self._diagonal, self.made_at, self.wasted_rounds = matrix.diagonal(), (temperature, fall, time), 0
        self.factor = self._inverter.of(matrix.plus_diagonal(fall), self._held.fixed, np.float64)
