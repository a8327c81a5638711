"""What the window runs in child processes. Importing this loads no Qt."""

from collections.abc import Generator

from tribotherm import Frame, Mesh, Scene, simulate


def steps(scene: Scene, mesh: Mesh) -> Generator[Frame | int]:
    """A frame for each stored step, and the number of each other one, to show progress and to pause on."""
    for frame in simulate(scene.changed({"time.store_every": 1}), mesh):
        yield frame if scene.time.stores(frame.step) else frame.step
