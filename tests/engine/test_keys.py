"""A key that a message names can be typed as it stands."""

import pytest

import tribotherm
from helpers import skidding_block
from tribotherm._sweeps.report import _parameter
from tribotherm_resources import NEW_SCENE


@pytest.mark.parametrize("key", ["foundation.0.friction.bound", "foundation[0].friction.bound"])
def test_both_spellings_of_an_index_are_taken(key):
    assert skidding_block().changed({key: 7}).foundation[0].friction.bound == 7


@pytest.mark.parametrize("key", ["foundation.0.friction.bound", "body.0.material.density", "body[0].placement.scale"])
def test_the_key_in_a_message_mends_the_mistake(key):
    scene = skidding_block()
    with pytest.raises(tribotherm.SceneError) as refusal:
        scene.changed({key: -1})
    named = str(refusal.value).partition(":")[0]
    assert "[" not in named
    assert scene.changed({named: 3}) == scene.changed({key: 3}) != scene


@pytest.mark.parametrize(
    ("key", "typed", "expected"),
    [
        ("body.0.material.young", "2 GPa", ("Material: Young's modulus", "Pa", [2e9])),
        ("foundation[0].friction.coefficient", 0.5, ("Friction: Coefficient", "", [0.5])),
        ("body.initial_velocity.0", 3, ("Body: Initial velocity x", "m/s", [3])),
        ("body.0.material.library", "steel", ("Material: Library", "", [None])),
    ],
)
def test_a_sweeps_axis_is_named_in_words(key, typed, expected):
    assert _parameter(tribotherm.load_scene(NEW_SCENE), [key], [{key: typed}]) == expected
