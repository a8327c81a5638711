"""One body with its marks, its foundations and its shadow."""

import numpy as np
import pyvista

from .._arrays import Floats
from .actors import Sticker, actor_of, add, remove
from .annotations import Arrows, Mark
from .body import Body
from .camera import Camera
from .ground import Ground
from .polydata import arrows, polydata
from .shadow import ShadowCaster
from .skin import Skin
from .viewpoint import Viewpoint

OUTLINE_PIXELS = 6  # of a region in 2D
FRONT_OFFSET = -30_000.0  # VTK counts depth in 65,536ths of the view's range


class Pane(Viewpoint):
    def __init__(self, renderer: pyvista.Renderer) -> None:
        super().__init__(renderer)
        self.ground = Ground(renderer)
        self.legend = Sticker(renderer)
        self.key = Sticker(renderer)
        self.body: Body | None = None
        self.content: object = None  # what it holds, so that a mere turn reads nothing
        self.travel = np.zeros(3)
        self.key_entries: tuple[tuple[str, tuple[float, ...]], ...] = ()
        self._caster: ShadowCaster | None = None
        self._marks: list[pyvista.Actor] = []
        self._painted: list[pyvista.Actor] = []

    def show_body(self, skin: Skin, points: Floats) -> Body:
        if not self.body or skin is not self.body.skin:
            self._drop_body()
            self.body = Body(skin)
            self._caster = ShadowCaster(skin) if skin.bounds[:, 2].any() else None
            add(self.renderer, self.body.actor)
            self.ground.draw_last()
        self.body.move(points)
        return self.body

    def show_edges(self, edges: bool) -> None:
        """Also on the regions that are painted on the body, which would hide them."""
        for actor in [self.body.actor, *self._painted] if self.body else []:
            actor.prop.show_edges = edges

    def cast_shadow(self, points: Floats) -> None:
        self.ground.catch(self._caster.cast(points) if self._caster and self.ground.pieces else None)

    def mark(self, marks: list[Mark]) -> None:
        remove(self.renderer, *self._marks)
        self._marks = []
        self._painted = []
        self.key_entries = tuple({mark.title: mark.colour for mark in marks}.items())
        for layer, mark in enumerate(marks, start=1):
            if isinstance(mark, Arrows):
                actor = actor_of(arrows(mark.starts, mark.vectors), color=mark.colour, ambient=0.5, diffuse=0.6)
            else:
                actor = actor_of(polydata(mark.points, mark.facets), color=mark.colour, ambient=0.6, diffuse=0.47)
                if mark.facets.shape[1] == 3:
                    self._painted.append(actor)
                else:
                    actor.prop.line_width = OUTLINE_PIXELS
            offset = FRONT_OFFSET if isinstance(mark, Arrows) and mark.in_front else -2.0 * layer
            actor.mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(0, offset)
            self._marks.append(actor)
        if marks:
            add(self.renderer, *self._marks)
            self.ground.draw_last()

    def preview(self, foundation: int | None, matrix: Floats) -> None:
        if not self.body:
            return
        for actor in [self.body.actor, *self._marks] if foundation is None else self.ground.pieces[foundation].actors:
            actor.user_matrix = matrix
        # A foundation carries the shadow along, so the body is moved the other way for it.
        relative = matrix if foundation is None else np.linalg.inv(matrix)
        self.cast_shadow(self.body.points @ relative[:3, :3].T + relative[:3, 3])
        self.renderer.reset_camera_clipping_range()

    def aim(self, camera: Camera) -> None:
        self.ground.face(camera.position, camera.axes[2], camera.perspective)
        super().aim(camera)

    def clear(self) -> None:
        self._drop_body()
        self.mark([])
        self.ground.clear()
        self.content = None

    def _drop_body(self) -> None:
        if self.body:
            remove(self.renderer, self.body.actor)
        self.body = None
