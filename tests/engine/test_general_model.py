"""General materials and boundary conditions, against closed forms."""

import re

import numpy as np
import pytest
from scipy.optimize import brentq

import tribotherm
from helpers import block, friction, last_frame, mean, plane, skidding_block

PAIRS = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]


def face(axis, at, dimension=3):
    return {"box": [[at if index == axis else end for index in range(dimension)] for end in (-9, 9)]}


def at_rest(scene):
    scene = scene.changed({"time.step": 20, "time.end": 400})
    return tribotherm.build_mesh(scene), last_frame(scene)


def strain_of(mesh, frame):
    slope = np.linalg.lstsq(np.column_stack([mesh.points, np.ones(len(mesh.points))]), frame.displacement)[0][:3]
    return np.array([(slope[i, j] + slope[j, i]) / (1 + (i == j)) for i, j in PAIRS])


def anisotropic():
    root = np.random.default_rng(3).normal(size=(6, 6))
    stiffness = np.round(10 * root @ root.T + 30 * np.eye(6), 3)
    return stiffness, {"lame_mu": None, "lame_lambda": None, "elasticity": stiffness}


def test_anisotropic_body_under_pressure():
    stiffness, material = anisotropic()
    mesh, frame = at_rest(block(edge=0.5, material=material, pressure=[{"value": 2}]))
    assert np.allclose(strain_of(mesh, frame), np.linalg.solve(stiffness, [-2, -2, -2, 0, 0, 0]), atol=1e-7)


def test_anisotropic_thermal_expansion():
    (stiffness, material), stress = anisotropic(), [[1, 0.2, -0.3], [0.2, 2, 0.5], [-0.3, 0.5, 0]]
    material |= {"thermal_stress": stress, "absolute_temperature": 0}
    mesh, frame = at_rest(block(edge=0.5, material=material, initial_temperature=1))
    assert np.allclose(strain_of(mesh, frame), np.linalg.solve(stiffness, [stress[i][j] for i, j in PAIRS]), atol=1e-7)


def test_anisotropic_conduction_keeps_a_linear_field_with_its_own_fluxes():
    conductivity, slope = np.array([[2, 0.5, 0.1], [0.5, 1, -0.3], [0.1, -0.3, 3]]), np.array([1, -2, 0.5])
    flux = conductivity @ slope
    sides = [{"region": face(axis, at), "value": flux[axis] * (2 * at - 1)} for axis in range(3) for at in (0, 1)]
    mesh, frame = at_rest(block(material={"conductivity": conductivity}, heat_flux=sides))
    assert np.allclose(frame.temperature, (mesh.points - 0.5) @ slope, atol=1e-7)


def test_two_layers_in_series():
    scene = block(
        2,
        material={"lame_mu": "10 + 30*step(x - 0.5)", "lame_lambda": 0, "conductivity": "1 + 3*step(x - 0.5)"},
        displacement=[{"region": face(0, 0, 2), "x": 0, "y": 0}, {"region": face(0, 1, 2), "x": 0.05}],
        temperature=[{"region": face(0, 0, 2), "value": 0}],
        convection=[{"region": face(0, 1, 2), "coefficient": 8, "temperature": 6}],
    )
    mesh, frame = at_rest(scene)
    x = mesh.points[:, 0]
    assert np.allclose(frame.displacement[:, 0], np.interp(x, [0, 0.5, 1], [0, 0.04, 0.05]), atol=1e-7)
    assert np.allclose(frame.temperature, np.interp(x, [0, 0.5, 1], [0, 4, 5]), atol=1e-6)


def test_graded_density_and_a_force_that_changes_in_time():
    scene = block(2, material={"density": "1 + 2*y"}, body_force=["(1 + 2*y) * t", 0], edge=0.1)
    assert mean(tribotherm.build_mesh(scene), last_frame(scene).velocity)[0] == pytest.approx(0.2 * 0.21 / 2, rel=1e-3)


