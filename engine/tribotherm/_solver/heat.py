"""The heat equation of one step, for a known velocity."""

import numpy as np

from .._arrays import Floats
from .._linalg.anderson import Anderson
from .._linalg.cholesky import Cholesky
from .._linalg.elimination import Elimination
from .._physics.contact import Pairs
from .._physics.problem import Problem

ROUNDS = 12
REFACTORS = 6
ROUNDING = 20 * np.finfo(float).eps


class HeatSolver:
    """Exchange with foundations changes the matrix as nodes land and lift.

    That is iterated away with the old factor; only a strong exchange has it made again.
    """

    def __init__(self, problem: Problem, plan: Elimination) -> None:
        self._problem, self._plan = problem, plan
        self._diagonal = problem.conduction.diagonal()
        self._factor = Cholesky(problem.conduction, plan)

    def solve(self, known: Floats, touching: Pairs, velocity: Floats, guess: Floats) -> tuple[Floats, float]:
        """The temperature, and its heat imbalance as a share of what the tolerance allows."""
        problem = self._problem
        rubbed = touching.at_nodes(touching.frictional_heat(touching.of(velocity))[:, None])
        known = known + problem.compression_heat(velocity) + rubbed

        def imbalance(temperature: Floats) -> tuple[Floats, Floats]:
            heat, fall = touching.exchanged_heat(touching.of(temperature)[:, 0])
            residual = known + touching.at_nodes(heat[:, None]) - problem.conduction @ temperature
            return residual, touching.at_nodes(np.maximum(fall, 0)[:, None])

        residual, fall = imbalance(guess)
        # Far stricter than the forces, which feel every error in temperature.
        allowed = 1e-3 * problem.scene.solver.tolerance * np.linalg.norm(residual) + 1e-300
        best, least = guess, np.inf
        for attempt in range(REFACTORS + 1):
            temperature, mixer = best, Anderson(ROUNDS)
            if attempt:
                residual, fall = imbalance(temperature)
                self._factor = Cholesky(problem.conduction.plus_diagonal(fall), self._plan)
            for _ in range(ROUNDS):
                change = self._factor.solve(residual)
                temperature = mixer.next(temperature + change, change)
                residual, fall = imbalance(temperature)
                floor = ROUNDING * np.linalg.norm((self._diagonal + fall) * temperature)
                error = float(np.linalg.norm(residual) / (allowed + floor))
                if error <= 1:
                    return temperature, error
                if error < least:
                    best, least = temperature, error
        return best, least
