"""From the raw bunny to an export, with the mouse alone."""

import re

import numpy as np
import pytest
from pxr import Usd

from helpers import mean
from window.user import body_pixels


def test_bunny_with_the_mouse(shared, user, tmp_path):
    (tmp_path / "bunny.obj").symlink_to(shared / "meshes" / "stanford-bunny.obj")
    ring = user.sees()
    user.answer(user.picking("bunny.obj"))
    user.click("Import a mesh")
    user.wait_for_rest()
    assert "Closed 5 holes" in user.reads()
    assert np.abs(user.sees() - ring).mean() > 2

    user.choose("body.0.placement.up", "y")
    user.wait_for_rest()
    user.click("Scale to size 1")
    user.wait_for_rest()
    points = user.workbench.geometry.shape.points
    assert np.ptp(points, axis=0) == pytest.approx([1, 0.775, 0.991], abs=2e-3)
    assert points[:, 2].min() == pytest.approx(0.1, abs=1e-3)

    user.select("mesh")
    assert re.search(r"roughly 1\d,000 tetrahedra", user.reads())
    user.click("Tetrahedralize")
    user.wait_until(lambda: "Improving cells" in user.reads())
    user.wait_for_rest()
    assert all(words in user.reads() for words in ("nodes\nQuality 0.8", "% of the surface's", "• Closed 5 holes"))
    mesh = user.workbench.geometry.shape.mesh

    user.select("material")
    user.step("body.0.material.lame_mu", 5)
    user.select("foundation.0")
    user.step("foundation.0.friction.bound", 2)
    user.step("foundation.0.compliance.hardness", 2)
    user.choose("foundation.0.exchange", "Linear")
    floor = user.scene.foundation[0]
    assert (user.scene.body[0].material.lame_mu, floor.friction.bound, floor.compliance.hardness) == (20, 0.07, 300)
    assert floor.exchange.coefficient == 0.1

    user.click("Run")
    user.wait_for_frames(5)
    assert user.workbench.runner.task.busy
    cold, warm = body_pixels(user.sees())
    assert cold > 15_000
    user.wait_for_rest()
    assert user.result.complete
    assert np.array_equal(user.result.mesh.points, mesh.points)
    assert body_pixels(user.sees())[1] > 2000
    velocities = np.array([mean(mesh, frame.velocity) for frame in user.result])
    assert velocities[:, 2].min() < -0.5 < 0.2 < velocities[:, 2].max()  # falls and bounces
    assert velocities[-1, 0] < -1  # slides

    user.scrub(0)
    cold, warm = body_pixels(user.sees())
    assert (cold > 15_000, warm < 100) == (True, True)

    user.select("export")
    user.answer(user.accepting)
    user.click("Blender animation (USD)")
    user.wait_for_rest()
    assert "Exported bunny.usdc and bunny_ramp.png" in user.reads()
    assert Usd.Stage.Open(str(tmp_path / "bunny.usdc")).GetEndTimeCode() == 251