@pytest.mark.parametrize("exponent", [0.3, 1, 2.5])
@pytest.mark.parametrize("dimension", [2, 3])
def test_power_law_creep_and_conduction(dimension, exponent):
    law = {"law": "power", "exponent": exponent, "scale": 0.5, "factor": "1 + t"}
    material = {
        "density": 1e-7,
        "lame_mu": 0,
        "lame_lambda": 0,
        "viscous_mu": 0.5,
        "viscous_lambda": 0,
        "conductivity": 1,
    }
    near, far = face(0, 0, dimension), face(0, 1, dimension)
    scene = block(
        dimension,
        step=0.25,
        end=1,
        material=material | {"viscosity_law": law, "conduction_law": law},
        displacement=[{"region": near, **dict.fromkeys("xyz"[:dimension], 0)}],
        pressure=[{"region": far, "value": -3}],
        temperature=[{"region": near, "value": 0}],
        heat_flux=[{"region": far, "value": 3}],
    )
    rate = brentq(lambda s: 2 * (1 + (s / 0.5) ** 2) ** ((exponent - 1) / 2) * s - 3, 0, 1e4)
    frame, x = last_frame(scene), tribotherm.build_mesh(scene).points[:, 0]
    assert np.allclose(frame.velocity[:, 0], rate * x, atol=2e-4 * rate)
    assert np.allclose(frame.temperature, rate * x, atol=2e-4 * rate)


def test_power_law_meets_the_papers_hypotheses():
    for exponent in (0.1, 4):
        law = block(material={"viscosity_law": {"law": "power", "exponent": exponent}}).body[0].material.viscosity_law
        rates = np.geomspace(1e-6, 1e9, 4000)
        slopes = np.diff(law.multiplier(rates**2) * rates) / np.diff(rates)
        assert 0.99 * min(1, exponent) / 100 < slopes.min() < slopes.max() < 1.01 * max(1, exponent) * 100


@pytest.mark.parametrize("speed", [1e-4, 2])
def test_a_driven_body_rubs(speed):
    floor = plane([0, 1], [0, 0.01], friction=friction(1), heating={"law": "linear", "coefficient": 3})
    scene = block(2, foundations=[floor], contact_region=face(1, 0, 2), displacement=[{"x": f"{speed} * t", "y": 0}])
    frame = last_frame(scene)
    assert mean(tribotherm.build_mesh(scene), frame.temperature) == pytest.approx(3 * speed * 0.2, rel=1e-6)


def test_a_plane_of_symmetry_gives_the_whole_bodys_answer():
    whole = skidding_block(mesh={"shape": "box", "size": [1, 1, 1], "edge": 0.25}).changed(
        {"foundation.0.friction.bound": 30, "body.0.contact_region": face(2, 0.02), "body.0.initial_velocity.0": 0.5}
    )
    mesh = tribotherm.build_mesh(whole)
    kept = mesh.points[:, 1] <= 0.5
    half = tribotherm.Mesh.from_cells(mesh.points, mesh.cells[kept[mesh.cells].all(axis=1)])
    *_, frame = tribotherm.simulate(whole.changed({"body.0.displacement": [{"region": face(1, 0.5), "y": 0}]}), half)
    assert np.allclose(frame.displacement, last_frame(whole).displacement[kept], atol=1e-6)


@pytest.mark.parametrize(
    ("material", "message"),
    [
        ({"density": "x - 0.5"}, "body.material.density is not positive at (0."),
        ({"conductivity": [[1, 2], [2, 1]]}, "conductivity is negative in some direction"),
        ({"conductivity": [[1, 2], [0, 1]]}, "must be symmetric"),
        ({"conductivity": np.eye(3)}, "conductivity is 3D, but the rectangle is 2D"),
        ({"lame_lambda": "-100 * x"}, "makes the body collapse"),
        ({"elasticity": np.eye(3)}, "give one or the other"),
        ({"lame_mu": None}, "needs lame_mu and lame_lambda"),
        ({"density": "1 + t"}, "unknown name 't'"),
        (
            {"viscosity_law": {"law": "power", "exponent": 1, "factor": "0.1 - t"}},
            "factor is not positive when t = 0.1",
        ),
        ({"conductivity": 0, "conduction_law": {"law": "power", "exponent": 2}}, "has no effect"),
    ],
)
def test_an_unusable_material_is_named(material, message):
    with pytest.raises(tribotherm.SceneError, match=re.escape(message)):
        last_frame(block(2, material=material))
