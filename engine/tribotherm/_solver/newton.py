"""Newton's method for one step. Each iteration solves motion and contact together, and then heat."""

from typing import NamedTuple

import numpy as np

from .equations import StepEquations
from .iterate import Iterate
from .tangent.corrector import Corrector

# Heat switches on with touch, and a node on an edge has two faces to choose from. Either could switch for ever.
FREE_SWITCHING_ITERATIONS = 8


class Outcome(NamedTuple):
    iterate: Iterate  # the last one, which may not have converged
    iterations: int
    strayed: bool = False  # the geometry of contact changes too much for one step


def newton(equations: StepEquations, corrector: Corrector, iterate: Iterate, max_iterations: int) -> Outcome:
    iterations = 0
    while not iterate.converged and is_finite(iterate) and iterations < max_iterations:
        iterations += 1
        earlier = iterate
        velocity, contact_forces = corrector.corrected(earlier)
        iterate = equations.next_iterate(earlier, velocity, contact_forces, iterations > FREE_SWITCHING_ITERATIONS)
        if equations.strays(earlier, iterate):
            return Outcome(iterate, iterations, strayed=True)
    return Outcome(iterate, iterations)


def is_finite(iterate: Iterate) -> bool:
    return all(np.isfinite(each).all() for each in (iterate.balance.allowed, *iterate.balance.errors.values()))
