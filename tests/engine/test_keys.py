"""A key that a message names can be typed as it stands."""

import pytest

import tribotherm
from helpers import skidding_block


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
