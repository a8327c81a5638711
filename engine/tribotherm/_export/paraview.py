"""A .pvd collection of one VTU file for each frame, holding the whole deformed volume."""

from pathlib import Path
from xml.etree import ElementTree

from .._arrays import padded
from .._mesh.mesh import write_vtu
from .footage import Footage, joined


def write(footage: Footage, path: Path) -> None:
    mesh = footage.result.mesh
    folder = path.with_name(f"{path.stem}_frames")
    folder.mkdir()
    bounds = footage.reach()
    document = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(document, "Collection")
    for index, frame in footage.frames():
        name = footage.numbered("frame", index, ".vtu")
        fields = {
            "temperature": frame.temperature,
            "displacement": padded(frame.displacement),
            "velocity": padded(frame.velocity),
            **{key: values if values.ndim == 1 else padded(values) for key, values in frame.fields.items()},
        }
        write_vtu(folder / name, mesh.points + frame.displacement, mesh.cells, fields)
        ElementTree.SubElement(
            collection, "DataSet", timestep=repr(frame.time), part="0", name="body", file=f"{folder.name}/{name}"
        )
        if footage.result.obstacles:
            name = footage.numbered("foundations", index, ".vtu")
            write_vtu(folder / name, *joined(footage.foundations(bounds, frame.time)), {})
            ElementTree.SubElement(
                collection,
                "DataSet",
                timestep=repr(frame.time),
                part="1",
                name="foundations",
                file=f"{folder.name}/{name}",
            )
    ElementTree.indent(document)
    ElementTree.ElementTree(document).write(path, encoding="utf-8", xml_declaration=True)
