"""Corotational kinematics, the second-order scheme, and the energy account."""

import warnings

import numpy as np
import pytest

import tribotherm
from helpers import block, last_frame, plane, real, skidding_block, up


def volume(mesh, frame):
    return tribotherm.Mesh(mesh.points + frame.displacement, mesh.cells).volumes.sum()


def angular_momentum(mesh, frame):
    x, v = (
        np.pad(each, ((0, 0), (0, 3 - each.shape[1])))[mesh.cells]
        for each in (mesh.points + frame.displacement, frame.velocity)
    )
    corners = mesh.cells.shape[1]
    return (
        mesh.volumes @ (np.cross(x, v).sum(axis=1) + np.cross(x.sum(axis=1), v.sum(axis=1))) / (corners * (corners + 1))
    )


@pytest.mark.parametrize("material", ["steel", "rubber"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_five_turns_keep_volume_and_angular_momentum(dimension, material):
    spin = ["-2*pi*(y - 0.03)", "2*pi*(x - 0.05)", "pi*(y - 0.03)"][:dimension]
    mesh = {"shape": "box" if dimension == 3 else "rectangle", "size": [0.1, 0.06, 0.04][:dimension], "edge": 0.02}
    scene = real(material, mesh=mesh, end=5, gravity=False, initial_velocity=spin)
    scene = scene.changed({"time.step": tribotherm.suggest_step(scene), "time.scheme": "bdf2"})
    mesh, frames = tribotherm.build_mesh(scene), list(tribotherm.simulate(scene))
    assert max(abs(volume(mesh, frame) / volume(mesh, frames[0]) - 1) for frame in frames) < 0.005
    first, last = (angular_momentum(mesh, frames[index]) for index in (0, -1))
    assert np.linalg.norm(last - first) < 0.02 * np.linalg.norm(first)
    assert np.abs(frames[-1].temperature - 20).max() < 1e-3


def test_elastic_viscous_and_thermal_terms_are_indifferent_to_rotation():
    material = {"thermal_stress": [[1, 0.2, 0], [0.2, 2, 0], [0, 0, 0.5]], "viscous_heating": 1}
    material |= {"lame_mu": None, "lame_lambda": None, "elasticity": np.diag([90, 60, 120, 20, 30, 40.0])}
    squeeze = np.array(["(0.2*x*y)", "(0.1*z^2 - 0.1*y)", "(0.1*x)"])
    scene = block(
        edge=0.5,
        kinematics="corotational",
        material=material,
        initial_temperature="3*x",
        initial_displacement=list(squeeze),
    )
    turn = scene.changed({"body.0.placement.rotation": [100, 40, -70]}).body[0].placement.apply(np.eye(3)).T
    deformed = [f"({axis} + {own})" for axis, own in zip("xyz", squeeze, strict=True)]
    turned = [
        " + ".join(f"{share:.17f}*{part}" for share, part in zip(row, deformed, strict=True)) + f" - {axis}"
        for row, axis in zip(turn, "xyz", strict=True)
    ]
    upright, askew = last_frame(scene), last_frame(scene.changed({"body.0.initial_displacement": turned}))
    assert np.allclose(askew.velocity, upright.velocity @ turn.T, atol=1e-5)
    assert np.allclose(askew.temperature, upright.temperature, atol=1e-5)
    assert np.allclose(askew.fields["von_mises"], upright.fields["von_mises"], atol=1e-3)
    assert np.allclose(askew.fields["heat_flux"], upright.fields["heat_flux"] @ turn.T, atol=1e-4)


@pytest.mark.parametrize("dimension", [2, 3])
def test_small_motions_agree_with_linear_kinematics(dimension):
    scene = skidding_block(dimension).changed({"body.0.material.lame_mu": 4000, "body.0.material.viscous_heating": 1})
    linear, corotational = last_frame(scene), last_frame(scene.changed({"body.0.kinematics": "corotational"}))
    assert np.abs(corotational.displacement - linear.displacement).max() < 1e-3 * np.abs(linear.displacement).max()
    assert np.abs(corotational.temperature - linear.temperature).max() < 1e-2 * linear.temperature.max()


def test_a_held_beam_bends_far_and_keeps_its_length():
    clamp = [{"region": {"box": [[0, 0], [0, 1]]}, "x": 0, "y": 0}]
    mesh = {"shape": "rectangle", "size": [1, 0.05], "edge": 0.025}
    scene = block(
        2,
        step=0.05,
        end=4,
        mesh=mesh,
        kinematics="corotational",
        displacement=clamp,
        body_force=[0, -0.5],
        material={"viscous_mu": 60},
    )
    points = tribotherm.build_mesh(scene).points
    axis = (points + last_frame(scene).displacement)[np.isclose(points[:, 1], 0.025)]
    assert axis[-1, 1] < -0.7
    assert np.linalg.norm(np.diff(axis, axis=0), axis=1).sum() == pytest.approx(1, rel=0.01)


def test_pressure_turns_with_the_body():
    upside_down = {"initial_displacement": ["1 - 2*x", "1 - 2*y"], "kinematics": "corotational"}
    scene = block(2, pressure=[{"region": {"box": [[0, 1], [1, 1]]}, "value": 0.01}], **upside_down)
    assert last_frame(scene).velocity[:, 1].mean() == pytest.approx(0.01 * 0.2, rel=0.01)


def test_linear_kinematics_warn_of_rotation_and_strain():
    with pytest.warns(tribotherm.ModelWarning, match="turned by more than 10°"):
        last_frame(block(2, initial_velocity=["-y", "x"]))
    with pytest.warns(tribotherm.ModelWarning, match="strains exceed 10%"):
        last_frame(block(2, pressure=[{"value": 30}]))
    with pytest.warns(tribotherm.ModelWarning, match="sunk far into floor"):
        last_frame(block(2, initial_velocity=[0, -1], foundations=[plane([0, 1], hardness=1)]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        last_frame(block(2, initial_velocity=["-y", "x"], kinematics="corotational"))


@pytest.mark.parametrize("kinematics", ["linear", "corotational"])
@pytest.mark.parametrize(("scheme", "order"), [("euler", 1), ("bdf2", 2)])
def test_order_in_time(kinematics, scheme, order):
    material = {"lame_mu": 1, "lame_lambda": 1, "viscous_mu": 0.1, "viscous_lambda": 0, "thermal_stress": 0.5}
    scene = block(
        2,
        end=1,
        edge=0.5,
        kinematics=kinematics,
        material=material,
        body_force=["sin(2*t)*(x - y)", "t*x"],
        heat_source="t*y",
    )
    scene = scene.changed({"time.scheme": scheme, "solver.tolerance": 1e-9})
    ends = [last_frame(scene.changed({"time.step": 2.0**-power})) for power in (6, 7, 8)]
    for name in ("displacement", "velocity", "temperature"):
        coarse, fine = np.linalg.norm(np.diff([getattr(end, name).ravel() for end in ends], axis=0), axis=1)
        assert np.log2(coarse / fine) == pytest.approx(order, abs=0.1)


def test_a_step_that_fails_is_cut():
    scene = block(2, step=0.25, end=0.5, kinematics="corotational", initial_velocity=["-6*y", "6*x"]).changed(
        {"solver.max_iterations": 4}
    )
    with pytest.raises(tribotherm.ConvergenceError):
        last_frame(scene.changed({"solver.max_cuts": 0}))
    frames = list(tribotherm.simulate(scene))
    assert [frame.time for frame in frames] == [0, 0.25, 0.5]
    assert max(frame.residual for frame in frames) <= 1e-5


@pytest.mark.parametrize("kinematics", ["linear", "corotational"])
@pytest.mark.parametrize(("scheme", "gain"), [("euler", 1.7), ("bdf2", 2.8)])
def test_the_energy_imbalance_falls_with_the_step(kinematics, scheme, gain):
    belt = plane(
        [0, 1],
        friction={"law": "coulomb", "coefficient": 0.3},
        heating={"law": "frictional_work"},
        motion={"velocity": [-1, 0.05]},
    )
    belt["compliance"]["damping"] = 0.5
    held = [{"region": {"box": [[0, 1], [1, 2]]}, "x": "0.2*t^2"}]
    scene = skidding_block(
        2, end=0.4, foundations=[belt], kinematics=kinematics, displacement=held, initial_velocity=[0, 0], heat_source=5
    )
    coarse, fine = (
        last_frame(scene.changed({"time.scheme": scheme, "time.step": step})).energy for step in (0.004, 0.002)
    )
    assert abs(coarse["imbalance"]) > gain * abs(fine["imbalance"])
    terms = [abs(value) for name, value in fine.items() if name != "imbalance"]
    assert min(terms) > 1e-4


@pytest.mark.parametrize("kinematics", ["linear", "corotational"])
def test_viscous_loss_becomes_heat(kinematics):
    energy = last_frame(
        block(kinematics=kinematics, initial_velocity=["x*y", 0, "x"], material={"viscous_heating": 0.5})
    ).energy
    assert energy["heat"] == pytest.approx(0.5 * energy["viscous_loss"], rel=1e-4)
    assert energy["viscous_loss"] > 1e-3


@pytest.mark.parametrize("dimension", [2, 3])
def test_fields_of_a_block_at_rest_under_pressure(dimension):
    def level(height):
        return {"box": [up(dimension, height), [1] * (dimension - 1) + [height]]}

    scene = block(
        dimension,
        step=5,
        end=200,
        material={"lame_lambda": 0, "conductivity": 2},
        foundations=[plane(up(dimension), friction={"law": "coulomb", "coefficient": 0.5})],
        contact_region=level(0),
        pressure=[{"region": level(1), "value": 3}],
        temperature=[{"region": level(height), "value": 4 * height} for height in (0, 1)],
    )
    frame, bottom = last_frame(scene), tribotherm.build_mesh(scene).points[:, -1] == 0
    assert frame.fields["von_mises"] == pytest.approx(3, rel=1e-3)
    assert np.allclose(frame.fields["heat_flux"], up(dimension, -8), atol=1e-3)
    assert frame.fields["contact_pressure"] == pytest.approx(3 * bottom, abs=1e-2)
    assert np.array_equal(frame.fields["contact_state"], 2 * bottom)
    assert np.allclose(frame.foundation_forces, [up(dimension, -3)], atol=1e-3)
