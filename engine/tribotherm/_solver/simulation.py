"""A run as a generator of frames."""

from collections.abc import Generator

import numpy as np

from .._frame import Frame
from .._linalg.threads import single_threaded_blas
from .._mesh.mesh import Mesh
from .._physics.problem import Problem
from .._scene.scene import Scene
from .stepper import Stepper


def every_step(scene: Scene, mesh: Mesh) -> Generator[Frame]:
    # An overflow is caught by the convergence check, which explains it better than a warning.
    with np.errstate(over="ignore", invalid="ignore"):
        stepper = Stepper(Problem(scene, mesh))
    iterations, residual = 0, 0.0
    for step in range(scene.time.steps + 1):
        time = float(f"{step * scene.time.step:.15g}")
        if step:
            with single_threaded_blas(), np.errstate(over="ignore", invalid="ignore"):
                iterations, residual = stepper.advance(time)
        # Copies, so that nothing a caller does to a frame can change the run.
        state = stepper.displacement.copy(), stepper.velocity.copy(), stepper.temperature[:, 0].copy()
        yield Frame(step, time, *state, iterations, residual)
