"""Whether a step is small enough to have only one solution.

A step minimises a functional whose contact terms are concave where a law softens. It stays strictly convex
if the body resists more than the laws soften: if the largest eigenvalue of √S G √S is below 1, where G is the
body's response and S the steepest softening at each node. An exchange of heat that rises with temperature
is the same threat to the heat equation.
"""

import warnings
from collections.abc import Callable

import numpy as np

from .._arrays import Floats
from .._errors import ModelWarning
from .._physics.contact import Pairs, along
from .._scene.hypotheses import steepest
from .heat import HeatSolver
from .methods import Linearisation

POWER_ROUNDS = 30
# The patch is examined again once its area has grown by this factor.
GROWTH = 1.25


class UniquenessWatch:
    """Warns once. If all is well with the whole contact region touching, it never looks again."""

    def __init__(self) -> None:
        self._examined_area, self._done = 0.0, False

    def clear_if_safe(self, everything: Pairs, motion: Linearisation, heat: HeatSolver) -> None:
        laws = [each.friction for each in everything.foundations if each.friction]
        foreseeable = everything.nodes.shape[1] == 1 and not any(law.by_pressure and steepest(law, -1) for law in laws)
        self._done = foreseeable and _largest_ratio(everything, 0 * everything.normals, motion, heat)[0] < 1

    def examine(self, pairs: Pairs, forces: Floats, motion: Linearisation, heat: HeatSolver, time: float) -> None:
        if self._done or pairs.weights.sum() <= GROWTH * self._examined_area:
            return
        self._examined_area = pairs.weights.sum()
        if (turn := motion.turn()) is not None:
            pairs, forces = pairs.turned(lambda vectors: vectors @ turn), forces @ turn
        ratio, cause = _largest_ratio(pairs, forces, motion, heat)
        if ratio >= 1:
            self._done = True
            message = (
                f"From t = {time:.6g} the step may have more than one solution: {cause} {ratio:.3g} times faster "
                f"than the body can resist. Each frame is still one of them. Try a step below {pairs.step / ratio:.2g}."
            )
            warnings.warn(message, ModelWarning, stacklevel=1)


def _largest_ratio(pairs: Pairs, forces: Floats, motion: Linearisation, heat: HeatSolver) -> tuple[float, str]:
    gain = np.zeros(len(pairs.weights))
    for foundation, part in pairs.groups():
        gain[part] = pairs.weights[part] * steepest(foundation.exchange, 1) if foundation.exchange else 0
    push, drag, gain = (np.sqrt(each)[:, None] for each in (*pairs.softenings(forces), gain))

    def root(vectors: Floats) -> Floats:
        return push * along(vectors, pairs.normals)[:, None] * pairs.normals + drag * pairs.tangential(vectors)

    ratios = [(0.0, "")]
    if push.any() or drag.any():
        respond = motion.response(pairs)
        ratios.append((_largest_eigenvalue(lambda x: root(respond(root(x))), pairs.normals.shape), "contact softens"))
    if gain.any():
        warm = heat.factor.restricted(pairs.nodes[:, 0])
        ratios.append((_largest_eigenvalue(lambda x: gain * warm(gain * x), gain.shape), "heat exchange rises"))
    return max(ratios)


def _largest_eigenvalue(apply: Callable[[Floats], Floats], shape: tuple[int, ...]) -> float:
    """By power iteration, which stops early where the answer is clearly below 1."""
    vector, estimate = 1 + np.random.default_rng(0).normal(size=shape), 0.0
    for round_ in range(POWER_ROUNDS):
        vector = apply(vector / (np.linalg.norm(vector) + 1e-300))
        before, estimate = estimate, float(np.linalg.norm(vector))
        if round_ >= 3 and (estimate < 0.2 or estimate < 1.002 * before):
            break
    return estimate
