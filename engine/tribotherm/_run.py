"""From a scene to frames, and to a result file."""

from collections.abc import Callable, Generator
from itertools import chain
from pathlib import Path

from ._errors import TribothermError
from ._files import PathLike, draft_name, explained
from ._frame import Frame
from ._mesh.keeping import build_mesh, check_dimension
from ._mesh.mesh import Mesh
from ._result import Result
from ._scene.scene import Scene


def simulate(scene: Scene, mesh: Mesh | None = None) -> Generator[Frame]:
    """Yield the initial state, then each stored step as soon as it has converged.

    `mesh` stands in for `build_mesh(scene)`. A step that does not converge raises `ConvergenceError`.
    """
    yield from (frame for frame in _every_step(scene, mesh or build_mesh(scene)) if scene.time.stores(frame.step))


def run(
    scene: Scene,
    path: PathLike,
    *,
    mesh: Mesh | None = None,
    overwrite: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """Simulate into a result file and open it. If a step fails, the file keeps the frames before it.

    `progress(done, total)` counts steps, and may raise to stop.
    """
    path = Path(path)
    check_destination(path, overwrite)
    mesh = mesh or build_mesh(scene)
    frames = _every_step(scene, mesh)
    first = next(frames)  # an older result gives way only to a run that has proved able to start
    with explained("replace", path):
        path.unlink(missing_ok=True)
    with Result.create(path, scene, mesh) as result:
        for frame in chain([first], frames):
            if scene.time.stores(frame.step):
                result.append(frame)
            if progress:
                progress(frame.step, scene.time.steps)
    return Result(path)


def suggest_step(scene: Scene, mesh: Mesh | None = None) -> float:
    """A time step that follows the body's rigid motion: 120 steps to a turn, and at least 100 to the run."""
    from ._physics.scales import suggested_step

    return suggested_step(scene, mesh or build_mesh(scene))


def _every_step(scene: Scene, mesh: Mesh) -> Generator[Frame]:
    from ._solver.simulation import every_step  # Numba is slow to import, and most commands do without it

    check_dimension(mesh, scene)
    return every_step(scene, mesh)


def check_destination(path: Path, overwrite: bool) -> None:
    """Refuse before the work, not after it."""
    if path.exists() and not overwrite:
        raise TribothermError(f"{path} exists already. Choose another name, or ask to overwrite it (--overwrite).")
    with explained("write", path):
        trial = draft_name(path)
        trial.touch()
        trial.unlink()
