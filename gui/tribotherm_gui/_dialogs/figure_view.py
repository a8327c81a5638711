"""A figure that a study has written, fitted to the dialog and to its theme."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPixmap, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from .._models.viewing import Viewing
from .._style import COLOURS

GREY_CHROMA = 70  # pixels of more colour than this stay as they are


class FigureView(QLabel):
    def __init__(self, path: Path, viewing: Viewing) -> None:
        super().__init__(alignment=Qt.AlignmentFlag.AlignCenter)
        self._original = QImage(path).convertToFormat(QImage.Format.Format_RGBX8888)
        self._viewing = viewing
        self._dark: bool | None = None
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        viewing.changed.connect(self._follow_theme)
        self._follow_theme()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _follow_theme(self) -> None:
        if self._dark != self._viewing.look.dark:
            self._dark = self._viewing.look.dark
            self._whole = QPixmap(_on_dark_paper(self._original) if self._dark else self._original)
            self._fit()

    def _fit(self) -> None:
        fitted = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        self.setPixmap(self._whole.scaled(self.size(), *fitted))


def _on_dark_paper(image: QImage) -> QImage:
    """Black and white change places, and colours keep their meaning."""
    darkened = image.copy()
    pixels = np.asarray(darkened.bits()).reshape(-1, 4)[:, :3]
    paper, ink = (np.array([each.red(), each.green(), each.blue()]) for each in (COLOURS["base"], COLOURS["ink"]))
    swapped = ink + (paper - ink) * pixels.mean(axis=1, keepdims=True) / 255
    greyness = np.clip(1 - np.ptp(pixels, axis=1, keepdims=True) / GREY_CHROMA, 0, 1)
    pixels[:] = pixels + greyness * (swapped - pixels)
    return darkened
