"""A scene's regions and loads, as coloured facets and arrows on its body."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats, Ints, bounds_of, padded
from .._mesh.mesh import Mesh
from .._mesh.selection import selected
from .._mesh.simplices import facet_normals
from .._mesh.surface import Surface
from .._scene.fields import POSITION_AND_TIME
from .._scene.formula import evaluate, parse
from .._scene.scene import Scene
from .camera import diagonal
from .palette import Colour

CONDITIONS: dict[str, Colour] = {
    "displacement": (0.1, 0.55, 0.25),
    "traction": (0.95, 0.5, 0.05),
    "pressure": (0.85, 0.15, 0.2),
    "temperature": (0.95, 0.8, 0.1),
    "heat_flux": (0.9, 0.3, 0.65),
    "convection": (0.4, 0.8, 0.95),
}
CONTACT = (0.1, 0.7, 0.68)
GRAVITY = (0.42, 0.46, 0.55)
FORCE = (0.6, 0.38, 0.2)
VELOCITY = (0.15, 0.45, 0.95)
MOST_ARROWS = 24


@dataclass(frozen=True, eq=False)
class Painted:
    title: str
    colour: Colour
    points: Floats
    facets: Ints


@dataclass(frozen=True, eq=False)
class Arrows:
    title: str
    colour: Colour
    starts: Floats
    vectors: Floats
    in_front: bool = False  # drawn over the body, which would hide them


Mark = Painted | Arrows


def annotations(scene: Scene, shape: Mesh | Surface, chosen: str) -> list[Mark]:
    """The region whose key is `chosen` comes last, and so on top. Only that one is painted if it is the whole."""
    body = scene.body[0]
    points = padded(shape.points)
    facets = shape.boundary if isinstance(shape, Mesh) else shape.triangles
    surface = _Boundary(scene, shape.points, facets)
    regions = [("body.0.contact_region", "Contact region", CONTACT, body.contact_region, None)] + [
        (f"body.0.{kind}.{at}", f"{type(each).model_config['title']} {at + 1}", _nth(colour, at), each.region, each)
        for kind, colour in CONDITIONS.items()
        for at, each in enumerate(getattr(body, kind))
    ]
    found: list[Mark] = list(surface.motion_arrows())
    for key, title, colour, region, condition in sorted(regions, key=lambda each: each[0] == chosen):
        held = (
            selected(shape.points, facets, region, body.placement, getattr(shape, "regions", {}))
            if region
            else np.ones(len(facets), bool)
        )
        if held.any() and (region or key == chosen):
            found.append(Painted(title, colour, points, facets[held]))
        if held.any() and key.split(".")[2] in ("traction", "pressure"):
            found += _arrows(title, colour, *surface.load_arrows(np.flatnonzero(held), condition.value))  # type: ignore[union-attr]
    return found


def _nth(colour: Colour, place: int) -> Colour:
    """Conditions of one kind differ in shade."""
    red, green, blue = (part * (1, 0.6, 0.8)[place % 3] + 0.25 * (place % 3 == 2) for part in colour)
    return min(red, 1), min(green, 1), min(blue, 1)


class _Boundary:
    def __init__(self, scene: Scene, points: Floats, facets: Ints) -> None:
        self._scene = scene
        self._points = points
        self._facets = facets
        self._bounds = padded(bounds_of(points))
        self._size = diagonal(self._bounds)

    def load_arrows(self, which: Ints, value: Any) -> tuple[Floats, Floats]:
        """They end on the surface where they push, and start there where they pull."""
        places, normals = self._sample(which, MOST_ARROWS)
        values = self._strongest(value if isinstance(value, tuple) else [value], places)
        vectors = 0.13 * self._size * (padded(values) if isinstance(value, tuple) else -values * normals)
        pushing = (vectors * normals).sum(axis=1, keepdims=True) < 0
        return places + 0.01 * self._size * normals - pushing * vectors, vectors

    def motion_arrows(self) -> Iterator[Arrows]:
        body = self._scene.body[0]
        for title, colour, vector, beside in (
            ("Gravity", GRAVITY, self._scene.gravity, 1.15),
            ("Force per volume", FORCE, body.body_force, 1.5),
            ("Initial velocity", VELOCITY, body.initial_velocity, 0),
        ):
            if not vector:
                continue
            if any(isinstance(entry, str) and set("xyz") & set(entry.replace("exp", "")) for entry in vector):
                places, normals = self._sample(np.arange(len(self._facets)), MOST_ARROWS)
                vectors = 0.2 * self._size * padded(self._strongest(vector, places))
                yield from _arrows(title, colour, places + 0.02 * self._size * normals, vectors)
                continue
            centre = self._bounds.mean(axis=0)
            half = np.ptp(self._bounds, axis=0) / 2
            (direction,) = padded(self._strongest(vector, centre[None]))
            if beside:  # at the left of the body, which leaves its middle to the handles
                start = centre - [half[0] + 0.12 * beside**3 * self._size, 0, 0] - 0.14 * self._size * direction
                start[self._scene.dimension - 1] += 0.16 * self._size
            else:
                start = centre + direction * (np.abs(direction) @ half + 0.03 * self._size)
            yield from _arrows(title, colour, start[None], 0.28 * self._size * direction[None])

    def _sample(self, which: Ints, count: int) -> tuple[Floats, Floats]:
        """Centres and unit normals of facets that lie far apart."""
        facets = self._facets[which[:: max(1, len(which) // 4000)]]
        centres = padded(self._points[facets].mean(axis=1))
        taken = [0]
        distances = np.linalg.norm(centres - centres[0], axis=1)
        while len(taken) < count and distances.max() > 0.07 * self._size:
            taken.append(int(distances.argmax()))
            distances = np.minimum(distances, np.linalg.norm(centres - centres[taken[-1]], axis=1))
        normals = padded(facet_normals(self._points, facets[taken]))
        return centres[taken], normals / (np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300)

    def _strongest(self, components: Sequence[float | str], places: Floats) -> Floats:
        """The values at the time when they are largest, scaled to at most 1. One at t = 0 is often still nothing."""
        x, y, z = places.T
        times = np.linspace(0, self._scene.time.end, 8)[:, None]
        with np.errstate(all="ignore"):
            columns = [evaluate(parse(each, POSITION_AND_TIME), x=x, y=y, z=z, t=times) for each in components]
            values = np.nan_to_num(np.stack([each + 0 * (x + times) for each in columns], axis=2), posinf=0, neginf=0)
            values = values / (np.abs(values).max() or 1)
        sizes = np.linalg.norm(values, axis=2).max(axis=1)
        return values[sizes.argmax()] / (sizes.max() or 1)


def _arrows(title: str, colour: Colour, starts: Floats, vectors: Floats) -> list[Arrows]:
    lengths = np.linalg.norm(vectors, axis=1)
    drawn = lengths > 0.05 * lengths.max()
    if not drawn.any():
        return []
    return [Arrows(title, colour, starts[drawn], vectors[drawn])]
