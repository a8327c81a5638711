"""A .pvd collection of one VTU file for each frame, holding the whole deformed volume."""

from pathlib import Path
from xml.etree import ElementTree

from .._mesh.mesh import in_3d, write_vtu
from .footage import Footage


def write(footage: Footage, path: Path) -> None:
    mesh, folder = footage.result.mesh, path.with_name(f"{path.stem}_frames")
    folder.mkdir()
    document = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(document, "Collection")
    for index, frame in footage.frames():
        name = footage.numbered("frame", index, ".vtu")
        fields = {
            "temperature": frame.temperature,
            "displacement": in_3d(frame.displacement),
            "velocity": in_3d(frame.velocity),
        }
        write_vtu(folder / name, mesh.points + frame.displacement, mesh.cells, fields)
        ElementTree.SubElement(collection, "DataSet", timestep=repr(frame.time), file=f"{folder.name}/{name}")
    ElementTree.indent(document)
    ElementTree.ElementTree(document).write(path, encoding="utf-8", xml_declaration=True)
