"""Warnings for a run that leaves the range in which its model holds."""

import warnings

import numpy as np

from .._errors import ModelWarning
from .._physics.problem import Problem
from .._physics.scales import allowed_depth
from .._scene.laws.compliance import AutomaticCompliance
from .balance import Solution

# Linear kinematics swell a body that has turned this far by 3%.
LINEAR_DEGREES = 10
STRAIN_LIMITS = {"linear": 0.1, "corotational": 0.3}
SUNK_SHARE = 0.15  # of the body's size
STRAINED_SHARE = 0.05  # of the volume; a few cells at a point of contact do not count


class ValidityWatch:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._said = problem, set[str]()
        mesh = problem.mesh
        self._size, self._volume = np.ptp(mesh.points, axis=0).max(), mesh.volumes.sum()
        self.strain_limit = STRAIN_LIMITS[problem.scene.body[0].kinematics]
        # The volume's mean of a displacement's gradient, as weights on the nodes.
        weighted = problem.elements.gradients * (mesh.volumes / mesh.volumes.sum())[:, None, None]
        self._mean_slope = np.array(
            [np.bincount(mesh.cells.ravel(), axis.ravel()) for axis in np.moveaxis(weighted, 2, 0)]
        )

    def examine(self, solution: Solution, strained_volume: float) -> None:
        kinematics, time = self._problem.scene.body[0].kinematics, solution.interval.time
        slope = self._mean_slope @ solution.state.displacement
        if kinematics == "linear" and np.degrees(np.linalg.norm(slope - slope.T) / 8**0.5) > LINEAR_DEGREES:
            self._say(
                time,
                f"the body has turned by more than {LINEAR_DEGREES}°, and swells. Use corotational kinematics.",
            )
        if strained_volume > STRAINED_SHARE * self._volume:
            limit = self.strain_limit
            self._say(time, f"strains exceed {limit:.0%}, beyond which {kinematics} kinematics are only a rough guide.")
        for foundation, (_, part) in zip(self._problem.scene.foundation, solution.pairs.groups(), strict=True):
            law, depth = foundation.compliance, solution.reaction.depth[part].max(initial=0)
            if depth > SUNK_SHARE * self._size:
                self._say(time, f"the body has sunk far into {foundation.name}. Its compliance may be too soft.")
            if isinstance(law, AutomaticCompliance) and depth > allowed_depth(law, self._size):
                self._say(
                    time,
                    f"the body is deeper in {foundation.name} than allowed. Give a linear law with a greater hardness.",
                )

    def _say(self, time: float, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warnings.warn(f"From t = {time:.6g} {message}", ModelWarning, stacklevel=1)
