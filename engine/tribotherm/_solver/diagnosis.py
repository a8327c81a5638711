"""Why a step failed, in the user's terms."""

import numpy as np

from .._fem.state import Step
from .equations import GREAT_TURN
from .iterate import Iterate
from .newton import is_finite
from .problem import Problem

GREAT_WARMING = 1e-2  # the thermal strain of one step


def singular(step: Step) -> str:
    return (
        f"The step to t = {step.time:.6g} has a singular matrix: something in the body is neither stiff nor heavy "
        "enough to be seen beside the rest. Check the material's units, or use a smaller time step."
    )


def not_followed(step: Step) -> str:
    return (
        f"The step to t = {step.time:.6g} is too long: within it the body rolls or tumbles by many radians, or passes "
        "the edges or bends of a foundation. Use a smaller time step."
    )


def not_converged(problem: Problem, step: Step, iterate: Iterate, iterations: int) -> str:
    subject = f"The step to t = {step.time:.6g}"
    if not is_finite(iterate):
        return f"{subject} overflowed. Check the sizes and units of the loads and the material."
    worst, error = max(iterate.errors.items(), key=lambda item: item[1])
    return (
        f"{subject} did not converge: after {iterations} iterations the {worst} imbalance was still "
        f"{max(1, error):.3g} times what the tolerance allows. {_cause(problem, step, iterate)}"
    )


def energy_gained(problem: Problem, step: Step, iterate: Iterate) -> str:
    return f"The step to t = {step.time:.6g} would give the body energy from nowhere. {_cause(problem, step, iterate)}"


def _cause(problem: Problem, step: Step, iterate: Iterate) -> str:
    state = iterate.state
    parts = problem.parts
    material = problem.material
    warming = float(np.abs(state.temperature - step.start.temperature).max())
    touching = iterate.contact.forces.any()
    if warming * material.thermal_modulus > GREAT_WARMING * material.modulus(step.size):
        loop = " Expansion raises the pressure, and so the frictional heat." * bool(touching)
        return f"The temperature runs away, by {warming:.3g} degrees in one step.{loop} Check the sources of heat."
    if problem.stress.survey(state, step, parts).inverted_points.any():
        return "Cells are crushed inside out: the load is too great for this material, or the step too long."
    if problem.turns(step.start, state).max() > GREAT_TURN:
        return "The body would turn by more than a radian in one step. Use a smaller time step."
    if any(len(part.pieces) > 1 for part in parts):
        return "Pieces of the mesh swing about a shared edge or point. Join them, or use a smaller time step."
    if touching:
        return "The contact keeps changing within the step. Use a smaller time step."
    return "Use a smaller time step."
