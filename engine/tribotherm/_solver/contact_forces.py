"""The contact forces of one step, given how the contact nodes respond to forces.

Most steps are settled by a few rounds of the accelerated proximal map. Stiff bodies, hard foundations
and much sticking need Newton's method on an augmented Lagrangian, which costs more but cannot diverge.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats, Ints
from .._linalg.anderson import Anderson
from .._linalg.compiling import vector_kernel
from .._physics.contact import Pairs

PROXIMAL_ROUNDS = 40
NEWTON_ROUNDS = 200
IDLE_ROUNDS = 12
LINEAR_ROUNDS = 400
# After the proximal map fails, this many solves go straight to Newton's method.
NEWTON_SPELL = 10
MOST_DIRECT_UNKNOWNS = 120
STIFF = 0.3  # a direction that the laws hold this much more than the body does gets a place in the dense factor


@dataclass(frozen=True)
class ContactProblem:
    pairs: Pairs
    respond: Callable[[Floats], Floats]  # the change of velocity for a change of forces
    give: Floats  # roughly each node's response to its own force
    velocity: Floats
    forces: Floats  # those that `velocity` already includes
    target: float
    dense_response: Callable[[], Floats | None]

    def imbalance(self, velocity: Floats, forces: Floats) -> Floats:
        return self.pairs.react(velocity, forces, self.give).forces - forces

    def with_matrix(self, response: Floats) -> "ContactProblem":
        def respond(forces: Floats) -> Floats:
            return (response @ forces.astype(response.dtype).ravel()).reshape(forces.shape).astype(float)

        return replace(self, respond=respond)


class ContactSolver:
    def __init__(self) -> None:
        self.newton_spell = 0

    def solve(self, problem: ContactProblem) -> Floats:
        """The best forces found. The caller checks them."""
        if self.newton_spell == 0:
            if (forces := _by_proximal_map(problem)) is not None:
                return forces
            self.newton_spell = NEWTON_SPELL
        self.newton_spell -= 1
        return _by_newton(problem)


def _by_proximal_map(problem: ContactProblem) -> Floats | None:
    forces, velocity, mixer = problem.forces, problem.velocity, Anderson(20)
    for _ in range(PROXIMAL_ROUNDS):
        imbalance = problem.imbalance(velocity, forces)
        size = np.linalg.norm(imbalance)
        if size <= problem.target:
            return forces
        if not size < 1e15 * problem.target:
            break
        forces = mixer.next(forces + imbalance, imbalance)
        velocity = problem.velocity + problem.respond(forces - problem.forces)
    return None


def _by_newton(problem: ContactProblem) -> Floats:
    """Minimise the step's energy with a stiff spring between each node and its laws.

    The spring is anchored at the last forces found, so its stretch vanishes as they settle:
    sticking is exact, not smoothed. Coulomb's friction, which has no energy, takes its pressure from the anchor.
    """
    pairs, forces, velocity = problem.pairs, problem.forces, problem.velocity
    anchor, give, dense = forces, 0.1 * problem.give, problem.dense_response()
    best, least, idle = forces, np.inf, 0
    if dense is not None:
        problem = problem.with_matrix(dense)
    for _ in range(NEWTON_ROUNDS):
        size = float(np.linalg.norm(problem.imbalance(velocity, forces)))
        idle = 0 if size < 0.9 * least else idle + 1
        best, least = (forces, size) if size < least else (best, least)
        if not size > problem.target or (idle > IDLE_ROUNDS and least < 1e3 * problem.target):  # only rounding is left
            break
        reaction = pairs.react(velocity, anchor, give, pairs.pushes(anchor))
        if np.linalg.norm(reaction.forces - forces) <= 0.2 * np.linalg.norm(reaction.forces - anchor):
            anchor, give = reaction.forces, np.maximum(0.3 * give, 1e-3 * problem.give)
            reaction = pairs.react(velocity, anchor, give, pairs.pushes(anchor))
        root, imbalance = pairs.root_stiffness(reaction, give), reaction.forces - forces
        if dense is not None and len(dense) <= MOST_DIRECT_UNKNOWNS:
            push, move = _dense_direction(dense, root, imbalance)
        else:
            push, move = _newton_direction(problem, root, imbalance, _preconditioner(root, problem.give, dense))
        length = _line_search(pairs, velocity, forces, push, move, anchor, give, -float(np.vdot(imbalance, move)))
        forces, velocity = forces + length * push, velocity + length * move
    return best


def _dense_direction(response: Floats, root: Floats, imbalance: Floats) -> tuple[Floats, Floats]:
    system = ((root @ root) @ response.reshape(*imbalance.shape, -1)).reshape(response.shape) + np.eye(len(response))
    push = np.linalg.solve(system, imbalance.ravel())
    return push.reshape(imbalance.shape), (response @ push).reshape(imbalance.shape)


def _preconditioner(root: Floats, give: Floats, response: Floats | None) -> Callable[[Floats], Floats]:
    """Nearly the inverse of I + S G S: node by node, and exactly between the stiff directions if G is at hand."""
    from scipy.linalg import lapack

    sizes, axes = np.linalg.eigh(root)
    stiffness = give[:, None] * sizes**2
    nodes, which = np.nonzero(stiffness > STIFF)
    factor = None
    if response is not None and len(nodes):
        system = _between(response, nodes, axes[nodes, :, which] * sizes[nodes, which, None])
        factorize, substitute = lapack.get_lapack_funcs(("potrf", "potrs"), (system,))
        factor, failed = factorize(system.T, lower=True, overwrite_a=True, clean=False)
        factor = None if failed else factor

    def apply(residual: Floats) -> Floats:
        parts = np.einsum("nij,ni->nj", axes, residual)
        guess = parts / (1 + stiffness)
        if factor is not None:
            guess[nodes, which] = substitute(factor, parts[nodes, which], lower=True)[0]
        return np.einsum("nij,nj->ni", axes, guess)

    return apply


@vector_kernel
def _between(response: Floats, nodes: Ints, directions: Floats) -> Floats:
    """The upper triangle of I + D G Dᵀ, where each row of D is one direction at one node."""
    count, block = directions.shape
    system, row = np.empty((count, count), response.dtype), np.empty(len(response))
    for a in range(count):
        begin = np.uint64(nodes[a] * block)
        row[begin:] = 0
        for axis in range(block):
            source, weight = response[nodes[a] * block + axis], directions[a, axis]
            for index in range(begin, np.uint64(len(row))):
                row[index] += weight * source[index]
        for b in range(a, count):
            entry = 1.0 * (a == b)
            for axis in range(block):
                entry += row[np.uint64(nodes[b] * block + axis)] * directions[b, axis]
            system[a, b] = entry
    return system


def _newton_direction(
    problem: ContactProblem, root: Floats, imbalance: Floats, precondition: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """Solve (I + S S G) push = imbalance, where S is `root` and G the response. Returns push and G push.

    Conjugate gradients work on I + S G S, whose condition does not grow with the stiffness S².
    """

    def times(blocks: Floats, vectors: Floats) -> Floats:
        return np.einsum("nij,nj->ni", blocks, vectors)

    push, move = imbalance, problem.respond(imbalance)
    residual, search, previous = times(root, move), np.zeros_like(move), 1.0
    for _ in range(LINEAR_ROUNDS):
        # The first bound makes the direction one of descent; the second makes it worth taking.
        descends = np.vdot(residual, residual) <= 0.01 * np.vdot(imbalance, move)
        if descends and np.linalg.norm(times(root, residual)) <= 0.05 * np.linalg.norm(imbalance):
            break
        guess = precondition(residual)
        current = float(np.vdot(residual, guess))
        if not current > 0:
            break
        search, previous = guess + current / previous * search, current
        load = times(root, search)
        response = problem.respond(load)
        image = search + times(root, response)
        length = current / np.vdot(search, image)
        push, move, residual = push - length * load, move - length * response, residual - length * image
    return push, move


def _line_search(
    pairs: Pairs,
    velocity: Floats,
    forces: Floats,
    push: Floats,
    move: Floats,
    anchor: Floats,
    give: Floats,
    start: float,
) -> float:
    """A step length near the energy's minimum. The slope needs no solve, as the response is linear."""
    pressed_by = pairs.pushes(anchor)

    def slope(length: float) -> float:
        answer = pairs.react(velocity + length * move, anchor, give, pressed_by).forces
        return float(np.vdot(forces + length * push - answer, move))

    return zero_of_slope(slope, start)


def zero_of_slope(slope: Callable[[float], float], start: float) -> float:
    """A length up to 1 at which a rising slope, which is `start` at 0, has nearly vanished."""
    if not start < 0 or (end := slope(1.0)) <= -0.1 * start:
        return 1.0
    low, high, below, above = 0.0, 1.0, start, end
    for round_ in range(50):
        middle = low + (high - low) * (0.5 if round_ % 2 else np.clip(below / (below - above), 0.02, 0.98))
        value = slope(middle)
        if abs(value) <= -0.1 * start:
            break
        low, below, high, above = (middle, value, high, above) if value < 0 else (low, below, middle, value)
    return middle
