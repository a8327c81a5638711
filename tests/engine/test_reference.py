"""Against the values of an independent solver, at default settings."""

import pytest

import tribotherm
from helpers import assert_agrees
from tribotherm_resources import EXAMPLES


@pytest.mark.parametrize("name", ["squeeze", "drop-base", "drop-friction", "drop-heat", "drop-soft"])
def test_reference_scene_agrees(shared, tmp_path, name):
    scene = tribotherm.load_scene(shared / "reference" / f"{name}.toml")
    with tribotherm.run(scene, tmp_path / "result.h5") as result:
        expected = shared / "reference" / f"{name}.expected.json"
        assert_agrees(result.summary(), expected, scene.body[0].initial_temperature)


def test_shipped_2d_example_is_the_papers(tmp_path):
    with tribotherm.run(tribotherm.load_scene(EXAMPLES / "squeezed-block.toml"), tmp_path / "result.h5") as result:
        end = result.summary()[-1]
    assert end["mean_displacement"] == pytest.approx([0.01757516, 0.01255479], rel=2e-3)
    assert end["max_temperature"] - 0.25 == pytest.approx(0.0190657, rel=2e-3)
