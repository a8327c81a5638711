import numpy as np
import pytest

import tribotherm
from helpers import area, block, last_frame, mean

DRUM = {"shape": "cylinder", "radius": 1, "height": 2}
SIDE = {"at": [1, 0, 0], "normal": [1, 0, 0]}


def picked_area(picks, edge, **body):
    scene = block(mesh=DRUM | {"edge": edge}, contact_region={"picks": picks}, **body)
    mesh = tribotherm.build_mesh(scene)
    return area(mesh, mesh.facets_in(scene.body[0].contact_region, scene.body[0].placement))


@pytest.mark.parametrize("edge", [0.13, 0.08])
@pytest.mark.parametrize(
    ("picks", "expected", "tolerance"),
    [
        ([{"at": [0.99, 0, 1], "normal": [0, 0, 1], "angle": 180}], np.pi, 0.01),  # the lid, up to its sharp edge
        ([SIDE | {"angle": 180}], 4 * np.pi, 0.01),
        ([SIDE | {"angle": 45}], np.pi, 0.08),
        ([{"at": [0, 0, 1], "normal": [0, 0, 1], "radius": 0.6}], 0.36 * np.pi, 0.08),
        ([{"planes": [[0, 0, 1, 0.99]]}], np.pi, 0.01),
        ([SIDE | {"angle": 180}, SIDE | {"angle": 90, "remove": True}], 2 * np.pi, 0.05),
    ],
)
def test_picks_hold_for_any_mesh_and_placement(picks, expected, tolerance, edge):
    assert picked_area(picks, edge) == pytest.approx(expected, rel=tolerance)
    placement = {"up": "y", "scale": 3, "rotation": [10, 20, 30], "translation": [5, 6, 7]}
    assert picked_area(picks, edge, placement=placement) == pytest.approx(9 * expected, rel=tolerance)


def test_a_picked_face_takes_its_load():
    top = {"picks": [{"at": [0.5, 0.5, 1], "normal": [0, 0, 1], "angle": 10}]}
    scene = block(traction=[{"region": top, "value": [0, 0, 3]}])
    assert mean(tribotherm.build_mesh(scene), last_frame(scene).velocity) == pytest.approx([0, 0, 0.6], abs=1e-6)


@pytest.mark.parametrize(
    ("region", "message"),
    [
        ({"picks": [{"at": [0, 0, 0]}]}, "a normal that is not zero"),
        ({"picks": [{"at": [0, 0], "normal": [0, 1]}]}, "is 2D"),
        ({"picks": [SIDE | {"angel": 3}]}, r"contact_region.picks\.0\.angel: unknown key; did you mean 'angle'"),
        ({"picks": []}, "holds no facet"),
    ],
)
def test_mistakes(region, message):
    with pytest.raises(tribotherm.SceneError, match=message):
        last_frame(block(contact_region=region))


def test_an_empty_region_is_saved(tmp_path):
    scene = block(contact_region={"picks": []})
    tribotherm.save_scene(scene, tmp_path / "s.toml")
    assert tribotherm.load_scene(tmp_path / "s.toml") == scene
