import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tribotherm
from helpers import cube, skidding_block, write_obj
from window.user import body_pixels


def test_a_reopened_scene_has_the_same_mesh(user, tmp_path, private_cache):
    user.drop(write_obj(tmp_path / "part.obj", cube()))
    user.wait_for_rest()
    user.select("mesh")
    user.click("Tetrahedralize")
    user.wait_for_rest()
    mesh, scene = user.workbench.geometry.shape.mesh, user.scene
    assert user.window.isWindowModified()
    user.answer(user.accepting)
    user.click("Save")
    assert not user.window.isWindowModified()
    shutil.rmtree(private_cache)

    user.drop(_scene_file(tmp_path))
    user.wait_for_rest()
    user.answer(user.picking("part.toml"))
    user.click("Open")
    user.wait_for_rest()
    assert user.scene == scene
    assert np.array_equal(user.workbench.geometry.shape.mesh.points, mesh.points)
    assert np.array_equal(tribotherm.kept_mesh(tribotherm.load_scene(tmp_path / "part.toml")).points, mesh.points)


def _scene_file(folder):
    tribotherm.save_scene(skidding_block(), folder / "other.toml")
    return folder / "other.toml"


def test_a_result_opens_runs_and_exports_without_its_mesh_file(user, tmp_path):
    tribotherm.build_mesh(skidding_block()).save(tmp_path / "gone.vtu")
    tribotherm.run(skidding_block(mesh={"file": str(tmp_path / "gone.vtu")}), tmp_path / "r.h5").close()
    (tmp_path / "gone.vtu").unlink()
    user.drop(tmp_path / "r.h5")
    user.wait_for_rest()
    assert body_pixels(user.sees())[0] > 10_000
    user.select("run")
    user.type("time.end", "0.05")
    assert "out of date" in list(user.window.sidebar.items.values())[-2].text(1)
    user.run()
    user.export("PLY sequence", tmp_path / "p")
    user.export("ParaView series (VTU)", tmp_path / "v")
    user.select("export")
    user.answer(user.naming(tmp_path / "s"))
    user.click("Save the result")
    user.wait_for_rest()
    assert len(list(tmp_path.glob("p_*.ply"))) == len(list(tmp_path.glob("v_frames/frame_*.vtu"))) == 6
    for name, frames in (("r.h5", 21), ("s.h5", 6)):
        with tribotherm.Result(tmp_path / name) as result:
            assert len(result) == frames


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.obj", "no triangles"), ("a.toml", "not a scene"), ("a.h5", "not a result"), ("a.txt", "Cannot open")],
)
def test_a_bad_file_is_explained_and_changes_nothing(user, tmp_path, name, message):
    scene = user.scene
    (tmp_path / name).write_text("nothing of use")
    user.drop(tmp_path / name)
    user.wait_until(user.window.banner.isVisible)
    assert message in user.window.banner.message.text()
    assert user.scene == scene


def test_closing_asks_about_unsaved_edits(user, tmp_path):
    user.step("body.0.mesh.radius", 1)
    user.answer(lambda dialog: user.click("Cancel", dialog))
    assert not user.window.close()
    user.answer(user.accepting, user.accepting)
    assert user.window.close()
    assert tribotherm.load_scene(tmp_path / "skidding-ring.toml").body[0].mesh.radius == 0.4


def test_the_command_opens_a_file_and_ends_cleanly(qapp, tmp_path):
    program = Path(sys.executable).with_name("tribotherm-gui")
    with subprocess.Popen([program, _scene_file(tmp_path)], stderr=subprocess.PIPE, text=True) as window:
        for _ in range(600):
            shot = qapp.primaryScreen().grabWindow(0).toImage()
            body = shot.pixelColor(800, 330)
            if body.blue() > body.green() + 20:
                break
            with pytest.raises(subprocess.TimeoutExpired):
                window.wait(0.1)
        window.terminate()
        assert "Traceback" not in window.stderr.read()
    assert body.blue() > body.green() + 20
    assert window.returncode == 130


def test_a_result_that_was_let_go_can_be_reopened(user, tmp_path):
    user.drop(_scene_file(tmp_path))
    user.click("Run")
    user.wait_for_frames(21)
    user.wait_for_rest()
    scene = user.scene
    user.select(list(user.window.sidebar.items)[-2])
    user.click("Remove")
    assert user.workbench.runs.all == []
    user.pick("Skidding ring")
    user.pick("Reopen last run")
    user.wait_for_rest()
    assert (user.scene, len(user.result)) == (scene, 21)
