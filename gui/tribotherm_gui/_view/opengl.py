"""Whether 3D pictures can be drawn here, and by what. VTK would find out by crashing."""

from dataclasses import dataclass

from PySide6.QtCore import QCoreApplication, Qt
from PySide6.QtGui import QOffscreenSurface, QOpenGLContext, QSurfaceFormat

NEEDED = 3, 2
GL_RENDERER = 0x1F01
SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swrast", "software", "swiftshader", "basic render")
EXPLANATION = (
    "The 3D view needs OpenGL 3.2, and {found}.\n\n"
    "Everything else works: you can set up by numbers, run, read the charts and export.\n\n"
    "To get the view, update the graphics driver. On Linux install Mesa (libgl1-mesa-dri), or start with "
    "LIBGL_ALWAYS_SOFTWARE=1. A remote desktop may need 3D switched on."
)


def request_format() -> None:
    """Before any window exists, as all of them must agree."""
    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setVersion(*NEEDED)
    wanted.setSwapInterval(0)  # waiting for the screen would hold the event loop
    QSurfaceFormat.setDefaultFormat(wanted)
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontCreateNativeWidgetSiblings)  # only the view is one


@dataclass(frozen=True)
class Graphics:
    trouble: str = ""  # why nothing can be drawn
    renderer: str = ""  # as OpenGL names it

    @property
    def in_software(self) -> bool:
        return any(name in self.renderer.lower() for name in SOFTWARE_RENDERERS)


def examine_graphics() -> Graphics:
    context = QOpenGLContext()
    surface = QOffscreenSurface()
    if not context.create():
        return Graphics(EXPLANATION.format(found="this computer offers none that works"))
    surface.create()
    if not context.makeCurrent(surface):
        return Graphics(EXPLANATION.format(found="it could not be started"))
    version = context.format().majorVersion(), context.format().minorVersion()
    renderer = str(context.functions().glGetString(GL_RENDERER))
    context.doneCurrent()
    if version < NEEDED or context.isOpenGLES():
        found = f"this computer has {'ES ' * context.isOpenGLES()}{version[0]}.{version[1]}"
        return Graphics(EXPLANATION.format(found=found))
    return Graphics(renderer=renderer)
