"""What large problems use: multigrid, the dense response, refinement, and the estimate."""

import numpy as np
import pytest
import trimesh

import tribotherm
from helpers import assert_agrees, block, command, hard_floor, last_frame, real, skidding_block, write_obj
from tribotherm._mesh.refining import fitted, refined
from tribotherm._mesh.tetwild import filled
from tribotherm._solver import methods
from tribotherm._solver.simulation import Simulation

HELD = [{"region": {"box": [[0, 0, 1], [1, 1, 2]]}, "x": 0, "z": "-t"}]


@pytest.mark.parametrize(
    "scene",
    [
        skidding_block(edge=0.08, end=0.12),
        skidding_block(edge=0.1, end=0.12).changed(
            {"foundation.0.friction.bound": 60, "body.0.initial_velocity.0": 0.2}
        ),
        skidding_block(2, edge=0.025, end=0.12, kinematics="corotational"),
        skidding_block(edge=0.1, end=0.08, displacement=HELD),
        real(end=0.008, foundations=[hard_floor()], initial_velocity=[1, 0, 0]).changed({"body.0.mesh.edge": 0.009}),
    ],
    ids=["slipping", "sticking", "2D turning", "held", "steel"],
)
def test_multigrid_gives_what_the_factor_does(scene):
    direct, iterative = (last_frame(scene.changed({"solver.linear": name})) for name in ("factor", "multigrid"))
    assert direct.fields["contact_state"].any()
    for name in ("velocity", "temperature"):
        expected = getattr(direct, name)
        assert getattr(iterative, name) == pytest.approx(expected, abs=2e-4 * max(np.ptp(expected), 1e-3))


def test_multigrid_agrees_with_the_reference(shared, tmp_path):
    scene = tribotherm.load_scene(shared / "reference" / "drop-friction.toml").changed({"solver.linear": "multigrid"})
    with tribotherm.run(scene, tmp_path / "r.h5") as result:
        assert_agrees(result.summary(), shared / "reference" / "drop-friction.expected.json", 0)


def test_the_dense_response_changes_no_answer(monkeypatch):
    scene = skidding_block(edge=0.08, end=0.14).changed(
        {"foundation.0.friction.bound": 60, "body.0.initial_velocity.0": 0.2}
    )
    dense = last_frame(scene)
    assert (dense.fields["contact_state"] == 2).sum() > 100
    monkeypatch.setattr(methods, "MOST_DENSE_PAIRS", 0)
    assert last_frame(scene).velocity == pytest.approx(dense.velocity, abs=1e-5)


def test_little_memory_brings_multigrid_and_too_little_a_refusal(monkeypatch, tmp_path):
    scene = block(edge=0.05)
    mesh = tribotherm.build_mesh(scene)
    for gigabytes, solver in (("8", "factor"), ("0.6", "multigrid")):
        monkeypatch.setenv("TRIBOTHERM_MEMORY", gigabytes)
        assert tribotherm.estimate(scene, mesh).solver == Simulation(scene, mesh)._inverter.name == solver
    monkeypatch.setenv("TRIBOTHERM_MEMORY", "0.25")
    tribotherm.save_scene(scene, tmp_path / "s.toml")
    done = command("run", tmp_path / "s.toml", "-o", tmp_path / "r.h5")
    assert "of memory, and there are 250 MB" in done.stderr
    assert (done.returncode, (tmp_path / "r.h5").exists()) == (1, False)


def test_refining_keeps_the_shape_and_leaves_no_gap():
    mesh = tribotherm.build_mesh(block(mesh={"shape": "sphere", "radius": 1, "edge": 0.4}))
    fine = refined(mesh)
    assert (len(fine.cells), len(fine.boundary)) == (8 * len(mesh.cells), 4 * len(mesh.boundary))
    assert fine.volumes == pytest.approx(np.repeat(mesh.volumes / 8, 8))


def test_fitting_raises_no_bumps_on_a_flat_face_beside_a_blunted_rim():
    box = trimesh.creation.box(bounds=[[0, 0, 0], [1, 1, 1]])
    mesh = tribotherm.build_mesh(block(mesh={"shape": "box", "size": [1, 1, 1], "edge": 0.25}))
    points = mesh.points - mesh.points.min(axis=0)
    points[(points[:, 0] == 1) & (points[:, 2] == 1), 2] -= 0.01
    blunted = refined(tribotherm.Mesh.from_cells(points, mesh.cells))
    assert blunted.volumes.sum() < 0.999
    fine = fitted(blunted, tribotherm.Surface(box.vertices, box.faces), reach=0.06)
    assert fine.points[:, 2].max() == pytest.approx(1, abs=1e-12)
    assert fine.volumes.sum() > 0.9993


def test_a_node_that_tetwild_leaves_beside_a_flat_face_is_put_back(monkeypatch):
    box = trimesh.creation.box([1, 1, 1])
    made = tribotherm.build_mesh(block(mesh={"shape": "box", "size": [1, 1, 1], "edge": 0.25}))
    points = (made.points - made.points.min(axis=0) - 0.5) / 3**0.5
    points[np.linalg.norm(points - [0, 0, -1], axis=1).argmin(), 2] -= 3e-4
    monkeypatch.setattr("pytetwild.tetrahedralize", lambda *_, **__: (points, made.cells))
    mesh = filled(tribotherm.Surface(box.vertices, box.faces), edge=0.25, halvings=0)
    assert mesh.points[:, 2].min() == pytest.approx(-0.5, abs=1e-12)


def test_a_fine_mesh_lies_on_the_surface_and_keeps_its_edges(tmp_path):
    path = write_obj(tmp_path / "drum.obj", trimesh.creation.cylinder(1, 1, sections=256))
    mesh = tribotherm.tetrahedralize(path, edge=0.1)
    report, outer = mesh.report(), mesh.points[np.unique(mesh.boundary)]
    radii = np.hypot(outer[:, 0], outer[:, 1])
    assert len(mesh.cells) % 8 == 0
    assert np.abs(outer[radii < 0.9, 2]) == pytest.approx(0.5, abs=1e-9)
    # Facets straddle the curved side, so their corners lie outside it by less than a chord's sag.
    assert radii[np.abs(outer[:, 2]) < 0.49] == pytest.approx(1, abs=0.1**2 / 8)
    assert report["volume"] == pytest.approx(np.pi, rel=7e-4)
    assert (report["mean_quality"] > 0.75, report["min_quality"] > 0.15) == (True, True)
