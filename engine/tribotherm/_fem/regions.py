"""Parts of the boundary."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._arrays import Floats, Ints
from .._errors import SceneError
from .._mesh.mesh import Mesh
from .._scene.body import Body
from .._scene.regions import BoxRegion, NamedRegion, Region
from .basis import Basis


def facets_in(mesh: Mesh, body: Body, region: Region | None, key: str) -> Ints:
    facets = mesh.facets_in(region, body.placement)
    if not len(facets) and isinstance(region, BoxRegion):
        span = " to ".join(str(np.round(end, 6).tolist()) for end in (mesh.points.min(0), mesh.points.max(0)))
        raise SceneError(
            f"{key} holds no whole facet of the boundary. The body spans {span}, in metres if the scene is in SI units."
        )
    if not len(facets) and isinstance(region, NamedRegion):
        raise SceneError(f"{key}: the mesh has no region {region.name!r}. It has {', '.join(mesh.regions) or 'none'}.")
    if not len(facets):
        raise SceneError(f"{key} holds no facet of the boundary. Pick some.")
    return facets


def contact_facets(mesh: Mesh, body: Body) -> Ints:
    return facets_in(mesh, body, body.contact_region, "body.contact_region")


def conditions(body: Body, kind: str, mesh: Mesh) -> Iterator[tuple[str, Any, Ints]]:
    """The key, the table and the facets of each of the body's conditions of one kind."""
    for index, condition in enumerate(getattr(body, kind)):
        key = f"body.{kind}.{index}"
        yield key, condition, facets_in(mesh, body, condition.region, f"{key}.region")


def lumped(mesh: Mesh, facets: Ints) -> tuple[Ints, Floats]:
    """The nodes of the facets, and each one's share of their size."""
    nodes = np.unique(facets)
    return nodes, Basis(mesh.points, facets, 1).nodal_weights()[nodes, 0]
