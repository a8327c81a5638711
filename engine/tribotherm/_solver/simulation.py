"""A run, step by step."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from .._errors import ModelWarning, TribothermError
from .._frame import Frame
from .._linalg.threads import single_threaded_blas
from .._mesh.foundations import Obstacle
from .._mesh.mesh import Mesh
from .._physics.problem import Problem
from .._scene.mistakes import key_name
from .._scene.scene import Scene
from .accounts import Accounts
from .checkpoint import packed, unpacked
from .inverses import Inverter
from .marching import March
from .renumbering import renumbered
from .validity import ValidityWatch


class Simulation:
    """From a `checkpoint` it goes on exactly as if it had never stopped. An unusable one starts it from time 0.

    `first_end` is the end time that an automatic hardness is chosen for, which must not change when a run is extended.
    """

    def __init__(
        self,
        scene: Scene,
        mesh: Mesh,
        obstacles: list[Obstacle],
        checkpoint: bytes = b"",
        first_end: float | None = None,
    ) -> None:
        for key, reason in scene.warnings():
            location = [int(part) if part.isdigit() else part for part in key.split(".")]
            warnings.warn(f"{key_name(location)}: {reason}", ModelWarning, stacklevel=1)
        self._time, memory = scene.time, unpacked(checkpoint) if checkpoint else None
        self.step, self._iterations, self._residual = 0, 0, 0.0
        with single_threaded_blas(), _numerical_trouble_explained():
            mesh, self._places = renumbered(mesh)
            problem = Problem(scene.changed({"time.end": first_end}) if first_end else scene, mesh, obstacles)
            self._inverter = Inverter(problem, memory["solver"] if memory else scene.solver.linear)
            self._march, self._validity = March(problem, self._inverter), ValidityWatch(problem)
            self._accounts = Accounts(problem, self._march.state, self._march.first_pairs, self._validity.strain_limit)
            if memory:
                self.step = memory["step"]
                self._march.recall(memory["march"])
                self._accounts.recall(memory["accounts"])

    def advance(self) -> None:
        start, self._iterations, self._residual = self._time.at(self.step), 0, 0.0
        with single_threaded_blas(), _numerical_trouble_explained():
            for solution in self._march.advance(start, self._time.at(self.step + 1)):
                self._accounts.record(solution, self._time.stores(self.step + 1))
                self._validity.examine(solution, self._accounts.survey.strained_volume)
                self._iterations += solution.rounds
                self._residual = max(self._residual, solution.residual)
        self.step += 1

    def frame(self) -> Frame:
        """Of a step that is stored. Its arrays are copies, so nothing that a caller does can change the run."""
        state, accounts = self._march.state, self._accounts
        nodal = state.displacement, state.velocity, state.temperature[:, 0]
        displacement, velocity, temperature = (each.take(self._places, axis=0) for each in nodal)
        with _numerical_trouble_explained():
            fields = {name: values.take(self._places, axis=0) for name, values in accounts.fields().items()}
        return Frame(
            self.step,
            self._time.at(self.step),
            displacement,
            velocity,
            temperature,
            self._iterations,
            self._residual,
            fields,
            accounts.energy(),
            accounts.foundation_forces.copy(),
        )

    def checkpoint(self) -> bytes:
        parts = {"march": self._march.remember(), "accounts": self._accounts.remember()}
        return packed({"step": self.step, "solver": self._inverter.name, **parts})


@contextmanager
def _numerical_trouble_explained() -> Iterator[None]:
    try:
        # An overflow is caught by the convergence check, which explains it better than a warning.
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            yield
    except np.linalg.LinAlgError:
        raise TribothermError(
            "The body's inertia or heat capacity is lost in rounding beside its stiffness or conductivity. "
            "Check the material's units, or use a smaller time step."
        ) from None
