"""A native OpenGL window for VTK to draw in.

With a QOpenGLWidget, Qt would compose the whole main window anew for each frame, which in software takes as long as
drawing the body.
"""

import ctypes
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QExposeEvent, QGuiApplication, QImage, QOffscreenSurface, QOpenGLContext, QPainter, QWindow
from PySide6.QtOpenGL import QOpenGLPaintDevice
from vtkmodules.vtkRenderingOpenGL2 import vtkGenericOpenGLRenderWindow

GL_DEPTH_TEST, GL_LEQUAL = 0x0B71, 0x0203
Layers = Iterable[tuple[QPointF, QImage]]


class Canvas(QWindow):
    """The mouse and the keys go through it, to the widget that holds it. `layers` are drawn on top."""

    def __init__(self, layers: Callable[[], Layers]) -> None:
        super().__init__()
        self.setSurfaceType(QWindow.SurfaceType.OpenGLSurface)
        self.setFlags(Qt.WindowType.WindowTransparentForInput | Qt.WindowType.WindowDoesNotAcceptFocus)
        self._layers, self._context, self._spare = layers, QOpenGLContext(), QOffscreenSurface()
        self._context.create()
        self._spare.create()
        self._open, self._begun = True, False
        self.vtk = vtkGenericOpenGLRenderWindow()
        self.vtk.SetMultiSamples(0)  # it more than halves the frame rate of software OpenGL
        self.vtk.SetReadyForRendering(False)
        self.vtk.SetFrameBlitModeToBlitToCurrent()
        self.vtk.AddObserver("WindowMakeCurrentEvent", self._make_current)
        self.vtk.AddObserver("WindowIsCurrentEvent", self._say_if_current)

    def fit(self) -> None:
        """Give VTK the window's size in the screen's own pixels."""
        size = self.size() * self.devicePixelRatio()
        self.vtk.SetSize(max(1, size.width()), max(1, size.height()))

    def draw(self) -> None:
        if not (self._open and self.isExposed() and self._context.makeCurrent(self)):
            return
        if not self._begun:
            self._begin()
        self.fit()
        state = self.vtk.GetState()
        state.Reset()  # the painter has changed it
        state.vtkglDepthFunc(GL_LEQUAL)
        state.vtkglEnable(GL_DEPTH_TEST)
        self.vtk.Render()
        device = QOpenGLPaintDevice(*self.vtk.GetSize())
        device.setDevicePixelRatio(self.devicePixelRatio())
        with QPainter(device) as painter:
            for corner, image in self._layers():
                painter.drawImage(corner, image)
        self._context.swapBuffers(self)

    def exposeEvent(self, event: QExposeEvent) -> None:
        self.draw()

    def shut_down(self) -> None:
        """VTK must free its objects while their context exists and is current."""
        self._open = False
        self.vtk.Finalize()
        self.vtk.SetReadyForRendering(False)
        self.vtk.RemoveAllObservers()
        self._context.doneCurrent()

    def _begin(self) -> None:
        if sys.platform == "linux":
            wayland = QGuiApplication.platformName().startswith("wayland")
            library, name = ("libEGL.so.1", "eglGetProcAddress") if wayland else ("libGL.so.1", "glXGetProcAddressARB")
            with suppress(OSError):
                finder = ctypes.cast(getattr(ctypes.CDLL(library), name), ctypes.c_void_p)
                self.vtk.SetOpenGLSymbolLoader2(finder.value or 0, 0)
        self.vtk.SetOwnContext(False)
        self.vtk.SetForceMaximumHardwareLineWidth(1)
        self.vtk.SetReadyForRendering(True)
        self.vtk.OpenGLInitContext()
        self.vtk.OpenGLInit()
        self._begun = True

    def _make_current(self, *_: object) -> None:
        if QOpenGLContext.currentContext() is not self._context or not self._open:
            self._context.makeCurrent(self._spare)

    def _say_if_current(self, *_: object) -> None:
        self.vtk.SetIsCurrent(QOpenGLContext.currentContext() is self._context)
