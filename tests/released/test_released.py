"""Files that a release wrote. They are never regenerated."""

from pathlib import Path

import numpy as np

import tribotherm

HERE = Path(__file__).parent


def test_format_1_opens_and_means_the_same():
    scene = tribotherm.load_scene(HERE / "format-1.toml")
    with tribotherm.Result(HERE / "format-1.h5") as result:
        assert (result.scene, len(result), result.complete) == (scene, 3, True)
        for stored, fresh in zip(result, tribotherm.simulate(scene), strict=True):
            assert stored.time == fresh.time
            assert np.allclose(stored.displacement, fresh.displacement, atol=1e-6)
            assert np.allclose(stored.temperature, fresh.temperature, atol=1e-6)
