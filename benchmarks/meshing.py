"""The paper's size of bunny: coarse and refined, beside plain TetWild at the same number of cells."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

import tribotherm
from common import SHARED, require_shared, verdict
from tribotherm import Mesh, Surface
from tribotherm._mesh.nearest import Nearest
from tribotherm._mesh.surface import refinements
from tribotherm._mesh.tetwild import filled

# As shares of the draft's edge length. Each gives about 230,000 tetrahedra.
EDGES = {"refined": 0.45, "plain": 0.25}


@contextmanager
def silenced() -> Iterator[None]:
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    yield
    sys.stdout.flush()
    os.dup2(kept, 1)


def surface_errors(mesh: Mesh, surface: Surface) -> tuple[float, float]:
    """The root mean square and the greatest distance, both ways, as shares of the diagonal."""
    shares = np.random.default_rng(0).dirichlet([1, 1, 1], len(mesh.boundary))[:, :, None]
    ways = (
        (surface.points, (mesh.points, mesh.boundary)),
        ((shares * mesh.points[mesh.boundary]).sum(axis=1), (surface.points, surface.triangles)),
    )
    distances = np.concatenate([Nearest(*target).distances(places) for places, target in ways])
    distances /= np.linalg.norm(np.ptp(surface.points, axis=0))
    return float(np.sqrt((distances**2).mean())), float(distances.max())


def main() -> bool:
    require_shared()
    surface, found = tribotherm.read_geometry(SHARED / "meshes" / "stanford-bunny.obj"), {}
    assert isinstance(surface, Surface)
    for name in EDGES:
        edge, began = EDGES[name] * surface.preset_edge("draft"), time.perf_counter()
        with silenced():
            mesh = filled(surface, edge, refinements(surface, edge) * (name == "refined"))
        seconds, report, errors = time.perf_counter() - began, mesh.report(), surface_errors(mesh, surface)
        found[name] = seconds, errors[0], report["mean_quality"]
        print(
            f"{name}: {report['cells']:,} tetrahedra in {seconds:.0f} s; "
            f"surface error {errors[0]:.2e}, at most {errors[1]:.2e}; "
            f"quality {report['mean_quality']:.2f}, at least {report['min_quality']:.2f}"
        )
    seconds, error, quality = np.divide(found["refined"], found["plain"])
    return all(
        [verdict("time", seconds, 1 / 3, "of plain"), verdict("surface error", error, 1, "of plain"), quality > 0.9]
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
