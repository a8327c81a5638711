"""The units that values are shown in, against pint's."""

import json
import re

import pint
import pytest

import tribotherm
from tribotherm import DisplayUnit, Look
from tribotherm._display_units import LADDERS
from tribotherm_resources import NEW_SCENE

MAGNITUDES = [10.0**power for power in range(-19, 13)]


def every_unit(si_unit):
    return {DisplayUnit.of(si_unit, system, size) for system in DisplayUnit.SYSTEMS for size in MAGNITUDES}


def test_every_factor_agrees_with_pint():
    registry = pint.UnitRegistry()
    for si_unit in LADDERS.keys() - {"degree"}:
        for unit in every_unit(si_unit):
            expected = registry.Quantity(3.7, registry.parse_units(unit.symbol)).to(si_unit).magnitude
            assert unit.to_si(3.7) == pytest.approx(expected, rel=1e-9, abs=0), unit
            assert unit.from_si(expected) == pytest.approx(3.7, rel=1e-9), unit


def test_every_unit_of_a_scene_or_a_field_can_be_converted():
    schema = json.dumps(tribotherm.Scene.model_json_schema(), ensure_ascii=False)
    used = {*re.findall(r'"unit": "([^"]+)"', schema), *(unit for _, unit in Look.FIELDS.values() if unit)}
    assert len(used) > 15
    assert used <= LADDERS.keys()


@pytest.mark.parametrize(
    ("key", "si_unit"),
    [
        ("young", "Pa"),
        ("density", "kg/m³"),
        ("conductivity", "W/(m·K)"),
        ("heat_capacity", "J/(kg·K)"),
        ("expansion", "1/K"),
    ],
)
def test_what_is_shown_can_be_typed_into_a_scene(key, si_unit):
    scene = tribotherm.load_scene(NEW_SCENE)
    for unit in every_unit(si_unit):
        typed = scene.changed({f"body.0.material.{key}": f"12 {unit.symbol}"})
        assert getattr(typed.body[0].material, key) == pytest.approx(unit.to_si(12), rel=1e-9)


@pytest.mark.parametrize(
    ("value", "si_unit", "system", "text"),
    [
        (8.15e10, "Pa", "SI", "81.5 GPa"),
        (4e6, "Pa", "SI", "4 MPa"),
        (0.06, "m", "SI", "60 mm"),
        (-0.001, "m", "SI", "-1 mm"),
        (0, "m", "SI", "0 m"),
        (0.35, "s", "SI", "0.35 s"),
        (2e-4, "s", "US", "200 µs"),
        (8.15e10, "Pa", "mm-MPa", "81500 MPa"),
        (2.5, "m", "mm-MPa", "2500 mm"),
        (100, "°C", "US", "212 °F"),
        (0.0254, "m", "US", "1 in"),
        (1.5e-7, "", "US", "1.5e-7"),
        (2e10, "", "SI", "2e10"),
    ],
)
def test_values_read_as_engineers_write_them(value, si_unit, system, text):
    assert DisplayUnit.of(si_unit, system, value).text(value) == text


def test_an_unknown_system_is_named():
    with pytest.raises(tribotherm.TribothermError, match="no system of units 'cgs'; choose from SI, mm-MPa, US"):
        Look(units="cgs")
