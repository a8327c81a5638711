"""A folder of the window's own for its runs and unsaved edits, which the next start finds if it has crashed."""

import json
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs
from PySide6.QtCore import QIODevice, QLockFile, QSaveFile

FORMAT = 1
NOTES = "window.json"


def cache_folder() -> Path:
    return platformdirs.user_cache_path("tribotherm", appauthor=False)


class Scratch:
    def __init__(self) -> None:
        # All are equally deep, so that a result's relative paths still hold after moving to another.
        try:
            cache_folder().mkdir(parents=True, exist_ok=True)
            self.folder = Path(tempfile.mkdtemp(prefix="running-", dir=cache_folder()))
        except OSError:
            self.folder = Path(tempfile.mkdtemp(prefix="tribotherm-"))
        self._lock = _lock_of(self.folder)
        self._lock.tryLock(0)

    def note(self, content: dict[str, Any]) -> bool:
        file = QSaveFile(str(self.folder / NOTES))
        file.open(QIODevice.OpenModeFlag.WriteOnly)
        file.write(json.dumps(content | {"format": FORMAT}).encode())
        return file.commit()

    def abandoned(self) -> tuple[Path, dict[str, Any]] | None:
        """The newest folder of a window that is gone and had something to lose, with its notes. Others are removed."""
        found = []
        for folder in cache_folder().glob("running-*"):
            with suppress(OSError, ValueError):
                if folder != self.folder and (lock := _lock_of(folder)).tryLock(0):
                    lock.unlock()
                    notes = json.loads((folder / NOTES).read_text()) if (folder / NOTES).exists() else {}
                    if not (notes.get("scene") or any(folder.glob("run-*.h5"))):
                        shutil.rmtree(folder)
                    elif notes.get("format", FORMAT) == FORMAT:
                        found.append((max(each.stat().st_mtime for each in folder.iterdir()), folder, notes))
        return max(found, key=lambda each: each[0])[1:] if found else None

    def release(self, keep: bool) -> None:
        self._lock.unlock()
        if not keep:
            shutil.rmtree(self.folder, ignore_errors=True)


def _lock_of(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder / "lock"))
    lock.setStaleLockTime(0)  # only the end of its process frees it
    return lock
