"""Physics against answers that are known exactly."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import tribotherm
from helpers import block, friction, heating, last_frame, mean, plane, skidding_block, up

both_dimensions = pytest.mark.parametrize("dimension", [2, 3])


def underside(dimension, height=0.0):
    return {"box": [up(dimension, height), [1] * (dimension - 1) + [height]]}


def side(dimension, x):
    return {"box": [[x] + [0] * (dimension - 1), [x] + [1] * (dimension - 1)]}


@both_dimensions
def test_free_fall(dimension):
    frame = last_frame(block(dimension, body_force=up(dimension, -6), material={"density": 2}))
    assert np.allclose(frame.velocity, up(dimension, -3 * 0.2), atol=1e-7)
    assert np.allclose(frame.displacement, up(dimension, -3 * 0.2 * (0.2 + 0.01) / 2), atol=1e-7)


@both_dimensions
def test_resting_depth_is_weight_over_hardness(dimension):
    scene = block(dimension, step=0.2, end=12, body_force=up(dimension, -2), foundations=[plane(up(dimension))])
    scene = scene.changed({"body.0.material.lame_mu": 1e5, "body.0.contact_region": underside(dimension)})
    bottom = tribotherm.build_mesh(scene).points[:, -1] == 0
    assert last_frame(scene).displacement[bottom, -1] == pytest.approx(-2 / 500, rel=5e-3)


@pytest.mark.parametrize(("dimension", "modulus"), [(2, 4 * 40 * 100 / 140), (3, 40 * 260 / 100)])
def test_tension_gives_youngs_modulus(dimension, modulus):
    pulls = [{"region": side(dimension, x), "value": up(dimension, 0, pull)} for x, pull in ((0, -1), (1, 1))]
    scene = block(dimension, step=0.5, end=10, traction=pulls)
    x = tribotherm.build_mesh(scene).points[:, 0]
    assert np.allclose(last_frame(scene).displacement[:, 0], (x - 0.5) / modulus, atol=1e-6)


@both_dimensions
def test_free_thermal_expansion_and_its_cooling(dimension):
    material = {"thermal_stress": 2, "reference_temperature": 20, "absolute_temperature": 3, "heat_capacity": 5}
    scene = block(dimension, step=0.5, end=60, initial_temperature=21, material=material | {"conductivity": 5})
    frame, points = last_frame(scene), tribotherm.build_mesh(scene).points
    stiffness = 2 * 40 + dimension * 60
    rise = 1 / (1 + 3 * 2 * dimension * 2 / stiffness / 5)  # expanding takes heat
    assert frame.temperature - 20 == pytest.approx(rise, rel=1e-5)
    assert np.allclose(frame.displacement, 2 * rise / stiffness * (points - 0.5), atol=1e-6)


@both_dimensions
def test_conduction_decays_a_cosine(dimension):
    mesh = {"shape": "box" if dimension == 3 else "rectangle", "size": [1] + [0.1] * (dimension - 1), "edge": 0.025}
    scene = block(dimension, step=0.002, end=0.5, mesh=mesh, initial_temperature="cos(pi*x)", material={"density": 2})
    x = tribotherm.build_mesh(scene).points[:, 0]
    assert np.allclose(last_frame(scene).temperature, np.exp(-0.05 * np.pi**2 * 0.5) * np.cos(np.pi * x), atol=1e-3)


def test_heat_source_of_time_and_place():
    scene = block(heat_source="3 * x^2 * t", material={"heat_capacity": 2})
    expected = sum(0.01 * 0.01 * step for step in range(21)) / 2
    assert mean(tribotherm.build_mesh(scene), last_frame(scene).temperature) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("coefficient", [0.5, 2])
def test_exchange_warms_a_good_conductor_exponentially(coefficient):
    floor = plane([0, 1], acts="always", exchange={"coefficient": coefficient, "temperature": 10})
    bottom = {"box": [[0, 0], [1, 0]]}
    scene = block(2, end=1, foundations=[floor], contact_region=bottom, material={"conductivity": 1e5})
    assert last_frame(scene).temperature == pytest.approx(10 - 10 / (1 + 0.01 * coefficient) ** 100, rel=1e-4)


def test_exchange_and_heating_need_touch():
    floor = plane([0, 0, 1], [0, 0, -1], heating=heating(1), exchange={"coefficient": 1, "temperature": 10})
    assert not last_frame(block(foundations=[floor], initial_velocity=[1, 0, 0])).temperature.any()


def pushed(dimension, push, **settings):
    """A thin plate at rest on a floor whose friction can hold a force of 0.05."""
    mesh = {"shape": "box" if dimension == 3 else "rectangle", "size": up(dimension, 0.05, 1), "edge": 0.125}
    mesh["size"][1:-1] = [1] * (dimension - 2)
    floor = plane(up(dimension), hardness=1000, friction=friction(0.05), heating=heating(0.3))
    return block(
        dimension,
        mesh=mesh,
        placement={"translation": up(dimension, -0.001)},
        contact_region=underside(dimension, -0.001),
        body_force=up(dimension, -20, push),
        material={"lame_lambda": 0, "viscous_lambda": 0},  # so that its weight does not make it spread
        foundations=[floor],
        **settings,
    )


@both_dimensions
def test_sticking_is_exact_below_the_bound(dimension):
    scene = pushed(dimension, 0.5, end=2)
    bottom = tribotherm.build_mesh(scene).points[:, -1] < 0
    frame = last_frame(scene)
    assert not frame.displacement[bottom, :-1].any()
    assert frame.displacement[~bottom, 0].mean() > 0


@both_dimensions
def test_just_below_the_bound_edges_give_but_the_middle_holds(dimension):
    scene = pushed(dimension, 0.9, end=2)
    middle = np.isclose(tribotherm.build_mesh(scene).points, [0.5] * (dimension - 1) + [-0.001]).all(axis=1)
    assert last_frame(scene).displacement[middle, 0].tolist() == [0]


@both_dimensions
def test_slip_above_the_bound_follows_its_differential_equation(dimension):
    scene = pushed(dimension, 1.2, end=2, step=0.002)
    speed, distance = solve_ivp(lambda _, y: [1.2 - 1 / (1 + y[0]), y[0]], (0, 2), [0, 0], rtol=1e-9).y[:, -1]
    frame, mesh = last_frame(scene), tribotherm.build_mesh(scene)
    assert mean(mesh, frame.velocity)[0] == pytest.approx(speed, rel=3e-3)
    assert 0.05 * mean(mesh, frame.temperature) == pytest.approx(0.3 * distance, rel=5e-3)


def test_two_planes_share_the_weight_in_a_groove():
    planes = [plane([1, 1]), plane([-1, 1])]
    scene = block(2, step=0.2, end=12, body_force=[0, -2], foundations=planes, placement={"rotation": [0, 0, 45]})
    frame = last_frame(scene.changed({"body.0.material.lame_mu": 1e6, "body.0.material.viscous_mu": 1e4}))
    # Each plane meets one side, whose two corner nodes also carry an eighth of their other sides.
    assert frame.displacement[:, 1] == pytest.approx(-2 / (500 * 1.25), rel=1e-3)


def test_turning_the_whole_scene_turns_the_answer():
    scene = skidding_block().changed({"solver.tolerance": 1e-8})
    turn = scene.changed({"body.0.placement": {"rotation": [25, -40, 70]}}).body[0].placement.apply
    body = scene.body[0]
    turned = scene.changed(
        {
            "body.0.placement.rotation": [25, -40, 70],
            "body.0.placement.translation": turn(np.array([body.placement.translation]))[0],
            "body.0.body_force": turn(np.array([body.body_force]))[0],
            "body.0.initial_velocity": turn(np.array([body.initial_velocity]))[0],
            "foundation.0.geometry.normal": 3 * turn(np.array([[0, 0, 1.0]]))[0],
        }
    )
    straight, askew = last_frame(scene), last_frame(turned)
    assert np.allclose(askew.displacement, turn(straight.displacement), atol=1e-7)
    assert np.allclose(askew.temperature, straight.temperature, atol=1e-6)
