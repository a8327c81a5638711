import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import pyvista
import trimesh
from matplotlib import colormaps
from PIL import Image
from pxr import Usd, UsdGeom

import tribotherm
from helpers import block, plane, skidding_block

PLASMA = tribotherm.Look(colour_map="plasma")


@pytest.fixture(params=[2, 3])
def result(request, tmp_path_factory):
    with tribotherm.run(skidding_block(request.param), tmp_path_factory.mktemp("run") / "r.h5") as made:
        yield made


def final_state(result):
    """Points in 3D, and temperatures."""
    points = result.mesh.points + result[-1].displacement
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1]))), result[-1].temperature


def test_ply_sequence(result, tmp_path):
    files = tribotherm.export(result, tmp_path / "film.ply", temperature_range=(0, 2), look=PLASMA)
    assert [file.name for file in files[:21]] == [f"film_{index:04}.ply" for index in range(21)]
    surface, (points, temperature) = trimesh.load_mesh(files[20], process=False), final_state(result)
    nodes = np.linalg.norm(surface.vertices[:, None] - points, axis=2).argmin(axis=1)
    assert np.allclose(surface.vertices, points[nodes], atol=1e-6)
    assert np.allclose(surface.visual.vertex_colors, 255 * colormaps["plasma"](temperature[nodes] / 2), atol=1)
    assert surface.is_volume == (result.mesh.dimension == 3)


def test_paraview_series(result, tmp_path):
    tribotherm.export(result, tmp_path / "a & b.pvd")
    reader = pyvista.get_reader(tmp_path / "a & b.pvd")
    assert reader.time_values == [frame.time for frame in result]
    reader.set_active_time_point(20)
    grid, (points, temperature) = reader.read()[0], final_state(result)
    assert np.array_equal(grid.points, points)
    assert np.array_equal(grid["temperature"], temperature)
    assert grid.n_cells == len(result.mesh.cells)


@pytest.mark.parametrize("suffix", [".usdc", ".usda", ".USD"])
def test_usd_stage(result, tmp_path, suffix):
    film, ramp = tribotherm.export(result, tmp_path / f"film{suffix}")
    stage = Usd.Stage.Open(str(film))
    assert (stage.GetStartTimeCode(), stage.GetEndTimeCode(), UsdGeom.GetStageUpAxis(stage)) == (1, 21, "Z")
    body, (points, temperature) = stage.GetPrimAtPath("/Tribotherm/body"), final_state(result)
    nodes, (low, high) = result.mesh.visible_surface()[0], result.temperature_range()
    assert np.allclose(body.GetAttribute("points").Get(21), points[nodes], atol=1e-6)
    assert np.allclose(body.GetAttribute("primvars:temperature").Get(21), temperature[nodes], atol=1e-6)
    lookup = np.array(body.GetAttribute("primvars:st").Get(21))[:, 0]
    assert np.allclose(lookup, (temperature[nodes] - low) / (high - low), atol=1e-3)
    assert stage.GetPrimAtPath("/Tribotherm/Materials/Temperature/Ramp").GetAttribute(
        "inputs:file"
    ).Get().resolvedPath == str(ramp)
    floor = np.array(stage.GetPrimAtPath("/Tribotherm/floor").GetAttribute("points").Get())
    assert floor[:, result.mesh.dimension - 1].max() == 0
    assert floor[:, 0].min() < 0 < points[:, 0].max() < floor[:, 0].max()


def test_usd_takes_any_names_and_many_frames(tmp_path):
    names = ["Materials", "2 <wall>/é", "2 <wall>/é", ""]
    scene = block(2, end=1.2, name="Materials", foundations=[plane([0, 1], name=name) for name in names])
    with tribotherm.run(scene, tmp_path / "r.h5") as result:
        film, _ = tribotherm.export(result, tmp_path / "f.usdc")
    stage = Usd.Stage.Open(str(film))
    meshes = [prim for prim in stage.Traverse() if prim.IsA(UsdGeom.Mesh)]
    assert [prim.GetDisplayName() for prim in meshes] == ["Materials", *names]
    assert meshes[0].GetAttribute("points").GetNumTimeSamples() == 121


def test_picture_shows_the_heat(result, tmp_path):
    (file,) = tribotherm.export(result, tmp_path / "p.png")
    red, _, blue = np.array(Image.open(file).convert("RGB"), int)[:, :900].transpose(2, 0, 1)
    cold, warm = np.nonzero(blue > red + 40)[0], np.nonzero(red > blue + 40)[0]
    assert len(cold) > 10_000
    assert len(warm) > 1_000
    assert warm.mean() > cold.mean()  # the heat is at the bottom


def test_a_stopped_export_leaves_the_earlier_one(result, tmp_path):
    (tmp_path / "film.usdc").write_text("earlier")

    def stop(done, _):
        if done == 5:
            raise tribotherm.CancelledError

    with pytest.raises(tribotherm.CancelledError):
        tribotherm.export(result, tmp_path / "film.usdc", progress=stop)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("film.usdc", "earlier")]


def test_blender_renders_shape_and_colour(blender, tmp_path):
    # Uniformly heated from 0 to 1, and swelling with it, while it moves 1.5 along x above the floor.
    scene = block(
        step=0.1,
        end=1,
        heat_source=1,
        initial_velocity=[1.5, 0, 0],
        placement={"translation": [-1.25, -0.5, 0.3]},
        material={"thermal_stress": 52, "absolute_temperature": 0, "viscous_mu": 0, "viscous_lambda": 0},
        foundations=[plane([0, 0, 1])],
    )
    with tribotherm.run(scene, tmp_path / "r.h5") as result:
        film, _ = tribotherm.export(result, tmp_path / "film.usdc", look=PLASMA)
        points = [result.mesh.points + result[index].displacement for index in (0, 10)]
    subprocess.run([blender, Path(__file__).with_name("render_in_blender.py"), film, tmp_path, "1", "11"], check=True)
    assert json.loads((tmp_path / "scene.json").read_text()) == {"meshes": ["body", "floor"], "frames": [1, 11]}

    for frame, shade, corners in zip((1, 11), (0.0, 1.0), points, strict=True):
        image = np.array(Image.open(tmp_path / f"{frame}.png").convert("RGB"), int)  # from above, 40 pixels a unit
        body = np.ptp(image, axis=2) > 70
        columns = np.flatnonzero(body.any(axis=0))
        assert [columns[0], columns[-1] + 1] == pytest.approx(
            80 + 40 * np.array([corners[:, 0].min(), corners[:, 0].max()]), abs=1.5
        )
        assert np.median(image[body], axis=0) == pytest.approx(255 * np.array(colormaps["plasma"](shade)[:3]), abs=12)
        vacant = image[76:84, 136:144] if frame == 1 else image[76:84, 16:24]
        assert vacant.mean(axis=(0, 1)) == pytest.approx([158, 163, 171], abs=12)  # the floor
    assert np.ptp(points[1][:, 0]) == pytest.approx(1.2, abs=0.01)
