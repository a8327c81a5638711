"""What the window runs in child processes. Importing this loads no Qt."""

import time
import warnings
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

import tribotherm
from tribotherm import Frame, Mesh, ModelWarning, Scene

PROGRESS_MARK = "progress\t"


def steps(scene: Scene, mesh: Mesh) -> Generator[Frame | int | str]:
    """A frame for each stored step, the number of each other one (to show progress and to pause on), and warnings."""
    with warnings.catch_warnings(record=True) as caught:
        for frame in tribotherm.simulate(scene.changed({"time.store_every": 1}), mesh):
            yield from (str(warning.message) for warning in caught if warning.category is ModelWarning)
            caught.clear()
            yield frame if scene.time.stores(frame.step) else frame.step


def convergence(folder: Path, scene: Scene, grid: dict[str, Any]) -> dict[str, Any]:
    study = tribotherm.convergence_study(scene, **grid, progress=_printed_progress())
    return {"orders": study.orders(), "files": study.save(folder)}


def paper(folder: Path, bunny: Path | str | None, quick: bool) -> dict[str, Any]:
    return tribotherm.reproduce_paper(
        folder, bunny=bunny and _file_of(bunny), quick=quick, progress=_printed_progress()
    )


def with_bunny(scene: Scene, bunny: Path | str) -> Scene:
    return tribotherm.with_bunny(scene, _file_of(bunny))


def _file_of(bunny: Path | str) -> Path:
    return tribotherm.download_bunny() if bunny == "download" else Path(bunny)


def _printed_progress() -> Callable[[str, float], None]:
    last = 0.0

    def report(stage: str, share: float) -> None:
        nonlocal last
        if time.monotonic() - last > 0.2:
            last = time.monotonic()
            print(f"{PROGRESS_MARK}{share}\t{stage}", flush=True)

    return report
