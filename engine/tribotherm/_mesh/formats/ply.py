"""PLY files. trimesh refuses binary ones that mix triangles and quadrilaterals, and cuts polygons into fans."""

import re
import struct
from array import array
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._files import decode
from .polygons import RawSurface, triangulated

NAMES = "char int8 uchar uint8 short int16 ushort uint16 int int32 uint uint32 float float32 double float64".split()  # noqa: SIM905
TYPES = dict(zip(NAMES, "bbBBhhHHiiIIffdd", strict=True))
ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
Table = dict[str, Any]  # a list property has its entries under its name, and their counts under "name count"


@dataclass
class _Element:
    name: str
    count: int
    properties: list[tuple[str, str, str | None]] = field(default_factory=list)  # name, type, and a list's count type


def read(content: bytes) -> RawSurface:
    if not (end := re.search(rb"(?i)end_header[ \t]*(\r\n|\n|\r)", content)):
        content = decode(content).encode()  # UTF-16
        end = re.search(rb"(?i)end_header[ \t]*\n", content)
    if not end:
        raise ValueError("it has no header")
    form, elements = _header(decode(content[: end.start()]))
    body = content[end.end() :]
    offset = 0
    tables = {}
    if form == "ascii":
        body = np.fromstring(decode(body).replace(",", "."), sep=" ").tobytes()
        for element in elements:
            element.properties = [(name, "d", count and "d") for name, _, count in element.properties]
    for element in elements:
        tables[element.name], offset = _table(element, body, offset, ORDERS[form])
        if {"vertex", "face"} <= tables.keys():
            break
    with np.errstate(invalid="ignore"):
        points = np.column_stack([tables["vertex"][axis] for axis in "xyz"]).astype(float)
        if strips := tables.get("tristrips"):
            return triangulated(points, *_of_strips(np.asarray(strips["vertex_indices"], np.int64)))
        faces = tables.get("face", {})
        name = "vertex_index" if "vertex_index" in faces else "vertex_indices"
        return triangulated(points, faces.get(name, []), faces.get(f"{name} count", []))


def _header(text: str) -> tuple[str, list[_Element]]:
    form = ""
    elements = []
    for line in text.lower().splitlines():
        match line.split():
            case ["format", name, *_] if name in ORDERS:
                form = name
            case ["element", name, count] if count.isdigit():
                elements.append(_Element(name, int(count)))
            case ["property", "list", count, kind, name]:
                elements[-1].properties.append((name, TYPES[kind], TYPES[count]))
            case ["property", kind, name]:
                elements[-1].properties.append((name, TYPES[kind], None))
    if not form or not any(element.name == "vertex" for element in elements):
        raise ValueError("its header names no format or no vertices")
    return form, [element for element in elements if element.properties]


def _table(element: _Element, body: bytes, offset: int, order: str) -> tuple[Table, int]:
    if element.count > len(body) - offset:
        raise ValueError("it is cut short")
    # Usually every row is as long as the first, and all can be taken at once.
    first, _ = _row_by_row(element, min(element.count, 1), body, offset, order)
    fields: list[Any] = []
    for name, kind, count in element.properties:
        fields += (
            [(f"{name} count", order + count), (name, order + kind, (len(first[name]),))]
            if count
            else [(name, order + kind)]
        )
    row = np.dtype(fields)
    if element.count * row.itemsize <= len(body) - offset:
        rows = np.frombuffer(body, row, element.count, offset)
        if all((rows[f"{name} count"] == len(first[name])).all() for name, _, count in element.properties if count):
            return {name: rows[name].ravel() for name, *_ in fields}, offset + rows.nbytes
    return _row_by_row(element, element.count, body, offset, order)


def _row_by_row(element: _Element, rows: int, body: bytes, offset: int, order: str) -> tuple[Table, int]:
    table = {name + ending: array("d") for name, *_ in element.properties for ending in ("", " count")}
    try:
        for _ in range(rows):
            for name, kind, count in element.properties:
                length = 1
                if count:
                    length = int(struct.unpack_from(order + count, body, offset)[0])
                    table[f"{name} count"].append(length)
                    offset += struct.calcsize(order + count)
                table[name].extend(struct.unpack_from(layout := f"{order}{length}{kind}", body, offset))
                offset += struct.calcsize(layout)
    except struct.error:
        raise ValueError("it is cut short") from None
    return table, offset


def _of_strips(strips: Any) -> tuple[Any, Any]:
    """-1 ends a strip, and every other triangle of one is listed backwards."""
    places = np.arange(len(strips))
    odd = (places - np.maximum.accumulate(np.where(strips < 0, places + 1, 0)))[:-2] % 2 == 1
    triangles = np.column_stack([strips[:-2], strips[1:-1], strips[2:]])
    triangles = np.where(odd[:, None], triangles[:, ::-1], triangles)[(triangles >= 0).all(axis=1)]
    return triangles.ravel(), np.full(len(triangles), 3)
