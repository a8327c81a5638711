"""The paper's 2D solver, for comparison: the Schur complement on the contact nodes, minimised by Powell's method."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from .._arrays import Floats
from .._errors import TribothermError
from .._physics.contact import along
from .._physics.problem import Problem
from .._scene.curves import TINY, Function
from .contact_forces import ContactProblem

MAX_CONTACT_NODES = 100
RESTARTS = 60
GAUSS_POINTS, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


def powell_solver(problem: Problem) -> Callable[[ContactProblem], Floats]:
    nodes = problem.boundary.first_memory(np.zeros_like(problem.mesh.points), 1.0)[1].nodes
    if len(nodes) > MAX_CONTACT_NODES:
        raise TribothermError(
            f"Powell's method is for up to {MAX_CONTACT_NODES} contact nodes, and this scene has {len(nodes)}. "
            "Use a coarser mesh, a smaller contact_region, or the default method."
        )
    if problem.held_displacements.fixed[nodes].any():
        raise TribothermError(
            "Powell's method cannot hold a displacement on the contact region. Use the default method."
        )
    return _solve


def _solve(contact: ContactProblem) -> Floats:
    """The unknowns are the nodes' velocities along and across the foundation, where the functional's kinks lie."""
    pairs, count = contact.pairs, contact.forces.size
    (foundation,) = pairs.foundations
    normal = pairs.normals[0]
    axes = np.array([[normal[1], -normal[0]], normal])
    response = np.array([(contact.respond(unit.reshape(-1, 2) @ axes) @ axes.T).ravel() for unit in np.eye(count)])
    schur = np.linalg.inv((response + response.T) / 2)
    forces, velocity = contact.forces, contact.velocity

    def functional(scaled: Floats) -> float:
        # The change from the current state: the functional's own value would drown the last steps in rounding.
        change = unit * scaled
        pushed = _integral(foundation.compliance.curve.value, depth, depth - pairs.step * change[1::2]) / pairs.step
        total = change @ (schur @ change / 2 + held) + pairs.weights @ pushed
        if foundation.friction:
            rubbed = _integral(foundation.friction.curve.value, np.abs(slip), np.abs(slip + change[::2]))
            total += (pairs.weights * pairs.rubbing) @ rubbed
        return float(total / energy)

    for _ in range(RESTARTS):
        imbalance = np.linalg.norm(contact.imbalance(velocity, forces))
        if not imbalance > contact.target:
            break
        depth, slip = pairs.depth(velocity), along(velocity, np.broadcast_to(axes[0], velocity.shape))
        held, energy = (forces @ axes.T).ravel(), imbalance**2 * contact.give.mean()
        unit = np.sqrt(energy / np.diag(schur))
        found = unit * minimize(functional, np.zeros(count), method="Powell", options={"xtol": 1e-7, "ftol": 1e-4}).x
        velocity, forces = velocity + found.reshape(-1, 2) @ axes, forces + (schur @ found).reshape(-1, 2) @ axes
    return forces


def _integral(function: Function, start: Floats, end: Floats) -> Floats:
    """Of a law that is 0 for negative arguments."""
    start, end = np.maximum(start, TINY), np.maximum(end, TINY)
    half = (end - start) / 2
    return half * (GAUSS_WEIGHTS @ function(start + half * (1 + GAUSS_POINTS[:, None])))
