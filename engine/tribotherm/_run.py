"""From a scene to frames, and to a result file."""

import errno
import shutil
import time
import warnings
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ._errors import ModelWarning, TribothermError
from ._files import PathLike, draft_name, explained
from ._frame import Frame
from ._mesh.foundations import Obstacle
from ._mesh.keeping import build_mesh, check_dimension
from ._mesh.mesh import Mesh
from ._result import Result
from ._result_file import Header
from ._scene.obstacles import Imported
from ._scene.scene import Scene
from ._sizing import estimate, require_memory, sized
from ._writer import Writer

if TYPE_CHECKING:
    from ._solver.simulation import Simulation

# A resumed run solves the steps since the last checkpoint again. Checkpoints take at most a fiftieth of the time.
CHECKPOINT_SECONDS, CHECKPOINT_SHARE = 1.0, 0.02


def simulate(scene: Scene, mesh: Mesh | None = None) -> Generator[Frame]:
    """Yield the initial state, then each stored step as soon as it has converged.

    `mesh` stands in for `build_mesh(scene)`. A step that does not converge raises `ConvergenceError`.
    """
    simulation = _started(_new_header(scene, mesh))
    yield simulation.frame()
    while simulation.step < scene.time.steps:
        simulation.advance()
        if scene.time.stores(simulation.step):
            yield simulation.frame()


def run(
    scene: Scene,
    path: PathLike,
    *,
    mesh: Mesh | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """Simulate into a result file and open it. If a step fails, the file keeps the frames before it.

    With `resume` an existing result of the same scene is carried on, to the scene's end time, which may be later than
    before. `progress(done, total)` counts steps, and may raise to stop.
    """
    with closing(record(scene, path, mesh=mesh, overwrite=overwrite, resume=resume)) as steps:
        for step in steps:
            if progress:
                progress(step, scene.time.steps)
    return Result(path)


def record(
    scene: Scene, path: PathLike, *, mesh: Mesh | None = None, overwrite: bool = False, resume: bool = False
) -> Generator[int]:
    """As `run`, but yields the number of each step once it is in the file."""
    path = Path(path)
    resume = resume and path.exists()
    check_destination(path, overwrite or resume)
    if resume:
        with Result(path) as earlier:
            check_same_scene(earlier, scene)
            if earlier.complete and earlier.scene.time.steps == scene.time.steps:
                yield scene.time.steps
                return
            header = replace(earlier._file.header, scene=scene)
            checkpoint = earlier._file.store.checkpoint()
        _warn_of_edited_surfaces(header)
    else:
        header = _new_header(scene, mesh)
        checkpoint = b""
    # An older result gives way only to a run that has proved able to start.
    simulation = _started(header, checkpoint)
    _check_room(path, estimate(scene, header.mesh).disk * (not resume))
    writer = Writer.resumed(path, scene) if resume else Writer.new(path, header, len(simulation.checkpoint()))
    with closing(writer):
        stored_step, due = writer.last_step, time.monotonic() + CHECKPOINT_SECONDS
        while True:
            if scene.time.stores(simulation.step) and simulation.step > stored_step:
                writer.append(simulation.frame())
            finished, now = simulation.step >= scene.time.steps, time.monotonic()
            if finished or now > due:
                writer.keep_checkpoint(simulation.checkpoint())
                due = now + max(CHECKPOINT_SECONDS, (time.monotonic() - now) / CHECKPOINT_SHARE)
            yield simulation.step
            if finished:
                return
            simulation.advance()


def suggest_step(scene: Scene, mesh: Mesh | None = None) -> float:
    """A time step that follows the body's rigid motion: 120 steps to a turn, and at least 100 to the run."""
    from ._physics.scales import suggested_step

    return suggested_step(scene, mesh or build_mesh(scene))


def _new_header(scene: Scene, mesh: Mesh | None) -> Header:
    return Header(scene, mesh or build_mesh(scene), [Obstacle.of(each) for each in scene.foundation], scene.time.end)


def _started(header: Header, checkpoint: bytes = b"") -> "Simulation":
    check_dimension(header.mesh, header.scene)
    require_memory(estimate(header.scene, header.mesh).memory)
    from ._solver.simulation import Simulation  # Numba is slow to import, and most commands do without it

    return Simulation(header.scene, header.mesh, header.obstacles, checkpoint, header.first_end)


def _warn_of_edited_surfaces(header: Header) -> None:
    for foundation, stored in zip(header.scene.foundation, header.obstacles, strict=True):
        if isinstance(foundation.geometry, Imported) and foundation.geometry.file.exists():
            with suppress(TribothermError):
                if all(map(np.array_equal, Obstacle.of(foundation).surface or (), stored.surface or ())):
                    continue
            warnings.warn(
                f"{foundation.geometry.file} has changed since the run began. "
                f"The run goes on with the surface of {foundation.name} that the result holds.",
                ModelWarning,
                stacklevel=1,
            )


def check_same_scene(result: Result, scene: Scene) -> None:
    """The folders of files do not count, as the result holds its mesh and surfaces, and may have been moved."""

    def leaves(value: object, key: str) -> dict[str, object]:
        if isinstance(value, list | dict):
            entries = value.items() if isinstance(value, dict) else enumerate(value)
            return {leaf: end for name, each in entries for leaf, end in leaves(each, f"{key}.{name}").items()}
        return {key[1:]: Path(str(value)).name if key.endswith(".file") else value}

    then, now = (leaves(each.to_dict(), "") for each in (result.scene, scene))
    if changed := [key for key in then | now if key != "time.end" and then.get(key) != now.get(key)]:
        raise TribothermError(
            f"Cannot resume {result.path}: it was run with another {changed[0]}. Only time.end may change."
        )
    if scene.time.steps < result.scene.time.steps and len(result) and scene.time.steps <= result[-1].step:
        raise TribothermError(f"Cannot resume {result.path}: it is at t = {result.time_of(-1):g} already.")


def check_destination(path: Path, overwrite: bool) -> None:
    """Refuse before the work, not after it."""
    if path.exists() and not overwrite:
        raise TribothermError(f"{path} exists already. Choose another name, or use --resume or --overwrite.")
    with explained("write", path):
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, "")
        trial = draft_name(path)
        trial.touch()
        trial.unlink()


def _check_room(path: Path, needed: float) -> None:
    if needed > (free := shutil.disk_usage(path.absolute().parent).free):
        warnings.warn(
            f"The result will take about {sized(needed)}, and {sized(free)} are free. Raise time.store_every.",
            stacklevel=1,
        )
