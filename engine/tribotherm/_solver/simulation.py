"""A run as a generator of frames."""

import warnings
from collections.abc import Generator, Iterator
from contextlib import contextmanager

import numpy as np

from .._errors import ModelWarning, TribothermError
from .._frame import Frame
from .._linalg.threads import single_threaded_blas
from .._mesh.mesh import Mesh
from .._physics.problem import Problem
from .._scene.mistakes import key_name
from .._scene.scene import Scene
from .accounts import Accounts
from .marching import March
from .validity import ValidityWatch


def every_step(scene: Scene, mesh: Mesh) -> Generator[Frame]:
    for key, reason in scene.warnings():
        location = [int(part) if part.isdigit() else part for part in key.split(".")]
        warnings.warn(f"{key_name(location)}: {reason}", ModelWarning, stacklevel=1)
    with _numerical_trouble_explained():
        problem = Problem(scene, mesh)
        march = March(problem)
        accounts, validity = Accounts(problem, march.state, march.first_pairs), ValidityWatch(problem)
    time = 0.0
    for step in range(scene.time.steps + 1):
        start, time, iterations, residual = time, float(f"{step * scene.time.step:.15g}"), 0, 0.0
        with single_threaded_blas(), _numerical_trouble_explained():
            for solution in march.advance(start, time) if step else ():
                accounts.record(solution)
                validity.examine(solution, accounts.strain)
                iterations, residual = iterations + solution.rounds, max(residual, solution.residual)
            fields = accounts.fields(time) if scene.time.stores(step) else {}
        # Copies, so that nothing a caller does to a frame can change the run.
        state = march.state.displacement.copy(), march.state.velocity.copy(), march.state.temperature[:, 0].copy()
        yield Frame(
            step, time, *state, iterations, residual, fields, accounts.energy(), accounts.foundation_forces.copy()
        )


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
