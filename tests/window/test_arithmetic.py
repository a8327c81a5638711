"""The unit in which arithmetic counts, and a number that is typed over or beside a formula."""

import pytest

from tribotherm._scene import formula
from tribotherm_gui._models.arithmetic import worked_out
from tribotherm_gui._models.units import SYSTEM_TITLES
from window.test_numbers import MATERIAL, is_visible, reading

KSI = 6894757.293168
YOUNG = f"{MATERIAL}.young"
TEMPERATURE = "body.0.initial_temperature"
VELOCITY = "body.0.initial_velocity"


def test_arithmetic_counts_in_the_unit_shown(engineer):
    user = engineer
    user.pick(SYSTEM_TITLES["mm-MPa"])
    user.select("material")
    user.type(YOUNG, "210*1000")
    assert (user.scene.body[0].material.young, reading(user, YOUNG)) == (2.1e11, "210000 MPa")
    user.type(YOUNG, "1/0")
    assert "Not applied: must be a finite number" in user.reads()
    user.type(YOUNG, "200 * 10^3")
    assert user.scene.body[0].material.young == 2e11
    user.choose("form", "Stiffness matrix")
    user.type(f"{MATERIAL}.elasticity.0.4", "2*50")
    assert user.scene.body[0].material.elasticity[4][0] == 1e8

    user.pick(SYSTEM_TITLES["US"])
    user.select("loads")
    user.type(TEMPERATURE, "68+9")
    assert (user.scene.body[0].initial_temperature, reading(user, TEMPERATURE)) == (25, "77 °F")
    user.type("gravity.2", "-2*100")
    assert user.scene.gravity[2] == -5.08

    user.workbench.document.edit({TEMPERATURE: "50+50"})  # as a file may have it, in °C
    assert reading(user, TEMPERATURE) == "212 °F"


def test_a_number_over_or_beside_a_formula_keeps_the_fields_unit(engineer):
    user = engineer
    user.pick(SYSTEM_TITLES["US"])
    user.select("material")
    user.type(YOUNG, "2e11*(1+x)")
    user.select("loads")
    user.type(f"{VELOCITY}.1", "10")
    user.type(f"{VELOCITY}.0", "2*z")
    user.type(f"{VELOCITY}.2", "100")
    assert user.scene.body[0].initial_velocity == ("2*z", 0.254, 2.54)
    assert reading(user, f"{VELOCITY}.1", VELOCITY) == "10 in/s"
    assert "A formula is in m/s. A number counts in in/s." in user.reads()

    user.select("material")
    assert reading(user, YOUNG) == "2e11*(1+x) Pa"
    assert "A formula is in Pa. A number counts in ksi." in user.reads()
    user.type(YOUNG, "29000", confirm=False)
    assert reading(user, YOUNG) == "29000 ksi"
    user.press("Return")
    assert user.scene.body[0].material.young == pytest.approx(29000 * KSI)
    assert not is_visible(user, f"{YOUNG}:units")

    user.choose("form", "Stiffness matrix")
    user.type(f"{MATERIAL}.elasticity.0.4", "1e6*x")
    user.type(f"{MATERIAL}.elasticity.0.5", "3")
    assert user.scene.body[0].material.elasticity[0][4:] == ("1e6*x", pytest.approx(3 * KSI))


def test_the_window_works_out_all_the_arithmetic_that_a_scene_takes():
    calls = [f"{name}(0.3{', 2' * (name in formula.OF_TWO)})" for name in formula.FUNCTIONS]
    for text in (*calls, *formula.CONSTANTS, "−2^2 + π/3", "step(0)"):
        assert worked_out(text) == formula.evaluate(formula.parse(text, ())), text
    for text in ("2*t", "2 GPa", "7,800", "True", "sin(1, 2)", "", "1 # 2"):
        assert worked_out(text) is None, text
