"""Whether 3D pictures can be drawn here. VTK would find out by crashing."""

from PySide6.QtGui import QOffscreenSurface, QOpenGLContext, QSurfaceFormat

NEEDED = 3, 2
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


def obstacle_to_drawing() -> str:
    """An explanation, or nothing if OpenGL works."""
    context, surface = QOpenGLContext(), QOffscreenSurface()
    if not context.create():
        return EXPLANATION.format(found="this computer offers none that works")
    surface.create()
    if not context.makeCurrent(surface):
        return EXPLANATION.format(found="it could not be started")
    version = context.format().majorVersion(), context.format().minorVersion()
    context.doneCurrent()
    if version < NEEDED or context.isOpenGLES():
        return EXPLANATION.format(found=f"this computer has {'ES ' * context.isOpenGLES()}{version[0]}.{version[1]}")
    return ""
