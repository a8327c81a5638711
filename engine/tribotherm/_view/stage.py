"""Scenes and results in a VTK render window."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Floats, bounds_of, magnitude
from .._errors import TribothermError
from .._mesh.foundations import Obstacle
from .._mesh.mesh import Mesh
from .._mesh.surface import Surface
from .._result import Result, nodal_values
from .._scene.scene import Scene
from .annotations import Colour, annotations
from .camera import Camera, diagonal, framing, reach
from .colouring import Colouring
from .lettering import caption, colour_key, legend, letter_size
from .look import Look

if TYPE_CHECKING:
    pass

MOST_PANES = 4
NO_TRAVEL = np.zeros(3)


class Stage:
    """Fills a `vtkRenderWindow`, which its owner renders. Places in it are shares of its sides, from the top left."""

    def __init__(self, window: Any) -> None:
        import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  (VTK is slow to import, and most commands do without it)
        from vtkmodules.vtkRenderingCore import vtkMapper

        from .pane import Pane

        vtkMapper.SetResolveCoincidentTopologyToPolygonOffset()
        self._window = window
        self._backdrop, self._all = Pane(), [Pane() for _ in range(MOST_PANES)]
        self._panes: list[Pane] = []
        self._cameras: list[Camera] = []
        self._frames: list[object] = [None] * MOST_PANES  # what each pane holds, so that a mere turn reads nothing
        self._travels = [NO_TRAVEL] * MOST_PANES
        self._bounds: Floats | None = None
        self._key: tuple[tuple[str, Colour], ...] = ()
        self._lay_out(1, 0)

    @staticmethod
    def prepare(body: Mesh | Surface) -> None:
        """Do the slow part of showing a body ahead of time. Any thread may call this."""
        from .skin import skin_of

        skin_of(body)

    def show_setup(
        self,
        scene: Scene,
        body: Mesh | Surface | None,
        obstacles: Sequence[Obstacle],
        look: Look,
        chosen: str = "",
        letter: int = 0,
    ) -> Look:
        """Show a placed body with its regions and loads, those of the scene's key `chosen` on top.

        Returns `look` with its focus and span filled in.
        """
        from .skin import skin_of

        self._paint(look, 1, 0)
        (pane,) = self._panes
        if body is None:
            self._frames[0] = None
            pane.caption.show(None)
            pane.show_body(None, pane.points, False)
            pane.mark([])
            pane.ground.clear()
            return look
        skin, dimension = skin_of(body, look.cut), body.points.shape[1]
        pane.show_body(skin, skin.rest, look.edges and isinstance(body, Mesh))
        pane.colour()
        if (content := (scene, body, chosen, look.cut)) != self._frames[0]:
            marks = [] if look.cut and isinstance(body, Mesh) else annotations(scene, body, chosen)
            pane.mark(marks)
            self._frames[0], self._key = content, tuple({mark.title: mark.colour for mark in marks}.items())
        pane.outline_marks(look.edges and isinstance(body, Mesh))
        width, height = self._window.GetSize()
        letter = letter or letter_size(min(width, height))
        key = colour_key(self._key, letter, look.dark) if self._key else None
        pane.caption.show(key, letter, height - letter - (key.height if key else 0))
        pane.ground.show(list(obstacles), skin.bounds, diagonal(skin.bounds), 0.0, look.dark)
        look = _framed(self._for_body(look, skin.bounds), *framing(skin.bounds, dimension))
        self._aim([Camera.of(look, dimension, skin.bounds, NO_TRAVEL)])
        return look

    def show_frames(
        self, results: Sequence[Result], time: float, look: Look, captions: Sequence[str] = (), letter: int = 0
    ) -> Look:
        """Show up to four results side by side, each in its last frame up to `time`. `letter` is in pixels.

        Returns `look` with its focus and span filled in.
        """
        from .skin import skin_of

        if not 0 < len(results) <= MOST_PANES:
            raise TribothermError(f"One to {MOST_PANES} results fit side by side, not {len(results)}.")
        width, height = self._window.GetSize()
        letter, colouring = letter or letter_size(min(width, height)), Colouring.of(look, results)
        key = legend(colouring, letter, height - 2 * letter, look.dark)
        self._paint(look, len(results), (key.width + 2 * letter) / max(width, 4 * key.width) * (len(results) > 1))
        holder = self._backdrop if len(results) > 1 else self._panes[0]
        holder.legend.show(key, width - key.width - letter, height - key.height - letter)

        boxes = [skin_of(result.mesh).bounds for result in results]
        look, cameras = framed_for(self._for_body(look, boxes[0]), results, boxes), []
        for at, (pane, result, box) in enumerate(zip(self._panes, results, boxes, strict=True)):
            self._show_frame(at, result, result.index_at(time), look, colouring)
            text = caption(captions[at], letter, look.dark) if at < len(captions) and captions[at] else None
            pane.caption.show(text, letter, pane.renderer.GetSize()[1] - 3 * letter)
            # A run of quite another body gets the same view of its own.
            own = look if _alike(box, boxes[0]) else _framed_like(look, boxes[0], box)
            cameras.append(Camera.of(own, result.mesh.dimension, box, self._travels[at]))
        self._aim(cameras)
        return look

    def preview(self, foundation: int | None, matrix: Floats) -> None:
        """Show a foundation, or with `None` the body, moved by a 4 × 4 matrix. The identity ends that."""
        from vtkmodules.vtkCommonMath import vtkMatrix4x4

        pane, moved = self._panes[0], vtkMatrix4x4()
        moved.DeepCopy(matrix.ravel().tolist())
        for actor in filter(None, [pane.body, *pane.marks] if foundation is None else pane.ground.pieces[foundation]):
            actor.SetUserMatrix(moved)
        pane.renderer.ResetCameraClippingRange()

    def camera(self) -> tuple[Floats, Floats]:
        """The first pane's present focus, and its axes as rows: to the right, up, and towards the viewer."""
        return (self._cameras[0].focus, self._cameras[0].axes) if self._cameras else (NO_TRAVEL, np.eye(3))

    def projection(self, pane: int = 0) -> Floats:
        """The 4 × 4 matrix from homogeneous points to a place in the window and a depth."""
        renderer = self._panes[pane].renderer
        left, bottom, right, top = renderer.GetViewport()
        matrix = renderer.GetActiveCamera().GetCompositeProjectionTransformMatrix(self._aspect(pane), -1, 1)
        to_window = np.diag([(right - left) / 2, (bottom - top) / 2, 1, 1])
        to_window[:2, 3] = (left + right) / 2, 1 - (bottom + top) / 2
        return to_window @ np.array([[matrix.GetElement(i, j) for j in range(4)] for i in range(4)])

    def pick(self, x: float, y: float) -> tuple[Floats, Floats] | None:
        """The point of the undeformed body that is seen at a place, and the outward normal there."""
        for at, pane in enumerate(self._panes):
            left, bottom, right, top = pane.renderer.GetViewport()
            if left <= x <= right and bottom <= 1 - y <= top and pane.skin:
                near, far = np.linalg.solve(self.projection(at), np.array([[x, y, -1, 1], [x, y, 1, 1]]).T).T
                if hit := pane.hit(near[:3] / near[3], far[:3] / far[3] - near[:3] / near[3]):
                    a, b, c = corners = pane.skin.rest[pane.skin.triangles[hit[0]]]
                    normal = np.cross(b - a, c - a)
                    return hit[1] @ corners, normal / np.linalg.norm(normal)
        return None

    def locate(self, point: Floats, pane: int = 0) -> Floats | None:
        """Where the drawn vertex nearest to a point of the undeformed body now is."""
        shown = self._all[pane]
        return shown.points[magnitude(shown.skin.rest - point).argmin()] if shown.skin else None

    def _for_body(self, look: Look, bounds: Floats) -> Look:
        """A camera that was set for quite another body is fitted anew."""
        before, self._bounds = self._bounds, bounds
        if before is None:
            return look
        sizes = diagonal(before), diagonal(bounds)
        apart = np.linalg.norm(before.mean(axis=0) - bounds.mean(axis=0))
        alike = max(sizes) < 2 * min(sizes) and apart < 2 * max(sizes) and before[:, 2:].any() == bounds[:, 2:].any()
        return look if alike else replace(look, focus=None, span=None)

    def _show_frame(self, at: int, result: Result, index: int, look: Look, colouring: Colouring) -> None:
        from .skin import skin_of

        pane, content = self._panes[at], (result, index, look.cut, look.deformation, look.edges, look.dark, colouring)
        if content == self._frames[at]:
            return
        skin = skin_of(result.mesh, look.cut)
        points, self._travels[at] = skin.deformed(result, index, look.deformation)
        pane.show_body(skin, points, look.edges)
        pane.colour(magnitude(nodal_values(result, look.field, index)), colouring)
        pane.mark([])
        covered = bounds_of(np.vstack([skin.bounds, skin.bounds + self._travels[at]]))
        pane.ground.show(result.obstacles, covered, diagonal(skin.bounds), result.time_of(index), look.dark)
        self._frames[at] = content

    def _paint(self, look: Look, count: int, strip: float) -> None:
        from .pane import BACKGROUNDS

        self._lay_out(count, strip)
        for pane in (self._backdrop, *self._panes):
            shade = (0.7 if look.dark else 0.92) if pane is self._backdrop else 1
            pane.renderer.SetBackground([shade * part for part in BACKGROUNDS[look.dark]])
            pane.legend.show(None)

    def _lay_out(self, count: int, strip: float) -> None:
        """The backdrop shows between the panes, and in a `strip` at the right that holds their legend."""
        if count != len(self._panes):
            for pane in (self._backdrop, *self._panes):
                self._window.RemoveRenderer(pane.renderer)
            self._panes = self._all[:count]
            for at in range(count, MOST_PANES):
                self._all[at].show_body(None, NO_TRAVEL, False)
                self._frames[at] = None
            for pane in [self._backdrop] * (count > 1) + self._panes:
                self._window.AddRenderer(pane.renderer)
        columns, rows, gap = min(count, 2), (count + 1) // 2, 0.002 * (count > 1)
        for at, pane in enumerate(self._panes):
            (row, column), wide = divmod(at, 2), (1 - strip) / columns
            pane.renderer.SetViewport(
                column * wide, 1 - (row + 1) / rows + gap * (rows - 1 - row), (column + 1) * wide - gap, 1 - row / rows
            )

    def _aspect(self, pane: int) -> float:
        width, height = self._panes[pane].renderer.GetSize()
        return max(width, 1) / max(height, 1)

    def _aim(self, cameras: list[Camera]) -> None:
        self._cameras = cameras
        for at, camera in enumerate(cameras):
            self._panes[at].aim(camera, self._aspect(at))


def framed_for(look: Look, results: Sequence[Result], boxes: Sequence[Floats]) -> Look:
    """A camera that follows is fitted to the body, and one that does not to its whole path."""
    dimension = results[0].mesh.dimension
    if look.follow or (look.focus and look.span):
        return _framed(look, *framing(boxes[0], dimension))
    paths = [reach(result) for result, box in zip(results, boxes, strict=True) if _alike(box, boxes[0])]
    return _framed(look, *framing(bounds_of(np.vstack(paths)), dimension, room=1.0))


def _framed(look: Look, focus: tuple[float, float, float], span: float) -> Look:
    return look if look.focus and look.span else replace(look, focus=look.focus or focus, span=look.span or span)


def _alike(box: Floats, other: Floats) -> bool:
    return bool(np.abs(box - other).max() < 0.5 * min(diagonal(box), diagonal(other)))


def _framed_like(look: Look, model: Floats, box: Floats) -> Look:
    assert look.focus and look.span
    ratio = diagonal(box) / diagonal(model)
    focus = box.mean(axis=0) + ratio * (np.array(look.focus) - model.mean(axis=0))
    return replace(look, focus=tuple(focus.tolist()), span=ratio * look.span)
