"""Reading and repairing surfaces."""

import numpy as np
import pytest
import trimesh

import tribotherm
from helpers import cube, write_obj


@pytest.mark.parametrize("suffix", [".stl", ".STL", ".obj", ".ply", ".off", ".glb", ".3mf"])
def test_formats(tmp_path, suffix):
    path = tmp_path / f"Würfel{suffix}"
    path.write_bytes(_exported(cube(2, (1, 2, 3)), suffix.lower()[1:]))
    facts = tribotherm.inspect_mesh(path)
    assert (facts["triangles"], facts["bounds"], facts["closed"]) == (12, [0, 1, 2, 2, 3, 4], True)
    assert tribotherm.read_geometry(path).volume == pytest.approx(8)


def _exported(surface, kind):
    content = surface.export(file_type=kind)
    return content.encode() if isinstance(content, str) else content


def test_obj_as_programs_write_it(tmp_path):
    text = "o a\r\nv\t0 0 0\r\nv 1 0 0 0.5 0.5 0.5\r\nv 1 1 0\r\nv 0 1 0 # corner\r\nv 0 0 \\\r\n3\r\n"
    text += "f 4/1/1 3/2/1 2//1 1/1/\r\nf -5 -4 -1\r\nf 2 3 5\r\nf 3 4 5\r\nf 4 1 5"
    (tmp_path / "pyramid.obj").write_bytes(text.encode("utf-16"))
    surface = tribotherm.read_geometry(tmp_path / "pyramid.obj")
    assert (surface.volume, surface.notes) == (pytest.approx(1), ())


def edited(surface, faces):
    return trimesh.Trimesh(surface.vertices, faces(np.array(surface.faces)), process=False)


SHEET = trimesh.Trimesh([[3, 0, 0], [4, 0, 0], [3, 1, 0], [4, 1, 0]], [[0, 1, 2], [1, 3, 2]])


@pytest.mark.parametrize(
    ("parts", "volume", "note"),
    [
        ([edited(cube(), lambda faces: faces[1:])], 1, "Closed 1 hole (3 open edges)"),
        ([edited(cube(), lambda faces: np.vstack([faces[:2, ::-1], faces[2:]]))], 1, "Turned 2 triangles"),
        ([edited(cube(), lambda faces: np.vstack([faces, faces[:1], [0, 0, 1]]))], 1, "Dropped 2 triangles"),
        ([edited(cube(), lambda faces: np.vstack([faces, faces[:, ::-1]]))], 1, "Dropped 12 triangles"),
        ([cube(inverted=True)], 1, "Turned 1 part that faced inwards"),
        ([cube(), cube(2, (5, 0, 0), inverted=True)], 9, "It has 2 parts"),
        ([cube(2), cube(inverted=True)], 7, "hollow space"),
        ([cube(2, inverted=True), cube()], 7, "hollow space"),
        ([cube(2), cube()], 8, "buried in the body"),
        ([cube(3), cube(2, inverted=True), cube()], 20, "It has 2 parts"),
        ([cube(), SHEET], 1, "Dropped 1 flat part"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_repair_gives_the_right_body_and_says_so(tmp_path, parts, volume, note):
    surface = tribotherm.read_geometry(write_obj(tmp_path / "s.obj", *parts))
    assert surface.volume == pytest.approx(volume)
    assert note in " ".join(surface.notes)


def test_cracks_within_rounding_are_welded(tmp_path):
    corners = cube().triangles.reshape(-1, 3) + np.random.default_rng(0).uniform(-1e-7, 1e-7, (36, 3))
    path = write_obj(tmp_path / "s.obj", trimesh.Trimesh(corners, np.arange(36).reshape(-1, 3), process=False))
    assert tribotherm.inspect_mesh(path)["closed"]
    assert len(tribotherm.read_geometry(path).points) == 8


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("s.obj", None, "no such file"),
        ("s.obj", "", "is empty"),
        ("s.docx", "x", "must end in .stl"),
        ("s.obj", "v 0 0 0\nv 1 0 0", "no triangles, only 2 points"),
        ("s.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3", "flat sheet"),
        ("s.obj", "v 0 0 0\nv 0 0 0\nv 0 0 0\nf 1 2 3", "no volume"),
        ("s.obj", "v 0 0 0\nv 1 0 0\nv 0 nan 0\nf 1 2 3", "not finite"),
        ("s.obj", "v 0 0 0\nf 1 2 3", "names a vertex"),
        ("s.obj", "v 0 0 0\nv 1 x 0", "line 2"),
        ("s.stl", "no mesh", "no triangles"),
        ("s.ply", "no mesh", "not a valid .ply"),
        ("s.vtu", "no mesh", "not a valid .vtu"),
    ],
)
def test_unusable_file_is_explained(tmp_path, name, content, message):
    if content is not None:
        (tmp_path / name).write_text(content)
    with pytest.raises(tribotherm.TribothermError, match=f"{name}.*{message}"):
        tribotherm.read_geometry(tmp_path / name)


def test_raw_bunny(shared):
    facts = tribotherm.inspect_mesh(shared / "meshes" / "stanford-bunny.obj")
    assert (facts["triangles"], facts["closed"]) == (69_451, False)
