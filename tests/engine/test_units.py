"""SI scenes, the library of materials, and the examples that use them."""

import re

import numpy as np
import pytest
import pyvista
import trimesh
from pxr import Usd

import tribotherm
from helpers import block, hard_floor, last_frame, real
from tribotherm_resources import EXAMPLES


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("body.0.material.young", "210 GPa", 210e9),
        ("body.0.material.young", "3e4psi", 206842718.8),
        ("body.0.material.density", "7.85 g/cm^3", 7850),
        ("body.0.material.density", "2.7 g/cm3", 2700),
        ("body.0.material.density", "7850 kg/m³", 7850),
        ("body.0.material.expansion", "12e-6 /K", 12e-6),
        ("body.0.material.expansion", "12e-6 1/°C", 12e-6),
        ("body.0.material.heat_capacity", "0.46 J/(g K)", 460),
        ("body.0.initial_temperature", "20 °C", 20),
        ("body.0.initial_temperature", "300 K", 26.85),
        ("body.0.initial_temperature", "212 °F", 100),
        ("body.0.mesh.edge", "5 mm", 0.005),
        ("time.step", "20 µs", 2e-5),
        ("body.0.initial_temperature", "20 * x", "20 * x"),
    ],
)
def test_values_with_units(key, typed, value):
    found = real().changed({key: typed}).to_dict()
    for part in key.split("."):
        found = found[int(part) if part.isdigit() else part]
    assert found == pytest.approx(value)


@pytest.mark.parametrize(
    ("scene", "changes", "message"),
    [
        (real, {"body.0.material.young": "5 mm"}, "body.material.young: '5 mm' cannot be expressed in Pa"),
        (real, {"time.step": "5 blinks"}, "'blinks' is not a known unit"),
        (real, {"body.0.material.young": "1 m**9**9**9"}, "young"),
        (real, {"body.0.material.poisson": 0.5}, "between -1 and 0.5"),
        (real, {"body.0.material.lame_mu": 1}, "give one or the other"),
        (real, {"body.0.material": {"library": "cheese"}}, "no material 'cheese'"),
        (block, {"time.step": "5 ms"}, 'Set units = "SI"'),
        (block, {"body.0.material": {"library": "steel"}}, 'Set units = "SI"'),
    ],
)
def test_a_mistake_with_units_is_named(scene, changes, message):
    with pytest.raises(tribotherm.SceneError, match=re.escape(message)):
        scene().changed(changes)


def test_the_library_is_whole_and_sourced():
    library = tribotherm.materials()
    assert len(library) >= 12
    for name, material in library.items():
        assert re.search("https?://", material["source"])
        assert real(name).body[0].material.young == material["young"]


def test_own_material():
    tribotherm.save_material("cork", {"density": 200, "young": 2e7, "poisson": 0})
    assert real("cork").body[0].material.density == 200
    with pytest.raises(tribotherm.TribothermError, match="taken"):
        tribotherm.save_material("steel", {})


def test_engineering_constants_and_real_thermoelasticity():
    steel = {"library": "steel", "retardation_time": 0.01}
    frame = last_frame(real(steel, step=0.001, end=0.2, gravity=False, pressure=[{"value": "100 MPa"}], foundations=[]))
    warming = 293.15 * 3 * 11e-6 * 1e8 / (7900 * 470)  # Kelvin's, in compression
    assert frame.temperature - 20 == pytest.approx(warming, rel=0.02)
    assert np.ptp(frame.displacement[:, 0]) == pytest.approx(0.1 * (1e8 * 0.42 / 190e9 - 11e-6 * warming), rel=1e-3)


def test_locking_is_warned_of():
    assert "lock" in real("rubber").warnings()[0][1]
    assert real("steel").warnings() == []


def test_a_moving_foundation_moves_in_every_export(tmp_path):
    lift = hard_floor(
        geometry={"shape": "box", "centre": [0, 0, -0.01], "size": [0.4, 0.4, 0.02]}, motion={"velocity": [0, 0, 1]}
    )
    with tribotherm.run(real(end=0.01, foundations=[lift]), tmp_path / "r.h5") as result:
        for name in ("f.usdc", "f.ply", "f.pvd"):
            tribotherm.export(result, tmp_path / name)
    stage, series = Usd.Stage.Open(str(tmp_path / "f.usdc")), pyvista.get_reader(tmp_path / "f.pvd")
    for index, top in ((0, 0), (5, 0.01)):
        series.set_active_time_point(index)
        for points in (
            stage.GetPrimAtPath("/Tribotherm/floor").GetAttribute("points").Get(index + 1),
            trimesh.load_mesh(tmp_path / "f_foundations" / f"f_{index:04}.ply").vertices,
            series.read()[1].points,
        ):
            assert np.array(points)[:, 2].max() == pytest.approx(top, abs=1e-7)


def summary_of(name, folder):
    with tribotherm.run(tribotherm.load_scene(EXAMPLES / f"{name}.toml"), folder / "r.h5") as result:
        return result.summary()


def test_the_brake_example_fades(tmp_path):
    rows = summary_of("brake-pad", tmp_path)
    early, late = (
        np.hypot(*row["foundation_forces"][0][:2]) / -row["foundation_forces"][0][2] for row in (rows[2], rows[-1])
    )
    assert early == pytest.approx(0.4, rel=0.05)
    assert late < 0.85 * early


def test_the_ball_example_ends_up_rolling(tmp_path):
    assert summary_of("rolling-ball", tmp_path)[-1]["mean_velocity"][0] == pytest.approx(2 * 5 / 7, rel=0.05)


def test_the_ring_example_reaches_the_foot_of_the_stairs(tmp_path):
    x, _, z = summary_of("ring-on-stairs", tmp_path)[-1]["mean_displacement"]
    assert x > 0.55
    assert -0.37 < z < -0.2
